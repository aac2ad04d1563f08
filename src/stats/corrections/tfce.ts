import {
  TABLED_STEPS,
  steppedSums,
  type Neighbours,
  type TfceSettings,
} from '../../compute/reductions.js';
import { indicesWhere } from '../../math/vectors.js';

/** The integral of height^H from 0, or its stepped sum. */
function potentialOf({ heightPower, step }: TfceSettings): (height: number) => number {
  const integral = (height: number): number => height ** (heightPower + 1) / (heightPower + 1);
  if (!step) return integral;
  const sums = steppedSums(step, heightPower);
  return (height) => {
    const steps = Math.floor(height / step);
    if (steps <= TABLED_STEPS) return sums[steps];
    return (
      sums[TABLED_STEPS] + (integral((steps + 0.5) * step) - integral((TABLED_STEPS + 0.5) * step))
    );
  };
}

/**
 * Threshold-free cluster enhancement (Smith and Nichols 2009) of the positive heights: at each
 * location, the integral over levels h of extent(h)^E × h^H. Extents are counts, or areas. Clusters
 * change only at the heights in the map, so the integral is an exact sum over their merge tree.
 */
export function enhance(
  heights: Float64Array,
  neighbours: Neighbours,
  settings: TfceSettings,
): Float64Array {
  const { size, degree, indices, areas } = neighbours;
  const descending = indicesWhere(size, (location) => heights[location] > 0);
  descending.sort((first, second) => heights[second] - heights[first]);

  // Each location becomes the parent of the clusters that it touches. Shortcuts speed the climb.
  const parents = new Int32Array(size).fill(size);
  const shortcuts = new Int32Array(size);
  const extents = new Float64Array(size + 1);
  for (const location of descending) {
    shortcuts[location] = location;
    extents[location] = areas?.[location] ?? 1;
    for (let side = 0; side < degree; side++) {
      let root = indices[location * degree + side];
      if (extents[root] === 0) continue;
      while (shortcuts[root] !== root) root = shortcuts[root] = shortcuts[shortcuts[root]];
      if (root === location) continue;
      parents[root] = shortcuts[root] = location;
      extents[location] += extents[root];
    }
  }

  const potential = potentialOf(settings);
  const potentials = new Float64Array(size + 1);
  const scores = new Float64Array(size + 1);
  for (const location of descending.reverse()) {
    const parent = parents[location];
    potentials[location] = potential(heights[location]);
    const rise = potentials[location] - potentials[parent];
    scores[location] = scores[parent] + extents[location] ** settings.extentPower * rise;
  }
  return scores.subarray(0, size);
}
