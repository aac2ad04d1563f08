// Maximum likelihood by EM (Ibrahim 1990), which gives way to Newton's method wherever that climbs.
import type { Progress } from '../../../../common/progress.js';
import { addOuter, solved } from '../../../../math/linear/cholesky.js';
import { multiplyVector, type Rows, zeros } from '../../../../math/matrices.js';
import { halveStep } from '../../../../math/optimise/line-search.js';
import { inverseOf } from '../../../../math/optimise/minimise.js';
import { addScaled, dot, mean, plus, range, sum } from '../../../../math/vectors.js';
import { type Chain, termOf } from './chain.js';
import { complete, type Completions } from './completions.js';

export interface ChainState {
  parameters: Float64Array;
  completions: Completions[];
  logLikelihood: number;
}

interface Derivatives {
  /** [subject][parameter], of the observed data. */
  scores: Rows;
  /** Minus the Hessian of EM's Q; and the observed information (Louis 1982). */
  curvature: Rows;
  information: Rows;
  /** The lower triangle of the first's expectation, which is positive definite. */
  expected: Float64Array;
}

export interface ChainFit extends ChainState, Derivatives {
  chain: Chain;
  /** Absent if the fit did not converge. */
  covariance?: Rows;
}

const MOST_STEPS = 200;
const TOLERANCE = 1e-9;
const STEP_FLOOR = 1e-4;
const LARGEST_ERROR = 50;

export function stateAt({ regressions, values }: Chain, parameters: Float64Array): ChainState {
  const completions = values.map((seen, subject) =>
    complete(regressions, subject, seen, parameters),
  );
  return {
    parameters,
    completions,
    logLikelihood: sum(completions.map((completion) => completion.logLikelihood)),
  };
}

function differentiate(
  { regressions, size }: Chain,
  { parameters, completions }: ChainState,
): Derivatives {
  const scores = zeros(completions.length, size);
  const [expected, excess, lost] = zeros(3, size * size);
  const score = new Float64Array(size);
  const rows = regressions.map(
    ({ fixed, uses }) => new Float64Array(fixed[0].length + uses.length),
  );
  const blocks = regressions.map(({ start }) => expected.subarray(start * (size + 1)));
  completions.forEach(({ nodes }, subject) => {
    for (const { values, weight: share } of nodes) {
      regressions.forEach((regression, which) => {
        const { slope, weight, variance } = termOf(regression, subject, values, parameters);
        const { start, fixed, uses, family } = regression;
        const row = rows[which];
        row.set(fixed[subject]);
        uses.forEach((value, at) => (row[fixed[0].length + at] = values[value]));
        for (let at = 0; at < row.length; at++) score[start + at] = slope * row[at];
        addOuter(blocks[which], size, share * weight, row);
        if (family !== 'gaussian') return;
        const last = start + row.length;
        score[last] = (slope ** 2 * variance - 1) / 2;
        expected[last * (size + 1)] += share / 2;
        for (let at = start; at <= last; at++) excess[last * size + at] += share * score[at];
      });
      addScaled(scores[subject], share, score);
      if (nodes.length > 1) addOuter(lost, size, share, score);
    }
    if (nodes.length > 1) addOuter(lost, size, -1, scores[subject]);
  });
  const [curvature, information] = [0, 1].map((louis) =>
    range(size).map((row) =>
      score.map((_, column) => {
        const at = Math.max(row, column) * size + Math.min(row, column);
        return expected[at] + excess[at] - louis * lost[at];
      }),
    ),
  );
  return { scores, curvature, information, expected };
}

/** Each regression's fixed columns begin with the intercept, and continuous values are standardised. */
export function fitChain(chain: Chain, progress: Progress): ChainFit {
  const first = new Float64Array(chain.size);
  if (chain.regressions[0].family === 'poisson')
    first[0] = Math.log(mean(chain.values.map(([count]) => count)));
  let state = stateAt(chain, first);
  for (let turn = 0; ; turn++) {
    progress('Iterating', turn, MOST_STEPS + 1);
    const derivatives = differentiate(chain, state);
    const gradient = new Float64Array(chain.size);
    const covariance = inverseOf(derivatives.information);
    for (const score of derivatives.scores) addScaled(gradient, 1, score);
    const newton = covariance && multiplyVector(covariance, gradient);
    const promise = newton ? dot(newton, gradient) / 2 : Infinity;
    let next = state;
    const climbs = (step: Float64Array, length: number): boolean => {
      next = stateAt(chain, plus(state.parameters, length, step));
      return next.logLikelihood > state.logLikelihood;
    };
    // Where Newton's step fails, Fisher scoring on EM's Q takes over.
    const scoring = solved(derivatives.expected, gradient.slice());
    const hasClimbed =
      promise > TOLERANCE &&
      ((newton !== undefined && climbs(newton, 1)) ||
        halveStep((length) => climbs(scoring, length), STEP_FLOOR) > 0);
    if (hasClimbed && turn < MOST_STEPS) {
      state = next;
      continue;
    }
    progress('Iterating', MOST_STEPS + 1, MOST_STEPS + 1);
    // The rule's own error can stop the climb a little short. Separated classes have no finite estimate.
    const converged =
      promise < 1e-3 && covariance!.every((row, at) => row[at] < LARGEST_ERROR ** 2);
    return { ...state, ...derivatives, chain, covariance: converged ? covariance : undefined };
  }
}
