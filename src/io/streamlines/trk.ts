// TrackVis files. Their points are in millimetres from the corner of a grid that the header describes.
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import type { Warn } from '../../common/errors.js';
import { counted, grouped, quote } from '../../common/wording.js';
import { signedVoxelVolume } from '../../domain/grid.js';
import { range } from '../../math/vectors.js';
import { shown } from '../files.js';
import { readStart } from '../nifti/bytes.js';
import {
  type Decoded,
  decodeChunks,
  MOST_STREAMLINE_BYTES,
  refuse,
  refuseDamaged,
  type StreamlineSource,
} from './source.js';

const HEADER_BYTES = 1000;
const AT = {
  shape: 6,
  voxelSizes: 12,
  scalars: 36,
  properties: 238,
  affine: 440,
  voxelOrder: 948,
  count: 988,
  version: 992,
  headerSize: 996,
};
/** For each world axis, the letters of its falling and its rising direction. */
const LETTERS = 'LRPAIS';

interface Layout {
  littleEndian: boolean;
  pointBytes: number;
  propertyBytes: number;
  /** 0 if it was not recorded. */
  count: number;
  /** 3×4, row after row. */
  toWorld: Float64Array;
}

const worldAxis = (letter: number): number => letter >> 1;

/** The nearest direction for each axis of a grid, as a place in LETTERS. No world axis is taken twice. */
function directionsOf(affine: number[][]): number[] {
  const axes = new Matrix(affine).subMatrix(0, 2, 0, 2);
  axes.divRowVector(range(3).map((axis) => Math.hypot(...axes.getColumn(axis))));
  const { leftSingularVectors, rightSingularVectors } = new SingularValueDecomposition(axes);
  const rotation = leftSingularVectors.mmul(rightSingularVectors.transpose());
  return range(3).map((axis) => {
    const sizes = rotation.getColumn(axis).map(Math.abs);
    const world = sizes.indexOf(Math.max(...sizes));
    const letter = 2 * world + Number(rotation.get(world, axis) > 0);
    rotation.setRow(world, [0, 0, 0]);
    return letter;
  });
}

function readTransform(
  path: string,
  header: Buffer,
  { littleEndian, version }: { littleEndian: boolean; version: number },
  warn: Warn,
): Float64Array {
  const view = new DataView(header.buffer, header.byteOffset);
  const floats = (at: number, length: number): number[] =>
    range(length).map((index) => view.getFloat32(at + 4 * index, littleEndian));
  const doubt = (sign: string): void =>
    warn(`${shown(path)} ${sign}. Check that it lies on its images, or save it as .tck.`);

  const sizes = floats(AT.voxelSizes, 3);
  if (!sizes.every((size) => size > 0 && size < Infinity))
    refuseDamaged(path, `its voxels measure ${sizes.join('×')} mm`);
  let affine = range(4).map((row) => floats(AT.affine + 16 * row, 4));
  if (version === 1 || affine[3][3] === 0) {
    affine = Matrix.eye(4).to2DArray();
    doubt('does not record where its grid lies, so its voxel indices are taken as millimetres');
  }
  if (!affine.flat().every(Number.isFinite) || !signedVoxelVolume({ shape: [1, 1, 1], affine }))
    refuseDamaged(path, 'its voxel-to-world matrix cannot be inverted');

  let [order] = header.toString('latin1', AT.voxelOrder, AT.voxelOrder + 3).split('\0');
  if (order === '') {
    order = 'LPS';
    doubt("records no voxel order, so TrackVis's LPS is assumed");
  }
  const stored = Array.from(order.toUpperCase(), (letter) => LETTERS.indexOf(letter));
  if (stored.map(worldAxis).sort().join() !== '0,1,2')
    refuseDamaged(path, `its voxel order is ${quote(order)}`);

  // Where the voxel order and the matrix disagree, this undoes what nibabel does when it writes.
  const wanted = directionsOf(affine);
  const toVoxels = Matrix.zeros(4, 4).set(3, 3, 1);
  stored.forEach((letter, axis) => {
    const from = wanted.map(worldAxis).indexOf(worldAxis(letter));
    if (from < 0) refuseDamaged(path, 'its voxel-to-world matrix cannot be inverted');
    const isFlipped = wanted[from] !== letter;
    const length = view.getInt16(AT.shape + 2 * axis, littleEndian);
    toVoxels.set(axis, from, (isFlipped ? -1 : 1) / sizes[from]);
    toVoxels.set(axis, 3, isFlipped ? length - 0.5 : -0.5);
  });
  if (stored.some((letter, axis) => worldAxis(letter) !== worldAxis(wanted[axis])))
    doubt(`orders its axes ${order} and its matrix otherwise, which programs read differently`);
  return Float64Array.from(new Matrix(affine).mmul(toVoxels).to1DArray().slice(0, 12), Math.fround);
}

async function readLayout(path: string, warn: Warn): Promise<Layout> {
  const header = await readStart(path, HEADER_BYTES);
  if (header.length < HEADER_BYTES) refuseDamaged(path, 'it ends inside its header');
  const view = new DataView(header.buffer, header.byteOffset);
  const littleEndian = view.getInt32(AT.headerSize, true) === HEADER_BYTES;
  const [count, version, size] = [AT.count, AT.version, AT.headerSize].map((at) =>
    view.getInt32(at, littleEndian),
  );
  const [scalars, properties] = [AT.scalars, AT.properties].map((at) =>
    view.getInt16(at, littleEndian),
  );
  if (size !== HEADER_BYTES || Math.min(count, scalars, properties) < 0)
    refuseDamaged(path, 'its header holds impossible sizes');
  if (version < 1 || version > 3)
    refuse(path, `is of TrackVis version ${version}, which is unknown. Save it as version 2.`);
  return {
    littleEndian,
    count,
    pointBytes: 4 * (3 + scalars),
    propertyBytes: 4 * properties,
    toWorld: readTransform(path, header, { littleEndian, version }, warn),
  };
}

function copyPoints(
  bytes: DataView,
  start: number,
  { littleEndian, pointBytes, toWorld }: Layout,
  target: Float32Array,
): void {
  for (let at = start, to = 0; to < target.length; at += pointBytes, to += 3) {
    const x = bytes.getFloat32(at, littleEndian);
    const y = bytes.getFloat32(at + 4, littleEndian);
    const z = bytes.getFloat32(at + 8, littleEndian);
    target[to] = toWorld[0] * x + toWorld[1] * y + toWorld[2] * z + toWorld[3];
    target[to + 1] = toWorld[4] * x + toWorld[5] * y + toWorld[6] * z + toWorld[7];
    target[to + 2] = toWorld[8] * x + toWorld[9] * y + toWorld[10] * z + toWorld[11];
  }
}

/** @param size The file's bytes, or Infinity if it is gzipped. */
export async function openTrk(path: string, size: number, warn: Warn): Promise<StreamlineSource> {
  const layout = await readLayout(path, warn);
  const { littleEndian, pointBytes, propertyBytes, count } = layout;
  if (size < Infinity && (size % 4 !== 0 || HEADER_BYTES + count * (4 + propertyBytes) > size))
    refuseDamaged(path, `${counted(size, 'byte')} cannot hold ${counted(count, 'streamline')}`);

  async function* batches(): ReturnType<StreamlineSource['batches']> {
    let read = 0;
    const decode = (bytes: DataView): Decoded => {
      const points = new Float32Array(3 * Math.floor(bytes.byteLength / pointBytes));
      const offsets = [0];
      let used = 0;
      let filled = 0;
      for (; used + 4 <= bytes.byteLength; read++) {
        if (count > 0 && read === count) break;
        const length = bytes.getInt32(used, littleEndian);
        const recordBytes = 4 + length * pointBytes + propertyBytes;
        if (length < 0 || recordBytes > MOST_STREAMLINE_BYTES)
          refuseDamaged(path, `streamline ${grouped(read + 1)} claims ${counted(length, 'point')}`);
        if (used + recordBytes > bytes.byteLength) break;
        copyPoints(bytes, used + 4, layout, points.subarray(3 * filled, 3 * (filled + length)));
        if (length > 0) offsets.push((filled += length));
        used += recordBytes;
      }
      if (count > 0 && read === count && used < bytes.byteLength)
        refuseDamaged(path, `it goes on after the ${counted(count, 'streamline')} of its header`);
      const batch = { points: points.subarray(0, 3 * filled), offsets: Uint32Array.from(offsets) };
      return { batch, used };
    };
    const left = yield* decodeChunks(path, HEADER_BYTES, decode);
    if (left > 0 || read < count) refuseDamaged(path, `it ends in streamline ${grouped(read + 1)}`);
  }
  return { format: 'TRK', groupNames: [], batches };
}
