// The outcome on the fitted image and on a few direct effects, and the test that the image has none.
import { factorWithRidge, solveCholesky } from '../../../../math/linear/cholesky.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import {
  copyRows,
  flatten,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
} from '../../../../math/matrices.js';
import { logUpperF } from '../../../../math/probability/distributions.js';
import { logUpperWeightedChiSquared } from '../../../../math/probability/weighted-chi-squared.js';
import { addScaled, dot, logSpaced, argmin, scale, sum } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { mapItems } from '../../../../stats/tasks/map.js';
import { chooseSubset, freedomCost, type SubsetFit } from './active-set.js';

export interface OutcomeFit extends SubsetFit {
  /** Of the active candidates. */
  effects: Float64Array;
  /** The image's effect, on the rows of `exposure`. */
  coefficients: Float64Array;
  penalty: number;
  /** Of the image's effect. */
  df: number;
  criterion: number;
}

/** As shares of the largest eigenvalue. */
const PENALTIES = logSpaced(1, 1e-4, 9);

/** The principal directions among observations, each as long as its singular value. */
function principalRows(rows: Rows): Rows {
  const { vectors } = eigendecomposition(
    innerProducts(rows),
    (values) => values.filter((value) => value > 1e-10 * values[0]).length,
  );
  return innerProducts(vectors, transpose(rows));
}

/** @param exposure [function][observation]: the fitted images' scores, each times the root of its kernel eigenvalue. */
export async function fitOutcome(
  candidates: Rows,
  outcome: Float64Array,
  exposure: Rows,
  { size, penalty, most }: { size?: number; penalty?: number; most: number },
  context: ModelContext,
): Promise<{ best: OutcomeFit; path: number[] }> {
  const n = outcome.length;
  const directions = principalRows(exposure);
  const values = directions.map((direction) => dot(direction, direction));
  const cost = freedomCost(n, candidates.length);
  const penalties =
    penalty === undefined ? PENALTIES.map((share) => (share * (values[0] ?? 1)) / n) : [penalty];
  const task = { key: 'Fitting the outcome', count: penalties.length };
  const searches = await mapItems(context, task, (item) => {
    const candidate = penalties[item];
    const kept = values.map((value) => (n * candidate) / (value + n * candidate));
    /** What ridge regression on the exposure leaves of a vector. */
    const leftOf = (vector: Float64Array): Float64Array => {
      const left = vector.slice();
      directions.forEach((direction, at) =>
        addScaled(left, ((kept[at] - 1) * dot(direction, vector)) / values[at], direction),
      );
      return left;
    };
    const lefts = candidates.map(leftOf);
    const leftOutcome = leftOf(outcome);
    const lengths = lefts.map((left, at) => Math.sqrt(dot(left, candidates[at])));
    const fitOn = (active: number[]): OutcomeFit => {
      const chosen = active.map((at) => candidates[at]);
      const chosenLefts = active.map((at) => lefts[at]);
      const effects = multiplyVector(chosen, leftOutcome);
      const factor = factorWithRidge(flatten(innerProducts(chosen, chosenLefts)), active.length);
      solveCholesky(factor, active.length, effects);
      const residuals = leftOutcome.slice();
      let df = values.length - sum(kept);
      chosenLefts.forEach((left, at) => {
        addScaled(residuals, -effects[at], left);
        const overlap = multiplyVector(chosenLefts, left);
        solveCholesky(factor, active.length, overlap);
        df += overlap[at];
      });
      const strengths = multiplyVector(candidates, residuals).map((product, at) =>
        Math.abs(
          active.includes(at) ? effects[active.indexOf(at)] * lengths[at] : product / lengths[at],
        ),
      );
      const direct = outcome.slice();
      const dual = new Float64Array(n);
      chosen.forEach((column, at) => addScaled(direct, -effects[at], column));
      directions.forEach((direction, at) =>
        addScaled(
          dual,
          dot(direction, direct) / values[at] / (values[at] + n * candidate),
          direction,
        ),
      );
      const coefficients = multiplyVector(exposure, dual);
      return {
        active,
        effects,
        coefficients,
        strengths,
        penalty: candidate,
        df: df - active.length,
        objective: dot(residuals, outcome),
        criterion: Math.log(dot(residuals, residuals)) + cost * Math.max(df, active.length),
      };
    };
    return chooseSubset(fitOn, ({ criterion }) => criterion, most, size);
  });
  return searches[argmin(searches.map(({ best }) => best.criterion))];
}

export interface EffectTest {
  stat: number;
  /** NaN if the controls leave nothing of the exposure. */
  p: number;
  /** How many directions of the effect the instruments can see. */
  rank: number;
}

/** A score test. @param spent The degrees of freedom that were taken from the outcome beforehand. */
export function testEffect(
  controls: Rows,
  outcome: Float64Array,
  exposure: Rows,
  spent: number,
  calibration: 'exact' | 'satterthwaite',
): EffectTest {
  const span = OrthonormalBasis.of(controls);
  const [residuals, ...adjusted] = copyRows([outcome, ...exposure]);
  const whole = sum(exposure.map((column) => dot(column, column)));
  for (const column of [residuals, ...adjusted]) span.removeFrom(column);
  const weights = eigendecomposition(innerProducts(adjusted), () => 0).values.filter(
    (value) => value > 1e-10 * whole,
  );
  if (weights.length === 0) return { stat: NaN, p: NaN, rank: 0 };
  const scores = multiplyVector(adjusted, residuals);
  const total = sum(weights);
  const free = calibration === 'exact' ? outcome.length - spent - span.rank : outcome.length;
  const stat = (dot(scores, scores) * free) / dot(residuals, residuals) / total;
  scale(weights, 1 / total);
  const logP =
    calibration === 'exact'
      ? logUpperWeightedChiSquared(stat, weights)
      : logUpperF(stat, 1 / dot(weights, weights), 1e8);
  return { stat, p: Math.exp(logP), rank: weights.length };
}
