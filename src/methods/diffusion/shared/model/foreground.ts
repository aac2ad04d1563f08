// Tells the object from the air around it. This is not brain extraction: the scalp may be kept.
import type { Column } from '../../../../compute/signal/signal-model.js';
import type { Grid } from '../../../../domain/grid.js';
import { VoxelDomain } from '../../../../domain/voxel-domain.js';
import { indicesWhere, mean } from '../../../../math/vectors.js';
import { findClusters } from '../../../../stats/corrections/clusters.js';

/** The darker class is air only if it is under this share as bright as the other. */
const DARKEST_TISSUE = 0.5;
/** Pieces under this share of the largest are noise or ghosts. */
const SMALLEST_PIECE = 0.05;

/** Each voxel's mean of `power` of its measurements. Missing and negative ones count as 0. */
export function meanPower(signals: readonly Column[], power: 1 | 2): Float64Array {
  const sums = new Float64Array(signals[0].length);
  for (const column of signals) {
    for (let voxel = 0; voxel < sums.length; voxel++) {
      const value = column[voxel];
      if (value > 0 && value < Infinity) sums[voxel] += power === 1 ? value : value * value;
    }
  }
  return sums.map((sum) => sum / signals.length);
}

/** Otsu's (1979) threshold on the square roots, which keeps dim tissue. 0 if there is no air. */
function airLevel(levels: Float64Array): number {
  const sorted = levels
    .filter((level) => level > 0)
    .map(Math.sqrt)
    .sort();
  const { length } = sorted;
  const centre = mean(sorted);
  let sum = 0;
  let best = 0;
  let split = 0;
  for (let count = 1; count < length; count++) {
    sum += sorted[count - 1] - centre;
    const separation = (sum * sum) / (count * (length - count));
    if (separation > best) [best, split] = [separation, count];
  }
  const dark = sorted[split >> 1] ** 2;
  const bright = sorted[(split + length) >> 1] ** 2;
  return dark < DARKEST_TISSUE * bright ? sorted[split - 1] ** 2 : 0;
}

/** Slice by slice, because at high b the ventricles are dark and open to the outside. */
function fillHoles(inside: Int8Array, levels: Float64Array, grid: Grid): void {
  const neighbours = VoxelDomain.masked({
    ...grid,
    shape: [grid.shape[0], grid.shape[1], 1],
  }).neighbours(6);
  const { degree, indices, size } = neighbours;
  const isOnEdge = (voxel: number): boolean =>
    indices.subarray(voxel * degree, (voxel + 1) * degree).includes(size);
  for (let start = 0; start < inside.length; start += size) {
    for (const gap of findClusters(
      inside.subarray(start, start + size).map((flag) => 1 - flag),
      neighbours,
    )) {
      if (!gap.some(isOnEdge))
        for (const voxel of gap) inside[start + voxel] = Number(levels[start + voxel] > 0);
    }
  }
}

/** The large bright pieces of the mean image, with their holes filled. `whole` is the entire grid. */
export function findForeground(signals: readonly Column[], whole: VoxelDomain): Int32Array {
  const levels = meanPower(signals, 1);
  const air = airLevel(levels);
  const inside = Int8Array.from(levels, (level) => Number(level > air));
  if (air > 0) {
    const pieces = findClusters(inside, whole.neighbours(6));
    const largest = pieces.reduce((most, { length }) => Math.max(most, length), 0);
    for (const piece of pieces)
      if (piece.length < SMALLEST_PIECE * largest) for (const voxel of piece) inside[voxel] = 0;
    fillHoles(inside, levels, whole.grid);
  }
  return indicesWhere(whole.size, (voxel) => inside[voxel] === 1);
}
