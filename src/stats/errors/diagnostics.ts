// Whether errors are alike enough, in the ways that matter to one test, to be permuted and to follow t or F.
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import type { Rows } from '../../math/matrices.js';
import { Random } from '../../math/probability/random.js';
import {
  dot,
  mean,
  pickInto,
  range,
  standardDeviation,
  sum,
  times,
  type Vector,
} from '../../math/vectors.js';
import { ResidualSample } from './residual-sample.js';

export interface VarianceRatio {
  /** The tested effect's variance, over what it would be if errors were independent and alike. */
  ratio: number;
  /** Its standard error under normal errors that are so. */
  error: number;
}

const REFERENCE_SHUFFLES = 99;
/** The spread of the ratios must pass the shuffles' mean by this factor too, to matter. */
const LEAST_SPREAD = 1.5;
/** Generous, as flipping many whole blocks costs little. */
const BLOCK_SPREAD_LEVEL = 0.1;
/** The hardest test of the tails that a correction over many locations makes. */
const FAR_Z = 4;
/** A tail probability may be out by this share. */
const TAIL_TOLERANCE = 0.5;
/** With fewer, the nuisance terms would fit the variances' noise. */
const ROWS_A_TERM = 5;
const SCORING_STEPS = 20;
const WIDEST_LOG_VARIANCE = Math.log(100);

/** Of the tested direction in which it is furthest above 1. */
export function varianceRatio(sample: ResidualSample): VarianceRatio {
  const variances = sample.rowVariances;
  const n = variances.length;
  const noise = Math.sqrt(2 * sample.meanCorrelation(2));
  const directions = sample.design.directions();
  // The greatest of several strays further by chance.
  const allowance = Math.sqrt(1 + Math.log(directions.length));
  const nuisance = OrthonormalBasis.of([variances.map(() => 1), ...sample.design.nuisance]);
  const ratios = directions.flatMap((direction) => {
    const shares = direction.map((value) => value * value);
    // What goes with the nuisance, such as a noisy site, is measured on more rows and so more precisely.
    return [shares, nuisance.projectionOf(shares)].map((weights) => {
      const unevenness = Math.sqrt(Math.max(0, dot(weights, weights) - 1 / n));
      return { ratio: dot(weights, variances), error: allowance * noise * unevenness };
    });
  });
  const evidence = ({ ratio, error }: VarianceRatio): number => ratio - error;
  return ratios.reduce((most, next) => (evidence(next) > evidence(most) ? next : most));
}

/** The same for an image covariate, whose spread may be greater in the noisier rows. */
export function imageVarianceRatio(sample: ResidualSample, image: Rows): VarianceRatio {
  const n = sample.rowVariances.length;
  const shares = times(1 / n, new ResidualSample(sample.design, image).rowVariances);
  const unevenness = Math.sqrt(Math.max(0, dot(shares, shares) - 1 / n));
  const noise = sample.size > 0 ? Math.sqrt(2 * sample.meanCorrelation(2)) : Infinity;
  return { ratio: dot(shares, sample.rowVariances), error: noise * unevenness };
}

function along(first: Vector, second: Vector, rows: readonly number[]): number {
  let total = 0;
  for (const row of rows) total += first[row] * second[row];
  return total;
}

/**
 * The same where a block's errors may be correlated, as under random slopes: a cluster-robust variance
 * over that which the permutations imply. `blocks` counts those that bear on the test.
 */
export function blockVarianceRatio(
  sample: ResidualSample,
  blocks: readonly number[][],
): VarianceRatio & { blocks: number } {
  const { basis, setting, shares } = sample.design;
  const ratioAlong = (direction: Vector): VarianceRatio & { blocks: number } => {
    const expected = blocks.map(
      (rows) =>
        along(direction, direction, rows) -
        sum(basis.map((vector) => along(direction, vector, rows) ** 2)),
    );
    const found = sample.residuals.map((residuals) =>
      sum(blocks.map((rows) => along(direction, residuals, rows) ** 2)),
    );
    const total = sum(expected);
    // With one block that bears on the test, the model leaves nothing to judge by.
    if (!(total > 1e-6)) return { ratio: 1, error: Infinity, blocks: 1 };
    return {
      ratio: mean(found) / total,
      error: (Math.sqrt(2 * sample.meanCorrelation(2)) * Math.hypot(...expected)) / total,
      blocks: expected.filter((share) => share > (0.1 * total) / blocks.length).length,
    };
  };
  // Blocks that move as wholes take their own correlation with them.
  const implied = setting.within ? 1 : ratioAlong(shares.map(() => shares.length ** -0.5)).ratio;
  const highest = sample.design
    .directions()
    .map(ratioAlong)
    .reduce((most, next) => (next.ratio > most.ratio ? next : most));
  return { ...highest, ratio: highest.ratio / implied };
}

/** Grows with the ratios that are far above the usual one. */
function upperSpread(ratios: Vector): number {
  const usual = mean(ratios);
  return mean(ratios.map((ratio) => Math.max(0, ratio / usual - 1) ** 3));
}

/**
 * Whether blocks differ in their effects at some locations, by more than they do in most shuffles
 * within the blocks. Random slopes are often local, and then hardly move the mean ratio.
 */
export function blockRatioVariesByLocation(
  { design, residuals }: ResidualSample,
  blocks: readonly number[][],
): boolean {
  const ratios = new Float64Array(residuals.length);
  const spreadOf = (direction: Vector): number => {
    residuals.forEach((values, at) => {
      ratios[at] = 0;
      for (const rows of blocks) ratios[at] += along(direction, values, rows) ** 2;
    });
    return upperSpread(ratios);
  };
  const directions = design.directions();
  const mostRivals = (BLOCK_SPREAD_LEVEL * (REFERENCE_SHUFFLES + 1)) / directions.length;
  return directions.some((direction) => {
    const observed = spreadOf(direction);
    const shuffled = direction.slice();
    let rivals = 0;
    for (let turn = 0; turn < REFERENCE_SHUFFLES && rivals < mostRivals; turn++) {
      const random = new Random(1, turn);
      for (const rows of blocks)
        random.permutation(rows.length).forEach((from, to) => {
          shuffled[rows[to]] = direction[rows[from]];
        });
      // In pairs every shuffle ties, but for rounding.
      if (spreadOf(shuffled) >= observed * (1 - 1e-9)) rivals++;
    }
    return rivals < mostRivals;
  });
}

/** Whether the ratio is high at some locations and not at others, by more than it is for any shuffle of the rows. */
export function ratioVariesByLocation({ design, squares }: ResidualSample): boolean {
  const ratios = new Float64Array(squares.length);
  const spreadOf = (shares: Vector): number => {
    for (let at = 0; at < ratios.length; at++) ratios[at] = dot(shares, squares[at]);
    return upperSpread(ratios);
  };
  const { shares } = design;
  if (standardDeviation(shares) < 0.1 * mean(shares)) return false;
  const observed = spreadOf(shares);
  const shuffled = shares.slice();
  const reference: number[] = [];
  for (const turn of range(REFERENCE_SHUFFLES)) {
    const order = Int32Array.from(new Random(1, turn).permutation(shares.length));
    reference.push(spreadOf(pickInto(shares, order, shuffled)));
    if (reference[turn] >= observed) return false;
  }
  return observed > LEAST_SPREAD * mean(reference);
}

/**
 * Each row's variance, up to a factor for each location: a gamma regression, pooled over locations.
 * @param on The nuisance terms alone, or the tested ones too.
 */
export function fitRowVariances(
  { design, rowVariances: observed }: ResidualSample,
  on: 'nuisance' | 'all',
): Vector {
  const n = observed.length;
  const nuisance = ROWS_A_TERM * design.basis.length <= n ? design.nuisance : [];
  const tested = on === 'all' ? [...design.tested, design.shares] : [];
  const span = OrthonormalBasis.of([observed.map(() => 1), ...nuisance, ...tested]);
  let logs: Vector = new Float64Array(n);
  for (let step = 0; step < SCORING_STEPS; step++)
    logs = span
      .projectionOf(logs.map((log, row) => log + Math.min(2, observed[row] / Math.exp(log) - 1)))
      .map((log) => Math.max(-WIDEST_LOG_VARIANCE, Math.min(WIDEST_LOG_VARIANCE, log)));
  return logs.map(Math.exp);
}

export interface Shape {
  /** The mean square of the statistic's skewness over locations, and its mean excess kurtosis. Both are 0 unless the residuals clearly are not normal. */
  squaredSkewness: number;
  kurtosis: number;
}

/** The statistic's cumulants are the errors' times the design's, so balanced designs have none. */
export function statisticShape(sample: ResidualSample): Shape {
  const { design, residuals } = sample;
  const n = design.shares.length;
  const moments = residuals.map((values) => {
    let second = 0;
    let third = 0;
    let fourth = 0;
    for (const value of values) {
      second += (value * value) / n;
      third += (value * value * value) / n;
      fourth += (value * value * value * value) / n;
    }
    return { squaredSkewness: third ** 2 / second ** 3, kurtosis: fourth / second ** 2 - 3 };
  });
  // What normal errors give, and three standard errors more. Leverage and gaps add a little.
  const slack = (3 * design.basis.length) / n;
  const skewFloor = (6 / n) * (1 + slack + 3 * Math.sqrt(2 * sample.meanCorrelation(6)));
  const kurtosisFloor = slack + 3 * Math.sqrt((24 / n) * sample.meanCorrelation(4));
  const squaredSkewness = Math.max(
    0,
    mean(moments.map((moment) => moment.squaredSkewness)) - skewFloor,
  );
  const kurtosis = Math.max(0, mean(moments.map((moment) => moment.kurtosis)) - kurtosisFloor);

  const ofDesign = design.directions().map((direction) => {
    const level = mean(direction);
    const spread = direction.map((value) => value - level);
    const squares = spread.map((value) => value * value);
    return { third: dot(squares, spread) ** 2, fourth: dot(squares, squares) - 3 / n };
  });
  return {
    squaredSkewness: squaredSkewness * Math.max(...ofDesign.map(({ third }) => third)),
    kurtosis: kurtosis * Math.max(0, ...ofDesign.map(({ fourth }) => fourth)),
  };
}

/** Whether an Edgeworth expansion puts the far tails of t or F too low. */
export function hasHeavyTails({ squaredSkewness, kurtosis }: Shape): boolean {
  const hermite3 = FAR_Z ** 3 - 3 * FAR_Z;
  const hermite5 = FAR_Z ** 5 - 10 * FAR_Z ** 3 + 15 * FAR_Z;
  return FAR_Z * ((kurtosis * hermite3) / 24 + (squaredSkewness * hermite5) / 72) > TAIL_TOLERANCE;
}
