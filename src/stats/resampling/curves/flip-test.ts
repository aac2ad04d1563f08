// Local and global tests of a curve, by flipping the sign of each unit's residuals under the null.
import type { Device } from '../../../compute/device.js';
import type { MultiplierModel, Multipliers } from '../../../compute/multiplier-model.js';
import { factorCholesky, solveLower } from '../../../math/linear/cholesky.js';
import { flatGram, type Rows } from '../../../math/matrices.js';
import { dot, sum } from '../../../math/vectors.js';
import { greatest } from '../../corrections/enhancers.js';
import { settleTies, tieMargin } from '../../corrections/maximum-null.js';
import type { TaskContext } from '../../tasks/run-task.js';
import { tallyLocations } from './location-tally.js';

/** One location's linear terms. Each array has a value for each unit. */
export interface FlipTerms {
  /** [row][response]. Their sums are the tested estimates. */
  tested: Rows[];
  /** [row][response]. The cross-products of their sums are what a refit takes from the covariance. */
  fitted: Rows[];
  /** Responses × responses, flat: the estimates' covariance when no sign is flipped. */
  covariance: Float64Array;
}

export interface FlipTest {
  /** The estimates' quadratic form in the inverse covariance; NaN where that is singular. */
  stat: Float64Array;
  /** Its weighted sum. */
  global: number;
  /** In each flip, of which the first is none: the weighted sum, and the greatest statistic. */
  sums?: Float64Array;
  maxima?: Float64Array;
  /** The share of flips that reach each location's statistic. */
  p?: Float64Array;
}

interface Flipping {
  flips: Multipliers;
  device: Device;
}

/** Enough to keep every thread or a GPU busy, and to outweigh laying out the flips for each batch. */
const LOADINGS_A_BATCH = 2 ** 22;

/** A response with less than this share of its variance left by the others repeats them. */
const LEAST_OWN_SHARE = 1e-7;

/** Terms for a score test, whose covariance is the same in every flip. @param scores [estimate][unit]. */
export function scoreTerms(scores: Rows): FlipTerms {
  return { tested: [scores], fitted: [], covariance: flatGram(scores) };
}

function soundFactor(covariance: Float64Array, size: number): Float64Array | undefined {
  const factor = covariance.slice();
  if (!factorCholesky(factor, size)) return undefined;
  for (let at = 0; at < factor.length; at += size + 1)
    if (!(factor[at] ** 2 > LEAST_OWN_SHARE * covariance[at])) return undefined;
  return factor;
}

/** Writes L⁻¹ × `responses` from `start` on. */
function whiten(factor: Float64Array, responses: Rows, target: Float64Array, start: number): void {
  const size = responses.length;
  const units = responses[0].length;
  for (let row = 0; row < size; row++) {
    const rowStart = start + row * units;
    const source = responses[row];
    const inverse = 1 / factor[row * (size + 1)];
    for (let unit = 0; unit < units; unit++) target[rowStart + unit] = source[unit] * inverse;
    for (let column = 0; column < row; column++) {
      const other = start + column * units;
      const weight = factor[row * size + column] * inverse;
      for (let unit = 0; unit < units; unit++)
        target[rowStart + unit] -= weight * target[other + unit];
    }
  }
}

function observe({ tested, covariance }: FlipTerms): number {
  const size = tested[0].length;
  const factor = soundFactor(covariance, size);
  if (!factor) return NaN;
  const white = new Float64Array(size);
  let total = 0;
  for (const row of tested) {
    for (let response = 0; response < size; response++) white[response] = sum(row[response]);
    solveLower(factor, size, white);
    total += dot(white, white);
  }
  return total;
}

/** The factor of the covariance before the fit took its part, which no flip changes. */
function unfittedFactor({ tested, fitted, covariance }: FlipTerms): Float64Array {
  const size = tested[0].length;
  const whole = covariance.slice();
  for (const row of fitted) {
    const sums = row.map(sum);
    for (let at = 0; at < whole.length; at++)
      whole[at] += sums[Math.floor(at / size)] * sums[at % size];
  }
  factorCholesky(whole, size);
  return whole;
}

/** @param stat The observed statistics. */
function flipModel(
  termsAt: (location: number) => FlipTerms,
  stat: Float64Array,
  weights: Float64Array,
  units: number,
): MultiplierModel {
  const { tested, fitted } = termsAt(0);
  const responses = tested[0].length;
  const rowLength = responses * units;
  const white = new Float64Array((tested.length + fitted.length) * rowLength);
  const loadings = (location: number): Float64Array => {
    if (Number.isNaN(stat[location])) return white.fill(0);
    const terms = termsAt(location);
    const factor = unfittedFactor(terms);
    [...terms.tested, ...terms.fitted].forEach((row, at) =>
      whiten(factor, row, white, at * rowLength),
    );
    return white;
  };
  return {
    size: stat.length,
    responses,
    tested: tested.length,
    fitted: fitted.length,
    loadings,
    weights,
    bars: stat.map((value) => (value || 0) - tieMargin(value || 0)),
  };
}

function pValuesOf(exceedances: Float64Array, { draws, units }: Multipliers): Float64Array {
  // Flipping every sign changes nothing, so a full listing holds the data twice.
  const least = draws === 2 ** units ? 2 : 1;
  return exceedances.map((count) => Math.max(least, count) / draws);
}

/** @param weights Each location's weight in the global statistic. */
export async function flipTest(
  termsAt: (location: number) => FlipTerms,
  weights: Float64Array,
  resampling?: Flipping,
): Promise<FlipTest> {
  const stat = weights.map((_, location) => observe(termsAt(location)));
  const global = dot(
    stat.map((value) => value || 0),
    weights,
  );
  if (!resampling || stat.every(Number.isNaN)) return { stat, global };

  const { flips, device } = resampling;
  const { sums, maxima, exceedances } = await device.multiplierStatistics(
    flipModel(termsAt, stat, weights, flips.units),
    flips,
  );
  return {
    stat,
    global,
    sums: settleTies(sums, global),
    maxima: settleTies(maxima, greatest(stat)),
    p: pValuesOf(exceedances, flips),
  };
}

/**
 * The local tests of `flipTest` for a whole image, as a task of `count` locations. It has no global
 * test, as the digits of a sum would depend on how shards divide them.
 */
export async function flipImageTest(
  context: TaskContext,
  { key, count }: { key: string; count: number },
  termsAt: (location: number) => FlipTerms,
  resampling?: Flipping,
): Promise<Pick<FlipTest, 'stat' | 'maxima' | 'p'>> {
  const weights = new Float64Array(count);
  const { stat } = await flipTest(termsAt, weights);
  if (!resampling || stat.every(Number.isNaN)) return { stat };

  const { flips, device } = resampling;
  const model = flipModel(termsAt, stat, weights, flips.units);
  const perLocation = (model.tested + model.fitted) * model.responses * flips.units;
  const batchSize = Math.ceil(LOADINGS_A_BATCH / perLocation);
  const { maps, maxima } = await tallyLocations(
    context,
    { key, count, batchSize, mapCount: 1, draws: flips.draws },
    async (start, size) => {
      const batch: MultiplierModel = {
        ...model,
        size,
        loadings: (at) => model.loadings(start + at),
        weights: weights.subarray(start, start + size),
        bars: model.bars.subarray(start, start + size),
      };
      const found = await device.multiplierStatistics(batch, flips);
      return { maps: [found.exceedances], maxima: found.maxima };
    },
  );
  return { stat, maxima: settleTies(maxima, greatest(stat)), p: pValuesOf(maps[0], flips) };
}
