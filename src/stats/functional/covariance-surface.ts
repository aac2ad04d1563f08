// A covariance function from curves with any gaps: a local plane through the products of residuals,
// without each one's square, which holds the noise too (Yao, Müller and Wang 2005).
import { InputError } from '../../common/errors.js';
import { flatten, innerProducts, type Rows, transpose, zeros } from '../../math/matrices.js';
import { addRows, addScaled, argmin, range } from '../../math/vectors.js';
import type { Curve, Interpolation } from './curves.js';
import { kernelWeight } from './kernel-weights.js';

/** Sums over the pairs of different points of one curve, each shared among the knots around it. */
export interface Pairs {
  knots: Float64Array;
  products: Rows;
  counts: Rows;
}

/** Less than this count is rounding error. */
const NO_PAIRS = 1e-6;

export function sumPairs(curves: readonly Curve[], grid: Interpolation): Pairs {
  const { knots, positions, before, onward } = grid;
  const ones = positions.map(() => 1);
  const crossed = (some: readonly Curve[]): Rows => {
    if (some.length === 0) return zeros(knots.length, knots.length);
    const binned = zeros(some.length, knots.length);
    some.forEach(({ points, values }, curve) => grid.spread(points, values, binned[curve]));
    return innerProducts(transpose(binned));
  };
  const gapped = curves.filter(({ points }) => points.length < positions.length);
  const products = crossed(curves);
  const counts = crossed(gapped.map(({ points }) => ({ points, values: ones })));
  const whole = new Float64Array(knots.length);
  grid.spread(Int32Array.from(positions.keys()), ones, whole);
  counts.forEach((row, knot) =>
    addScaled(row, (curves.length - gapped.length) * whole[knot], whole),
  );

  const [squares, seen] = zeros(2, positions.length);
  for (const { points, values } of curves)
    for (let inner = 0; inner < points.length; inner++) {
      squares[points[inner]] += values[inner] * values[inner];
      seen[points[inner]]++;
    }
  const removeOwn = (sums: Rows, curve: Float64Array): void =>
    curve.forEach((value, point) => {
      const knot = before[point];
      const share = onward[point];
      sums[knot][knot] -= value * (1 - share) ** 2;
      sums[knot + 1][knot + 1] -= value * share ** 2;
      sums[knot][knot + 1] = sums[knot + 1][knot] -= value * share * (1 - share);
    });
  removeOwn(products, squares);
  removeOwn(counts, seen);
  return { knots, products, counts };
}

/** Gives the function that sums a matrix's rows about each knot, by kernel weight × offset^power. */
function kernelSums(knots: Float64Array, bandwidth: number): (rows: Rows, power: number) => Rows {
  const size = knots.length;
  const windows = Array.from(knots, (centre) => {
    const near = range(size).filter((knot) => Math.abs(knots[knot] - centre) < bandwidth);
    const offsets = Float64Array.from(near, (knot) => (knots[knot] - centre) / bandwidth);
    return {
      starts: Int32Array.from(near, (knot) => knot * size),
      weights: range(3).map((power) =>
        offsets.map((offset) => kernelWeight('epanechnikov', offset) * offset ** power),
      ),
    };
  });
  return (rows, power) => {
    const source = flatten(rows);
    const result = zeros(size, size);
    windows.forEach(({ starts, weights }, knot) =>
      addRows(result[knot], source, starts, weights[power], starts.length),
    );
    return result;
  };
}

interface Surface {
  covariance: Rows;
  /** The weight of one pair at a cell in that cell's own estimate. */
  leverage: Rows;
}

/** A window with too few pairs for a plane is doubled until it has enough. */
function fitPlanes(
  pairs: Pairs,
  bandwidth: number,
  surfaceAt: (bandwidth: number) => Surface,
): Surface {
  const { knots } = pairs;
  const along = kernelSums(knots, bandwidth);
  const counts = range(3).map((power) => transpose(along(pairs.counts, power)));
  const products = range(2).map((power) => transpose(along(pairs.products, power)));
  // The moments in the other direction are the transposes of these.
  const [total, first, second] = range(3).map((power) => along(counts[0], power));
  const mixed = along(counts[1], 1);
  const level = along(products[0], 0);
  const tilt = along(products[0], 1);
  const isWidest = bandwidth > 2 * (knots.at(-1)! - knots[0]);
  const [covariance, leverage] = range(2).map(() => zeros(knots.length, knots.length));
  let wider: Surface | undefined;
  for (let row = 0; row < knots.length; row++)
    for (let column = 0; column <= row; column++) {
      const count = total[row][column];
      const down = first[row][column] / count;
      const across = first[column][row] / count;
      const downSpread = second[row][column] / count - down * down;
      const acrossSpread = second[column][row] / count - across * across;
      const shared = mixed[row][column] / count - down * across;
      const determinant = downSpread * acrossSpread - shared * shared;
      const downPull = (acrossSpread * down - shared * across) / determinant;
      const acrossPull = (downSpread * across - shared * down) / determinant;
      const centreWeight = (1 + down * downPull + across * acrossPull) / count;
      let value = level[row][column] / count;
      let weight = kernelWeight('epanechnikov', 0) ** 2 * centreWeight;
      if (count > NO_PAIRS && determinant > 1e-8 && weight < 0.5) {
        const tilts = downPull * tilt[row][column] + acrossPull * tilt[column][row];
        value = centreWeight * level[row][column] - tilts / count;
      } else if (!isWidest) {
        wider ??= surfaceAt(2 * bandwidth);
        value = wider.covariance[row][column];
        weight = wider.leverage[row][column];
      } else if (count > NO_PAIRS) weight = 1 / count;
      else throw new InputError('No curve has two values, so their covariance is not known.');
      covariance[row][column] = covariance[column][row] = value;
      leverage[row][column] = leverage[column][row] = weight;
    }
  return { covariance, leverage };
}

function generalisedError({ products, counts }: Pairs, { covariance, leverage }: Surface): number {
  let squares = 0;
  let trace = 0;
  let cells = 0;
  for (let row = 0; row < counts.length; row++)
    for (let column = 0; column < counts.length; column++) {
      const count = counts[row][column];
      if (count < NO_PAIRS) continue;
      squares += (products[row][column] - count * covariance[row][column]) ** 2 / count;
      trace += count * leverage[row][column];
      cells++;
    }
  return squares / (1 - trace / cells) ** 2;
}

/**
 * The covariance at the knots. It is symmetric, but may have negative eigenvalues.
 * @param bandwidths Half-widths, of which generalised cross-validation chooses one.
 */
export function smoothCovariance(pairs: Pairs, bandwidths: readonly number[]): Rows {
  const known = new Map<number, Surface>();
  const surfaceAt = (bandwidth: number): Surface => {
    if (!known.has(bandwidth)) known.set(bandwidth, fitPlanes(pairs, bandwidth, surfaceAt));
    return known.get(bandwidth)!;
  };
  const surfaces = bandwidths.map(surfaceAt);
  return surfaces[argmin(surfaces.map((surface) => generalisedError(pairs, surface)))].covariance;
}
