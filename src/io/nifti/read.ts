import { InputError } from '../../common/errors.js';
import { machineMemory, requireMemory } from '../../common/memory.js';
import type { Row } from '../../domain/field.js';
import { voxelCount } from '../../domain/grid.js';
import { shown } from '../files.js';
import { readChunks } from './bytes.js';
import type { StoredArray } from './data-types.js';
import type { ImageHeader } from './header.js';

/** An image in memory. The first index runs fastest. */
export interface Image<Values extends StoredArray = StoredArray> {
  shape: number[];
  /** 4×4, from voxel indices to millimetres. */
  affine: number[][];
  data: Values;
  /** The NIfTI code of the world space, such as 4 for MNI. */
  space?: number;
}

const CHUNK_BYTES = 2 ** 20;

export function inNativeOrder(
  bytes: Buffer<ArrayBuffer>,
  { dataType: { View }, littleEndian }: Pick<ImageHeader, 'dataType' | 'littleEndian'>,
): StoredArray {
  if (!littleEndian && View.BYTES_PER_ELEMENT > 1) {
    bytes[`swap${(8 * View.BYTES_PER_ELEMENT) as 16 | 32 | 64}`]();
  }
  const values = new View(bytes.buffer, 0, bytes.length / View.BYTES_PER_ELEMENT);
  const isWide = values instanceof BigInt64Array || values instanceof BigUint64Array;
  return isWide ? Float64Array.from(values, Number) : values;
}

/** Streams the volumes, unscaled, through one buffer. Reading to the end checks gzip's checksum. */
export async function forEachVolume(
  header: ImageHeader,
  take: (stored: StoredArray, index: number) => void,
): Promise<void> {
  let index = 0;
  if (header.decode) {
    for await (const stored of header.decode()) take(stored, index++);
    return;
  }
  const volume = Buffer.from(
    new ArrayBuffer(voxelCount(header.grid) * header.dataType.View.BYTES_PER_ELEMENT),
  );
  let toSkip = header.dataOffset;
  let filled = 0;
  for await (const chunk of readChunks(header.dataPath, CHUNK_BYTES)) {
    let at = Math.min(toSkip, chunk.length);
    toSkip -= at;
    while (at < chunk.length && index < header.volumes) {
      const copied = chunk.copy(volume, filled, at);
      at += copied;
      filled = (filled + copied) % volume.length;
      if (filled === 0) take(inNativeOrder(volume, header), index++);
    }
  }
  if (index === header.volumes) return;
  throw new InputError(
    `${shown(header.dataPath)} is cut short: it ends in volume ${index + 1} of ${header.volumes}. Copy or make it again.`,
  );
}

export function isScaled({ slope, intercept }: ImageHeader): boolean {
  return slope !== 1 || intercept !== 0;
}

export function rowType(header: ImageHeader): typeof Float32Array | typeof Float64Array {
  return header.dataType.fitsFloat32 && !isScaled(header) ? Float32Array : Float64Array;
}

/** The scaled values of some voxels of a volume. */
export function pickVoxels(header: ImageHeader, stored: StoredArray, voxels: Int32Array): Row {
  const { slope, intercept } = header;
  const row = new (rowType(header))(voxels.length);
  for (let index = 0; index < voxels.length; index++)
    row[index] = stored[voxels[index]] * slope + intercept;
  return row;
}

/** All of an image's values, scaled. */
export async function readWhole(header: ImageHeader): Promise<Image<Float64Array>> {
  const { path, grid, volumes, slope, intercept } = header;
  const length = voxelCount(grid) * volumes;
  requireMemory(
    8 * length,
    Math.min(machineMemory(), 8 * 2 ** 32),
    `Reading ${shown(path)} whole`,
    'Split it.',
  );
  const data = new Float64Array(length);
  await forEachVolume(header, (stored, index) => {
    const start = index * stored.length;
    for (let voxel = 0; voxel < stored.length; voxel++)
      data[start + voxel] = stored[voxel] * slope + intercept;
  });
  return { shape: header.dimensions, affine: grid.affine, data, space: grid.space };
}
