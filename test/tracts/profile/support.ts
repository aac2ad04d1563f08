import { zipSync } from 'fflate';
import { toWorld, voxelCount, voxelIndices } from '../../../src/domain/grid.js';
import { packStreamlines, pointsOf } from '../../../src/domain/streamlines.js';
import { range } from '../../../src/math/vectors.js';

export const linesOf = (streamlines) =>
  range(streamlines.offsets.length - 1).map((index) => [...pointsOf(streamlines, index)]);

/** A box of 2 mm voxels whose centres run from -40 to 40 mm. */
export function mapOf(value, order = 'RAS') {
  const sign = order === 'RAS' ? 1 : -1;
  const affine = [
    [2 * sign, 0, 0, -40 * sign],
    [0, 2, 0, -40],
    [0, 0, 2, -40],
    [0, 0, 0, 1],
  ];
  const grid = { shape: [41, 41, 41] as [number, number, number], affine };
  const data = Float64Array.from({ length: voxelCount(grid) }, (_, voxel) =>
    value(...toWorld(grid, voxelIndices(grid, voxel))),
  );
  return { ...grid, data };
}

/** Copies of a path, each moved by one of `shifts`. Every other one is stored backwards. */
export function shifted(path, shifts, steps = [0, 0.1, 0.15, 0.7, 1]) {
  const lines = shifts.map((shift, index) =>
    (index % 2 ? steps.toReversed() : steps).flatMap((along) =>
      path(along).map((mm, axis) => mm + shift[axis]),
    ),
  );
  return packStreamlines(lines);
}

const bytesOf = (array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

export function trxBytes({ points, offsets }, groups = {}, level: 0 | 6 = 0) {
  const header = { NB_VERTICES: points.length / 3, NB_STREAMLINES: offsets.length - 1 };
  const members = {
    'header.json': Buffer.from(JSON.stringify(header)),
    'positions.3.float32': bytesOf(Float32Array.from(points)),
    'offsets.uint32': bytesOf(offsets),
  };
  for (const [name, indices] of Object.entries<number[]>(groups))
    members[`groups/${name}.uint32`] = bytesOf(Uint32Array.from(indices));
  return Buffer.from(zipSync(members, { level, mtime: '2020-01-01' }));
}

/** On a grid of 1 mm voxels at the origin, with one scalar a point and one property. */
export function trkBytes(streamlines) {
  const header = Buffer.alloc(1000);
  const lines = linesOf(streamlines);
  header.write('TRACK');
  header.write('RAS', 948);
  for (const at of [12, 16, 20, 440, 460, 480, 500]) header.writeFloatLE(1, at);
  for (const at of [36, 238]) header.writeInt16LE(1, at);
  [lines.length, 2, 1000].forEach((value, index) => header.writeInt32LE(value, 988 + 4 * index));
  const records = lines.flatMap((line) => [
    Int32Array.of(line.length / 3),
    Float32Array.from([...line.flatMap((mm, at) => (at % 3 < 2 ? [mm + 0.5] : [mm + 0.5, 7])), 9]),
  ]);
  return Buffer.concat([header, ...records.map(bytesOf)]);
}
