// TRACULA's group tables, such as stats/lh.cst_AS.avg33_mni_bbr.FA_Avg.txt.
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../common/errors.js';
import type { Table } from '../../stats/design/table.js';
import { isFile, shown } from '../files.js';
import { parseMatrix } from '../matrix.js';
import { readText } from '../text.js';
import { readScanColumns } from './matrix.js';
import type { ProfileFile, ProfileRequest } from './profile-file.js';

export const TRACULA_TABLE = /^((.+)\.avg\d+_\w+)\.(\w+)\.txt$/;
export const TRACULA_PATH = /\.(coords|path)\.mean\.txt$/;

/** In mm. A mean path may stand still for a row, yet each row needs a position of its own. */
const LEAST_STEP = 0.01;

/** The mean path beside a table, which gives its rows their arc length. */
export function meanPathOf(path: string): string | undefined {
  const [, stem] = TRACULA_TABLE.exec(basename(path)) ?? [];
  const beside = join(dirname(path), `${stem}.path.mean.txt`);
  return isFile(beside) ? beside : undefined;
}

/** A FreeSurfer label: a comment, a count, then number, x, y, z and value. */
async function arcLengths(path: string, table: Table): Promise<Float64Array> {
  const { rows } = parseMatrix((await readText(path)).replace(/^\s*\d+\s*$/m, ''), shown(path));
  if (rows.length !== table.rows.length || rows[0].length < 4)
    throw new InputError(
      `${shown(path)} has ${rows.length} points, but ${table.source} has ${table.rows.length} rows. Use the files of one run of TRACULA.`,
    );
  let length = 0;
  return Float64Array.from(rows, (point, at) => {
    const before = rows[at - 1] ?? point;
    const step = Math.hypot(...[1, 2, 3].map((axis) => point[axis] - before[axis]));
    return at === 0 ? 0 : (length += Math.max(step, LEAST_STEP));
  });
}

export async function readTracula(
  path: string,
  table: Table,
  request: ProfileRequest,
): Promise<ProfileFile> {
  const meanPath = meanPathOf(path);
  const lengths = meanPath === undefined ? undefined : await arcLengths(meanPath, table);
  return { layout: 'tracula', ...readScanColumns(table, request, 0, lengths) };
}
