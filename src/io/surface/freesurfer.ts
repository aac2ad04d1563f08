// FreeSurfer's own formats. All are big-endian.
import { readFile } from 'node:fs/promises';
import { InputError } from '../../common/errors.js';
import { type Grid, signedVoxelVolume, type Triple } from '../../domain/grid.js';
import type { Mesh } from '../../domain/mesh.js';
import { range } from '../../math/vectors.js';
import { fileSize, shown } from '../files.js';
import { readStart } from '../nifti/bytes.js';
import { DATA_TYPES } from '../nifti/data-types.js';
import { checkSize, type ImageHeader } from '../nifti/header.js';
import { readText } from '../text.js';

const MGH_TYPES: Record<number, string> = {
  0: 'uint8',
  1: 'int32',
  3: 'float32',
  4: 'int16',
  10: 'uint16',
};
const MGH_BYTES = 284;
const CURV_BYTES = 15;
/** Coronal slices, as FreeSurfer assumes of a file that does not say. */
const DEFAULT_GEOMETRY = [1, 1, 1, -1, 0, 0, 0, 0, -1, 0, 1, 0, 0, 0, 0];

/** Values on vertices pass for an image of one row. */
export function vertexGrid(count: number): Grid {
  return {
    shape: [count, 1, 1],
    affine: range(4).map((row) => range(4).map((column) => Number(row === column))),
  };
}

async function headerOf(
  path: string,
  format: 'MGH' | 'curv',
  grid: Grid,
  volumes: number,
  type: string,
  dataOffset: number,
): Promise<ImageHeader> {
  const header: ImageHeader = {
    path,
    dataPath: path,
    format,
    grid,
    volumes,
    dataOffset,
    littleEndian: false,
    slope: 1,
    intercept: 0,
    intent: 0,
    dimensions: volumes > 1 ? [...grid.shape, volumes] : grid.shape,
    dataType: DATA_TYPES.find(({ name }) => name === type)!,
  };
  await checkSize(header);
  return header;
}

export async function readMghHeader(path: string): Promise<ImageHeader> {
  await fileSize(path);
  const bytes = await readStart(path, MGH_BYTES);
  const [version, width, depth, height, frames, type] = range(6).map((at) =>
    bytes.length === MGH_BYTES ? bytes.readInt32BE(4 * at) : 0,
  );
  if (version !== 1 || !MGH_TYPES[type] || Math.min(width, depth, height, frames) < 1)
    throw new InputError(`${shown(path)} is not a whole MGH file. Copy or make it again.`);
  const shape: Triple = [width, depth, height];
  const gridOf = (numbers: number[]): Grid => {
    const rows = range(3).map((world) =>
      range(3).map((axis) => numbers[axis] * numbers[3 + 3 * axis + world]),
    );
    const affine = rows.map((row, world) => [
      ...row,
      row.reduce((origin, step, axis) => origin - (step * shape[axis]) / 2, numbers[12 + world]),
    ]);
    return { shape, affine: [...affine, [0, 0, 0, 1]], space: 1 };
  };
  const storedGrid = gridOf(range(15).map((at) => bytes.readFloatBE(30 + 4 * at)));
  const isSet =
    bytes.readInt16BE(28) > 0 &&
    storedGrid.affine.flat().every(Number.isFinite) &&
    signedVoxelVolume(storedGrid) !== 0;
  return headerOf(
    path,
    'MGH',
    isSet ? storedGrid : gridOf(DEFAULT_GEOMETRY),
    frames,
    MGH_TYPES[type],
    MGH_BYTES,
  );
}

/** Such as lh.thickness. Undefined if the file is of another kind. */
export async function readCurvHeader(path: string): Promise<ImageHeader | undefined> {
  await fileSize(path);
  const bytes = await readStart(path, CURV_BYTES);
  if (
    bytes.length < CURV_BYTES ||
    bytes.readUIntBE(0, 3) !== 0xffffff ||
    bytes.readInt32BE(3) < 1 ||
    bytes.readInt32BE(11) !== 1
  )
    return undefined;
  return headerOf(path, 'curv', vertexGrid(bytes.readInt32BE(3)), 1, 'float32', CURV_BYTES);
}

/** Such as lh.white. Undefined if the file is of another kind. */
export async function readTriangles(path: string): Promise<Mesh | undefined> {
  if ((await fileSize(path)) < 3 || (await readStart(path, 3)).toString('hex') !== 'fffffe')
    return undefined;
  const bytes = await readFile(path);
  const start = bytes.indexOf('\n\n') + 2;
  const [vertices, triangles] = [0, 4].map((at) =>
    start > 1 && start + 8 <= bytes.length ? 3 * bytes.readUInt32BE(start + at) : Infinity,
  );
  if (start + 8 + 4 * (vertices + triangles) > bytes.length)
    throw new InputError(`${shown(path)} is cut short. Copy or make it again.`);
  return {
    vertices: Float64Array.from({ length: vertices }, (_, at) =>
      bytes.readFloatBE(start + 8 + 4 * at),
    ),
    triangles: Int32Array.from({ length: triangles }, (_, at) =>
      bytes.readInt32BE(start + 8 + 4 * (vertices + at)),
    ),
  };
}

/** A mask of the vertices that a file such as lh.cortex.label lists. */
export async function readLabel(path: string, vertices: number): Promise<Uint8Array> {
  const lines = (await readText(path)).trimEnd().split('\n');
  const mask = new Uint8Array(vertices);
  if (Number(lines[1]) !== lines.length - 2)
    throw new InputError(
      `${shown(path)}, line 2: this should count the ${lines.length - 2} lines that follow. Copy or make it again.`,
    );
  lines.slice(2).forEach((line, index) => {
    const vertex = Number(/^\s*(\d+)\s/.exec(line)?.[1]);
    if (!(vertex < vertices))
      throw new InputError(
        `${shown(path)}, line ${index + 3}: the surface has only the vertices 0 to ${vertices - 1}. Give its own label.`,
      );
    mask[vertex] = 1;
  });
  return mask;
}
