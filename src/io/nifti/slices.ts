// Reads a few voxels of every volume at a time, straight from an uncompressed file.
import { closeSync, openSync, readSync } from 'node:fs';
import { InputError } from '../../common/errors.js';
import type { Sliceable } from '../../compute/signal/signal-model.js';
import { voxelCount } from '../../domain/grid.js';
import { fileFault, shown } from '../files.js';
import type { StoredArray } from './data-types.js';
import type { ImageHeader } from './header.js';
import { inNativeOrder } from './read.js';

export interface SlicedImage {
  /** The scaled values of one volume at the chosen voxels. A slice lasts until that volume's next. */
  column(volume: number): Sliceable;
  close(): void;
}

export function openSliced(header: ImageHeader, voxels: Int32Array): SlicedImage {
  const { dataPath, dataOffset, slope, intercept } = header;
  const width = header.dataType.View.BYTES_PER_ELEMENT;
  let file: number;
  try {
    file = openSync(dataPath, 'r');
  } catch (error) {
    throw fileFault('read', dataPath, error);
  }
  let window = new ArrayBuffer(0);
  const read = (first: number, count: number): StoredArray => {
    if (window.byteLength < count * width) window = new ArrayBuffer(2 * count * width);
    const bytes = Buffer.from(window, 0, count * width);
    if (readSync(file, bytes, 0, bytes.length, dataOffset + first * width) === bytes.length)
      return inNativeOrder(bytes, header);
    throw new InputError(
      `${shown(dataPath)} was cut short while it was read. Copy or make it again.`,
    );
  };
  const column = (volume: number): Sliceable => {
    let values = new Float64Array(0);
    const subarray = (start: number, end: number): Float64Array => {
      const first = voxels[start];
      const stored = read(volume * voxelCount(header.grid) + first, voxels[end - 1] + 1 - first);
      if (values.length !== end - start) values = new Float64Array(end - start);
      pickScaled(stored, voxels.subarray(start, end), first, slope, intercept, values);
      return values;
    };
    return { length: voxels.length, subarray };
  };
  return { column, close: () => closeSync(file) };
}

function pickScaled(
  stored: StoredArray,
  voxels: Int32Array,
  first: number,
  slope: number,
  intercept: number,
  values: Float64Array,
): void {
  for (let index = 0; index < voxels.length; index++)
    values[index] = stored[voxels[index] - first] * slope + intercept;
}
