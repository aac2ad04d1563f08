// Sums of conditional residuals over half-spaces of the covariates, with multipliers for their null law.
import {
  innerProducts,
  multiply,
  type Rows,
  rowsOf,
  transpose,
} from '../../../../math/matrices.js';
import { jacobian } from '../../../../math/optimise/minimise.js';
import { Random } from '../../../../math/probability/random.js';
import { addScaled, dot, range } from '../../../../math/vectors.js';
import { cramerFactor, standardiseColumns } from '../../../../stats/resampling/cramer-kernel.js';
import { normalDraws } from '../../../../stats/resampling/curves/multipliers.js';
import { termOf } from './chain.js';
import { expectation } from './completions.js';
import { type ChainFit, stateAt } from './fit.js';
import { givenCovariates, residualLaws, residualOf } from './residuals.js';

export const MARKS = ['first', 'second', 'weighted'] as const;

export interface FitTest {
  test: 1 | 2 | 3;
  mark: (typeof MARKS)[number];
  /** Cramér-von Mises, and Kolmogorov. */
  cm: number;
  cmP: number;
  ck: number;
  ckP: number;
  /** The sums along the fitted predictor, and the pointwise 95% of the draws. */
  curve: Record<'predictor' | 'sum' | 'reach', number>[];
}

const DIRECTIONS = 40;

/** [mark][subject], and last the chance of each subject's own pattern of gaps. */
function marksAt({ chain }: ChainFit, parameters: Float64Array): Rows {
  const missingness = chain.regressions.filter(({ part }) => part === 'missingness');
  // Where a gap tells of the outcome, a residual's mean is not 0 given the gaps, and so is taken out.
  const isTelling = missingness.some(({ uses }) =>
    uses.some((value) => missingness.every(({ response }) => response !== value)),
  );
  return transpose(
    stateAt(chain, parameters).completions.map((completion, subject) => {
      const {
        first,
        firstMean = 0,
        secondMean = 0,
      } = isTelling
        ? residualLaws(chain, subject, parameters)
        : {
            first: residualOf(
              chain,
              subject,
              givenCovariates(chain, subject, parameters),
              parameters,
            ),
          };
      const chance = Math.exp(
        expectation(completion, (values) =>
          missingness.reduce(
            (sum, each) => sum + termOf(each, subject, values, parameters).logDensity,
            0,
          ),
        ),
      );
      return [
        first - firstMean,
        residualOf(chain, subject, completion, parameters) - secondMean,
        first / chance,
        chance,
      ];
    }),
  );
}

interface Ordering {
  order: number[];
  along: Float64Array;
}

function orderAlong(along: Float64Array): Ordering {
  const order = range(along.length).sort((first, second) => along[first] - along[second]);
  return { order, along: along.toSorted() };
}

/** Tied subjects enter together. */
function largestSum(marks: Float64Array, { order, along }: Ordering): number {
  let sum = 0;
  let largest = 0;
  for (let at = 0; at < order.length; at++) {
    sum += marks[order[at]];
    if (at + 1 === order.length || along[at + 1] > along[at])
      largest = Math.max(largest, Math.abs(sum));
  }
  return largest;
}

function spaceOf(covariates: Rows, seed: number): { roots: Rows; orderings: Ordering[] } {
  const n = covariates.length;
  const random = new Random(seed);
  const rows = standardiseColumns(covariates.map((row) => [...row])).map((row) =>
    Float64Array.from(row),
  );
  const factor = cramerFactor(rows.map((row) => [...row]));
  const directions = range(rows[0].length === 1 ? 1 : DIRECTIONS).map(() =>
    rows[0].map(() => random.normal()),
  );
  return {
    roots: transpose(rowsOf(factor, n)),
    orderings: innerProducts(directions, rows).map(orderAlong),
  };
}

export function testFit(
  fit: ChainFit,
  resamples: number,
  seed: number,
): { tests: FitTest[]; leastChance: number } {
  const { chain, parameters, scores, covariance } = fit;
  const [outcome] = chain.regressions;
  const n = scores.length;
  const observed = marksAt(fit, parameters);
  const slopes = jacobian(
    (point) => marksAt(fit, point).flatMap((marks) => [...marks]),
    parameters,
  );
  const drawn = normalDraws(n, resamples, seed).values;
  const multipliers = range(resamples).map((draw) =>
    Float64Array.from(drawn.subarray(draw * n, (draw + 1) * n)),
  );
  const moves = multiply(multiply(multipliers, scores), covariance!);
  const filled = outcome.fixed.map((row, subject) => {
    const prior = givenCovariates(chain, subject, parameters);
    return Float64Array.of(
      ...row.subarray(1),
      ...outcome.uses.map((value) => expectation(prior, (values) => values[value])),
    );
  });
  const spaces = [outcome.fixed.map((row) => row.subarray(1)), filled].map((rows) =>
    rows[0].length === 0
      ? undefined
      : {
          ...spaceOf(rows, seed),
          fitted: orderAlong(innerProducts([parameters.subarray(1, 1 + rows[0].length)], rows)[0]),
        },
  );
  const tests = (
    [
      [1, 0],
      [1, 1],
      [2, 1],
      [3, 2],
    ] as const
  ).flatMap(([test, mark]): FitTest[] => {
    const space = spaces[Number(test > 1)];
    if (!space) return [];
    const draws = multiply(
      moves,
      slopes.map((slope) => slope.subarray(mark * n, (mark + 1) * n)),
    );
    draws.forEach((sumsOfDraw, draw) =>
      addScaled(
        sumsOfDraw,
        1,
        multipliers[draw].map((value, subject) => value * observed[mark][subject]),
      ),
    );
    const all = [observed[mark], ...draws];
    const cm = innerProducts(all, space.roots).map(
      (projections) => dot(projections, projections) / n,
    );
    const ck = all.map(
      (residuals) =>
        space.orderings.reduce(
          (most, ordering) => Math.max(most, largestSum(residuals, ordering)),
          0,
        ) / Math.sqrt(n),
    );
    const [cmP, ckP] = [cm, ck].map(
      (statistics) => statistics.filter((value) => value >= statistics[0]).length / all.length,
    );
    const sums = new Float64Array(all.length);
    const curve = space.fitted.order.map((subject, at) => {
      all.forEach((residuals, draw) => (sums[draw] += residuals[subject] / Math.sqrt(n)));
      return {
        predictor: space.fitted.along[at],
        sum: sums[0],
        reach: 1.96 * Math.sqrt((dot(sums, sums) - sums[0] ** 2) / resamples),
      };
    });
    return [
      {
        test,
        mark: MARKS[mark],
        cm: cm[0],
        cmP,
        ck: ck[0],
        ckP,
        curve: curve.filter((point, at) => point.predictor !== curve[at + 1]?.predictor),
      },
    ];
  });
  return { tests, leastChance: observed[3].reduce((least, value) => Math.min(least, value)) };
}
