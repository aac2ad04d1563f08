import { SymmetricEigen } from '../../../../../math/linear/symmetric-eigen.js';
import { type Curves, meanCurve } from './resample.js';

/** In mm². Less spread than this along an axis is rounding, as in a flat sheet or a shared seed. */
const LEAST_VARIANCE = 1e-6;

/** For each node, the sums of squares about the core: xx, xy, yy, xz, yz, zz. */
function scatterAbout(core: Float64Array, { count, nodes, points }: Curves): Float64Array {
  const sums = new Float64Array(6 * nodes);
  for (let curve = 0, at = 0; curve < count; curve++) {
    for (let node = 0; node < nodes; node++, at += 3) {
      const x = points[at] - core[3 * node];
      const y = points[at + 1] - core[3 * node + 1];
      const z = points[at + 2] - core[3 * node + 2];
      sums[6 * node] += x * x;
      sums[6 * node + 1] += x * y;
      sums[6 * node + 2] += y * y;
      sums[6 * node + 3] += x * z;
      sums[6 * node + 4] += y * z;
      sums[6 * node + 5] += z * z;
    }
  }
  return sums;
}

/** For each node of each curve, its squared Mahalanobis distance among all curves' points at that node. */
export function squaredCoreDistances(curves: Curves): Float32Array {
  const { count, nodes, points } = curves;
  const core = meanCurve(curves);
  const scatter = scatterAbout(core, curves);
  const eigen = new SymmetricEigen();
  const axes = new Float64Array(9 * nodes);
  for (let node = 0; node < nodes; node++) {
    const { values, vectors } = eigen.solve(scatter, 6 * node);
    for (let part = 0; part < 9; part++) {
      const variance = values[Math.floor(part / 3)] / count;
      if (variance > LEAST_VARIANCE) axes[9 * node + part] = vectors[part] / Math.sqrt(variance);
    }
  }
  const squares = new Float32Array(count * nodes);
  for (let curve = 0, point = 0; curve < count; curve++) {
    for (let node = 0, at = 0; node < nodes; node++, point++, at += 9) {
      const x = points[3 * point] - core[3 * node];
      const y = points[3 * point + 1] - core[3 * node + 1];
      const z = points[3 * point + 2] - core[3 * node + 2];
      const first = axes[at] * x + axes[at + 1] * y + axes[at + 2] * z;
      const second = axes[at + 3] * x + axes[at + 4] * y + axes[at + 5] * z;
      const third = axes[at + 6] * x + axes[at + 7] * y + axes[at + 8] * z;
      squares[point] = first * first + second * second + third * third;
    }
  }
  return squares;
}
