// Gradient tables and other files of one number, or one vector, for each volume.
import { dirname, join } from 'node:path';
import { InputError } from '../common/errors.js';
import { isFile, shown } from './files.js';
import { readMatrix } from './matrix.js';
import { IMAGE_NAME } from './nifti/header.js';

/** One row of `width` numbers for each volume, whether they were laid out as rows or as columns. */
export function rowsOfWidth(
  rows: readonly (readonly number[])[],
  width: number,
  source: string,
): number[][] {
  if (rows.some(({ length }) => length !== rows[0].length))
    throw new InputError(`The rows of ${source} differ in length. Make them alike.`);
  if (rows[0].length === width) return rows.map((row) => [...row]);
  if (rows.length === width) return rows[0].map((_, volume) => rows.map((row) => row[volume]));
  const expected = { 1: 'one number', 3: 'x, y and z', 4: 'x, y, z and b' }[width];
  throw new InputError(
    `${source} is ${rows.length} × ${rows[0].length}, but it should hold ${expected} for each volume, in rows or in columns. Check that it is the right file.`,
  );
}

export async function readNumbers(path: string): Promise<number[]> {
  return rowsOfWidth((await readMatrix(path)).rows, 1, shown(path)).flat();
}

/** Rows of x, y and z; or of x, y, z and b, if that is what the file holds. */
export async function readVectors(path: string): Promise<number[][]> {
  const { rows } = await readMatrix(path, { allowNaN: true });
  const sides = [rows.length, rows[0].length];
  return rowsOfWidth(rows, !sides.includes(3) && sides.includes(4) ? 4 : 3, shown(path));
}

/** The gradient file beside an image: under the image's own name, or under a usual one. */
export function findBeside(image: string, kind: 'bval' | 'bvec' | 'b'): string | undefined {
  const stem = image.replace(IMAGE_NAME, '');
  const [extensions, usual] =
    kind === 'b'
      ? [['.b'], ['grad.b']]
      : [
          [`.${kind}`, `.${kind}s`],
          [`${kind}s`, `${kind}s.txt`],
        ];
  return [
    ...extensions.map((suffix) => stem + suffix),
    ...usual.map((name) => join(dirname(image), name)),
  ].find(isFile);
}
