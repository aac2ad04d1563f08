// Which candidates shape the image, and how: function-on-scalar regression with at most so many of them.
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { innerProducts, multiply, type Rows, transpose, zeros } from '../../../../math/matrices.js';
import { addScaled, dot, logSpaced, argmin, sum } from '../../../../math/vectors.js';
import { chooseSubset, freedomCost, type SubsetFit } from './active-set.js';

export interface ExposureFit extends SubsetFit {
  /** [active candidate][function]. */
  coefficients: Rows;
  squares: number;
}

const PENALTIES = logSpaced(1e-9, 0.1, 17);

/**
 * @param candidates [candidate][observation], each with a mean square of 1.
 * @param scores [function][observation]: the images on the kernel's eigenfunctions.
 * @param penalty By default each support gets the one with the least leave-one-subject-out GCV.
 */
export function fitExposure(
  candidates: Rows,
  scores: Rows,
  variances: Float64Array,
  { size, penalty }: { size?: number; penalty?: number },
): { best: ExposureFit; path: number[] } {
  const n = scores[0].length;
  const products = innerProducts(candidates, scores);
  const totals = scores.map((score) => dot(score, score));
  const crossed = new Map<number, Float64Array>();
  const crossOf = (at: number): Float64Array =>
    crossed.get(at) ?? crossed.set(at, innerProducts([candidates[at]], candidates)[0]).get(at)!;

  const fitOn = (active: number[]): ExposureFit => {
    const { values, vectors } = eigendecomposition(
      active.map((at) => Float64Array.from(active, (other) => crossOf(at)[other])),
    );
    const turned =
      active.length > 0
        ? multiply(
            vectors,
            active.map((at) => products[at]),
          )
        : [];
    const fits = (penalty === undefined ? PENALTIES : [penalty]).map((candidate) => {
      const coefficients = zeros(active.length, variances.length);
      const errors = totals.map((total, wave) => {
        let squares = total;
        let df = 0;
        values.forEach((value, at) => {
          const divisor = Math.max(value, 0) + (n * candidate) / variances[wave];
          const coefficient = (coefficients[at][wave] = turned[at][wave] / divisor);
          squares += coefficient * (coefficient * value - 2 * turned[at][wave]);
          df += value / divisor;
        });
        return [squares, squares / (1 - df / n) ** 2];
      });
      return {
        penalty: candidate,
        coefficients,
        squares: sum(errors.map(([squares]) => squares)),
        score: sum(errors.map(([, score]) => score)),
      };
    });
    const {
      penalty: chosenPenalty,
      squares,
      score,
      coefficients: found,
    } = fits[argmin(fits.map((fit) => fit.score))];
    const coefficients = active.length > 0 ? multiply(transpose(vectors), found) : [];
    const strengths = Float64Array.from(products, (product, at) => {
      if (active.includes(at))
        return dot(coefficients[active.indexOf(at)], coefficients[active.indexOf(at)]);
      const step = product.slice();
      active.forEach((other, place) => addScaled(step, -crossOf(other)[at], coefficients[place]));
      return step.reduce(
        (total, value, wave) => total + (value / n / (1 + chosenPenalty / variances[wave])) ** 2,
        0,
      );
    });
    return { active, coefficients, squares, objective: score, strengths };
  };
  const cost = freedomCost(n, candidates.length);
  return chooseSubset(
    fitOn,
    ({ squares, active }) => Math.log(squares) + cost * active.length,
    Math.min(candidates.length, n / 4),
    size,
  );
}
