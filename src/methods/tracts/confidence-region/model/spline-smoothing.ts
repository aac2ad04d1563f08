// Smooths an estimated curve by cubic splines with a penalty on curvature (Choi and Reimherr 2018, appendix F).
import { cubicSplines, roughnessPenalty } from '../../../../math/b-splines.js';
import { addOuter, factorCholesky, solveLower } from '../../../../math/linear/cholesky.js';
import type { Components } from '../../../../math/linear/components.js';
import {
  flatten,
  innerProducts,
  multiply,
  type Rows,
  transpose,
} from '../../../../math/matrices.js';
import { risingRoot } from '../../../../math/optimise/rising-root.js';
import { dot, logSpaced, argmin, sum } from '../../../../math/vectors.js';
import { coefficientsOf, componentsOfTerms } from './error-components.js';

export const MOST_SPLINES = 50;
const PENALTIES = logSpaced(1e-6, 1e5, 89);

/** Demmler and Reinsch's basis, in which smoothing shrinks each coefficient alone. Its variances are the factors at a penalty of 1. */
function shrinkageBasis(positions: Float64Array, shares: Float64Array): Components {
  const count = Math.max(4, Math.min(MOST_SPLINES, positions.length + 2));
  const splines = cubicSplines(positions, count, [positions[0], positions.at(-1)!]);
  const factor = flatten(roughnessPenalty(count));
  splines.forEach((row, node) => addOuter(factor, count, shares[node], row));
  if (!factorCholesky(factor, count)) throw new Error('The spline system is singular.');
  for (const row of splines) solveLower(factor, count, row);
  return componentsOfTerms(splines, shares);
}

export interface SplineSmoother {
  /** [node][node]. */
  matrix: Rows;
  df: number;
}

/**
 * Cross-validation leaves out one profile at a time. For a mean that has a closed form in the
 * estimate and its covariance, and the same form serves any contrast.
 * @param curve.errorDf The degrees of freedom of the covariance.
 */
export function splineSmoother(
  curve: { effect: Float64Array; influence: Rows; errorDf: number },
  positions: Float64Array,
  shares: Float64Array,
  df: number | 'cross-validated',
): SplineSmoother {
  const { variances: kept, functions } = shrinkageBasis(positions, shares);
  const factorsAt = (penalty: number): Float64Array =>
    kept.map((eigenvalue) =>
      eigenvalue > 1 - 1e-9 ? 1 : eigenvalue / (eigenvalue + penalty * (1 - eigenvalue)),
    );
  const weighted = functions.map((mode) => mode.map((value, node) => value * shares[node]));

  const crossValidate = (): number => {
    const coefficients = coefficientsOf(curve.effect, functions, shares);
    const variances = multiply(weighted, curve.influence).map((terms) => dot(terms, terms));
    const risks = PENALTIES.map((penalty) =>
      factorsAt(penalty).reduce(
        (risk, factor, at) =>
          risk +
          ((1 - factor) * coefficients[at]) ** 2 +
          (2 * factor + factor ** 2 / curve.errorDf) * variances[at],
        0,
      ),
    );
    return PENALTIES[argmin(risks)];
  };
  const penaltyFor = (wanted: number): number =>
    wanted >= kept.length
      ? 0
      : Math.exp(risingRoot((log) => wanted + 1e-9 - sum(factorsAt(Math.exp(log))), 0));

  const factors = factorsAt(df === 'cross-validated' ? crossValidate() : penaltyFor(df));
  const shrunk = functions.map((mode, at) => mode.map((value) => value * factors[at]));
  return { matrix: innerProducts(transpose(shrunk), transpose(weighted)), df: sum(factors) };
}
