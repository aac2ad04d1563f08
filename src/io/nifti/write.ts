import { pipeline } from 'node:stream';
import { promisify } from 'node:util';
import { createGzip, gzip } from 'node:zlib';
import { NIFTI1, NIFTI2 } from 'nifti-reader-js';
import { InputError } from '../../common/errors.js';
import {
  signedVoxelVolume,
  voxelCount,
  voxelSizes,
  type Grid,
  type Triple,
} from '../../domain/grid.js';
import type { VoxelDomain } from '../../domain/voxel-domain.js';
import { shown, writeWhole } from '../files.js';
import { DATA_TYPES } from './data-types.js';
import { quaternionOf } from './orientation.js';
import type { Image } from './read.js';
import { SparseGzip } from './sparse-gzip.js';

export const INTENT_CODES = {
  none: 0,
  t: 3,
  F: 4,
  z: 5,
  p: 22,
  logp: 24,
  estimate: 1001,
  label: 1002,
  'symmetric-matrix': 1005,
  vector: 1007,
};

/** What an image's values mean. */
export interface ImageMeaning {
  intent?: keyof typeof INTENT_CODES;
  /** Such as the degrees of freedom of t or F. */
  parameters?: number[];
  /** Cut to 79 ASCII characters. */
  description?: string;
}

const LONGEST_NIFTI1_AXIS = 32767;
// Noisy values barely compress, and the empty background does at any level.
const GZIP = { level: 1, chunkSize: 2 ** 18 };
const VOXELS_AT_ONCE = 2 ** 16;
const MILLIMETRES = 2;
const ALIGNED_SPACE = 2;

function encodeHeader(
  { shape, affine, data, space }: Image,
  { intent = 'none', parameters = [], description = '' }: ImageMeaning,
): Uint8Array {
  const grid: Grid = { shape: [0, 1, 2].map((axis) => shape[axis] ?? 1) as Triple, affine };
  const sizes = voxelSizes(grid);
  const handedness = Math.sign(signedVoxelVolume(grid));
  const quaternion = quaternionOf(grid, sizes, handedness);
  const isLong = shape.some((length) => length > LONGEST_NIFTI1_AXIS);
  const fields = isLong ? new NIFTI2() : new NIFTI1();
  Object.assign(fields, {
    littleEndian: true,
    magic: isLong ? 'n+2\0\r\n\x1a\n' : 'n+1',
    vox_offset: isLong ? 544 : 352,
    dims: [shape.length, ...shape, ...Array<number>(7 - shape.length).fill(1)],
    pixDims: [handedness, ...sizes, 1, 1, 1, 1],
    datatypeCode: DATA_TYPES.find(({ View }) => data instanceof View)!.code,
    numBitsPerVoxel: 8 * data.BYTES_PER_ELEMENT,
    scl_slope: 1,
    xyzt_units: MILLIMETRES,
    intent_code: INTENT_CODES[intent],
    description: description.replace(/[^ -~]/g, '?').slice(0, 79),
    affine,
    sform_code: space || ALIGNED_SPACE,
    qform_code: quaternion ? space || ALIGNED_SPACE : 0,
  });
  [fields.intent_p1 = 0, fields.intent_p2 = 0, fields.intent_p3 = 0] = parameters;
  [fields.quatern_b, fields.quatern_c, fields.quatern_d] = quaternion ?? [0, 0, 0];
  [fields.qoffset_x, fields.qoffset_y, fields.qoffset_z] = affine.map((row) => row[3]);
  return new Uint8Array(fields.toArrayBuffer());
}

/** Writes NIfTI in the data's own type, gzipped if the name ends in .gz. */
export async function writeImage(
  path: string,
  image: Image,
  meaning: ImageMeaning = {},
): Promise<void> {
  const { shape, data } = image;
  if (!/\.nii(\.gz)?$/i.test(path))
    throw new InputError(`Cannot write ${shown(path)}: end its name with .nii or .nii.gz.`);
  if (shape.length > 7 || shape.reduce((product, length) => product * length, 1) !== data.length) {
    throw new InputError(
      `Cannot write ${shown(path)}: ${data.length} values do not fill the shape ${shape.join('×')}.`,
    );
  }
  const parts = [
    encodeHeader(image, meaning),
    new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
  ];
  await writeWhole(
    path,
    /\.gz$/i.test(path) ? await promisify(gzip)(Buffer.concat(parts), GZIP) : parts,
  );
}

/** Writes a gzipped image from one value a location, without ever holding it whole. `outside` stands for NaN too. */
export function writeSpread(
  path: string,
  { grid, voxels }: VoxelDomain,
  values: Float64Array | Uint8Array,
  meaning: ImageMeaning,
  outside: number,
): Promise<void> {
  function* parts(): Generator<Uint8Array> {
    yield encodeHeader({ ...grid, data: values }, meaning);
    for (let start = 0, location = 0; start < voxelCount(grid); start += VOXELS_AT_ONCE) {
      const length = Math.min(VOXELS_AT_ONCE, voxelCount(grid) - start);
      const part = (
        values instanceof Uint8Array ? new Uint8Array(length) : new Float64Array(length)
      ).fill(outside);
      for (; location < voxels.length && voxels[location] < start + length; location++)
        if (!Number.isNaN(values[location])) part[voxels[location] - start] = values[location];
      yield new Uint8Array(part.buffer);
    }
  }
  return writeWhole(
    path,
    pipeline(parts(), createGzip(GZIP), () => {}),
  );
}

/** Gives a writer of gzipped float32 images that are zero outside `domain`. It writes one at a time. */
export function maskedImageWriter({
  grid,
  voxels,
}: VoxelDomain): (
  path: string,
  laterAxes: number[],
  volumes: readonly ArrayLike<number>[],
  meaning: ImageMeaning,
) => Promise<void> {
  const packer = new SparseGzip(voxels, voxelCount(grid));
  return (path, laterAxes, volumes, meaning) => {
    const header = encodeHeader(
      { ...grid, shape: [...grid.shape, ...laterAxes], data: new Float32Array(0) },
      meaning,
    );
    return writeWhole(path, packer.parts(header, volumes));
  };
}
