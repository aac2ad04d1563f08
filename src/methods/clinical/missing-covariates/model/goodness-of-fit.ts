// Sums of conditional residuals over half-spaces of the covariates, with multipliers for their null law.
import type { Routine } from '../../../../compute/routine.js';
import {
  innerProducts,
  multiply,
  type Rows,
  rowsOf,
  transpose,
} from '../../../../math/matrices.js';
import { Random } from '../../../../math/probability/random.js';
import { addScaled, dot, range } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { cramerFactor, standardiseColumns } from '../../../../stats/resampling/cramer-kernel.js';
import { normalDraws } from '../../../../stats/resampling/curves/multipliers.js';
import { mapItems } from '../../../../stats/tasks/map.js';
import { type Chain, termOf } from './chain.js';
import { expectation } from './completions.js';
import { partialDerivatives } from './derivatives.js';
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

export interface FitTests {
  tests: FitTest[];
  /** Of any subject's pattern of gaps. */
  leastChance: number;
}

export interface TestSettings {
  resamples: number;
  /** Adds the third test. */
  isWeighted: boolean;
}

const DIRECTIONS = 40;
/** The complete covariates; and those with the incomplete ones, whose gaps hold their expectations. */
export const COVARIATE_SETS = 2;
/** Each with its place among MARKS, and among the sets of covariates. */
const TESTS = [
  { test: 1, mark: 0, set: 0 },
  { test: 1, mark: 1, set: 0 },
  { test: 2, mark: 1, set: 1 },
  { test: 3, mark: 2, set: 1 },
] as const;

/** [mark][subject], and last the chance of each subject's own pattern of gaps. */
function marksAt(chain: Chain, parameters: Float64Array): Rows {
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

/** For one parameter: the derivatives of all marks, end to end. */
export const markDerivatives: Routine<Pick<ChainFit, 'chain' | 'parameters'>, Float64Array> = {
  home: ['methods/clinical/missing-covariates/model/goodness-of-fit.js', 'markDerivatives'],
  prepare({ chain, parameters }) {
    const allMarks = (point: Float64Array): number[] =>
      marksAt(chain, point).flatMap((marks) => [...marks]);
    return (parameter) => partialDerivatives(allMarks, parameters, parameter);
  },
};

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

interface HalfSpaces {
  /** Of the Cramér-von Mises kernel. */
  roots: Rows;
  /** The subjects along random directions, and along the fitted predictor. */
  orderings: Ordering[];
  fitted: Ordering;
}

function halfSpacesOf(covariates: Rows, parameters: Float64Array, seed: number): HalfSpaces {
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
    fitted: orderAlong(innerProducts([parameters.subarray(1, 1 + rows[0].length)], covariates)[0]),
  };
}

/** For one of the sets of covariates. Undefined if it is empty. */
export const halfSpaces: Routine<
  Pick<ChainFit, 'chain' | 'parameters'> & { seed: number },
  HalfSpaces | undefined
> = {
  home: ['methods/clinical/missing-covariates/model/goodness-of-fit.js', 'halfSpaces'],
  prepare({ chain, parameters, seed }) {
    const [outcome] = chain.regressions;
    const expected = (subject: number): number[] => {
      const prior = givenCovariates(chain, subject, parameters);
      return outcome.uses.map((value) => expectation(prior, (values) => values[value]));
    };
    return (set) => {
      const rows = outcome.fixed.map((row, subject) =>
        Float64Array.of(...row.subarray(1), ...(set > 0 ? expected(subject) : [])),
      );
      return rows[0].length > 0 ? halfSpacesOf(rows, parameters, seed) : undefined;
    };
  },
};

/** @param marks [draw][subject]. The observed ones are first. */
function compareSums(marks: Rows, space: HalfSpaces): Omit<FitTest, 'test' | 'mark'> {
  const n = marks[0].length;
  const cm = innerProducts(marks, space.roots).map(
    (projections) => dot(projections, projections) / n,
  );
  const ck = marks.map(
    (residuals) =>
      space.orderings.reduce(
        (most, ordering) => Math.max(most, largestSum(residuals, ordering)),
        0,
      ) / Math.sqrt(n),
  );
  const [cmP, ckP] = [cm, ck].map(
    (statistics) => statistics.filter((value) => value >= statistics[0]).length / marks.length,
  );
  const sums = new Float64Array(marks.length);
  const curve = space.fitted.order.map((subject, at) => {
    marks.forEach((residuals, draw) => (sums[draw] += residuals[subject] / Math.sqrt(n)));
    return {
      predictor: space.fitted.along[at],
      sum: sums[0],
      reach: 1.96 * Math.sqrt((dot(sums, sums) - sums[0] ** 2) / (marks.length - 1)),
    };
  });
  return {
    cm: cm[0],
    cmP,
    ck: ck[0],
    ckP,
    curve: curve.filter((point, at) => point.predictor !== curve[at + 1]?.predictor),
  };
}

/**
 * A test with all of its draws is one item, as its envelope is a sum over them for every subject.
 * @param slopes From `markDerivatives`, for each parameter.
 * @param spaces From `halfSpaces`, for each set of covariates.
 */
export async function testFit(
  { chain, parameters, scores, covariance }: ChainFit,
  slopes: Rows,
  spaces: readonly (HalfSpaces | undefined)[],
  { resamples, isWeighted }: TestSettings,
  context: ModelContext,
): Promise<FitTests> {
  const n = scores.length;
  const observed = marksAt(chain, parameters);
  const multipliers = rowsOf(new Float64Array(normalDraws(n, resamples, context.seed).values), n);
  const moves = multiply(multiply(multipliers, scores), covariance!);
  const wanted = TESTS.filter(({ test, set }) => spaces[set] && (test < 3 || isWeighted));
  const tests = await mapItems(
    context,
    { key: 'Testing the fit', count: wanted.length },
    (item): FitTest => {
      const { test, mark, set } = wanted[item];
      const draws = multiply(
        moves,
        slopes.map((slope) => slope.subarray(mark * n, (mark + 1) * n)),
      );
      draws.forEach((drawn, draw) =>
        addScaled(
          drawn,
          1,
          multipliers[draw].map((value, subject) => value * observed[mark][subject]),
        ),
      );
      return { test, mark: MARKS[mark], ...compareSums([observed[mark], ...draws], spaces[set]!) };
    },
  );
  return { tests, leastChance: observed[3].reduce((least, value) => Math.min(least, value)) };
}
