import {
  type SignalData,
  type Sliceable,
  STATUS,
} from '../../../../compute/signal/signal-model.js';
import type { Row } from '../../../../domain/field.js';
import { range } from '../../../../math/vectors.js';
import { readVoxel, type TakeFits } from './fits.js';
import { layOut, type Link } from './links/link.js';
import { FLAGS } from './map-list.js';

/** Maps of sigma, the flags and the quantities in `keys`, which `describe` fills. Unfitted voxels hold 0. */
export function fitMaps(
  link: Link,
  series: SignalData<Sliceable>,
  keys: ReadonlySet<string>,
): { maps: Map<string, Row[]>; flags: Float32Array; describe: TakeFits } {
  const newColumn = (): Float32Array => new Float32Array(series.signals[0].length);
  const { offsets, length } = layOut(link.quantities);
  const flags = newColumn();
  const sigma = newColumn();
  const maps = new Map<string, Float32Array[]>([
    ['flags', [flags]],
    ['sigma', [sigma]],
  ]);
  const columns: Float32Array[] = [];
  const places: number[] = [];
  link.quantities.forEach(({ key, components = 1 }, index) => {
    if (!keys.has(key)) return;
    maps.set(key, range(components).map(newColumn));
    columns.push(...maps.get(key)!);
    places.push(...range(components).map((component) => offsets[index] + component));
  });
  const parameters = new Float64Array(link.terms[0].design[0].length);
  const values = new Float64Array(length);
  const describe: TakeFits = (fits, start, count) => {
    for (let inBatch = 0, voxel = start; inBatch < count; inBatch++, voxel++) {
      const status = fits.status[inBatch];
      flags[voxel] =
        (fits.flaws[inBatch] > 0 ? FLAGS.flawed : 0) +
        (status === STATUS.converged
          ? 0
          : status === STATUS.unfitted
            ? FLAGS.unfitted
            : FLAGS.unconverged);
      if (status === STATUS.unfitted) continue;
      sigma[voxel] = series.sigma ? series.sigma[voxel] : fits.sigma[inBatch];
      if (
        !link.describe(readVoxel(fits.parameters, inBatch, parameters), fits.scale[inBatch], values)
      )
        flags[voxel] += FLAGS.negative;
      for (let index = 0; index < columns.length; index++)
        columns[index][voxel] = values[places[index]];
    }
  };
  return { maps, flags, describe };
}
