// The effect of a small change on the estimate and on the likelihood, in the metric of its own information.
import type { Routine } from '../../../../compute/routine.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import {
  identity,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../math/matrices.js';
import { logUpperWeightedChiSquared } from '../../../../math/probability/weighted-chi-squared.js';
import {
  addScaled,
  dot,
  mean,
  quantile,
  standardDeviation,
  sum,
} from '../../../../math/vectors.js';
import { termOf } from './chain.js';
import { partialDerivatives } from './derivatives.js';
import { type ChainFit, type ChainState, stateAt } from './fit.js';
import { type Change, listSchemes, type Names, type Scheme, scoreOf } from './perturbations.js';

export interface Influence extends Scheme {
  /** For each subject; or the one greatest over the directions of ω. */
  onEstimate: number[];
  onLikelihood: number[];
  p?: number;
}

const MAD_TO_SD = 1.4826;

function overNodes(
  change: Change,
  { parameters, completions }: ChainState,
  take: (subject: number, weight: number, scoreAt: ReturnType<typeof scoreOf>) => void,
): void {
  completions.forEach(({ nodes }, subject) => {
    for (const { values, weight } of nodes)
      take(
        subject,
        weight,
        scoreOf(
          change,
          termOf(change.regression, subject, values, parameters),
          subject,
          values,
          parameters,
        ),
      );
  });
}

/** [ω][subject], given what was observed. */
function observedScores(change: Change, state: ChainState): Rows {
  let scores: Rows | undefined;
  overNodes(change, state, (subject, weight, [score]) => {
    scores ??= zeros(score.length, state.completions.length);
    score.forEach((value, at) => (scores![at][subject] += weight * value));
  });
  return scores!;
}

function caseInfluence(
  fit: ChainFit,
  change: Change,
  [scores]: Rows,
  [slopes]: Rows[],
): Omit<Influence, keyof Scheme> {
  const metric = new Float64Array(scores.length);
  overNodes(change, fit, (subject, weight, [, [root]]) => (metric[subject] += weight * root ** 2));
  return {
    onEstimate: slopes.map(
      (slope, subject) => dot(slope, multiplyVector(fit.covariance!, slope)) / metric[subject] || 0,
    ),
    onLikelihood: Array.from(scores, (score, subject) => score ** 2 / metric[subject] || 0),
  };
}

function globalInfluence(
  fit: ChainFit,
  { change, kind }: Scheme,
  scores: Rows,
  slopes: Rows[],
): Omit<Influence, keyof Scheme> {
  const metric = zeros(scores.length, scores.length);
  overNodes(change, fit, (_, weight, [, root]) =>
    metric.forEach((row, at) => addScaled(row, weight * root[at], Float64Array.from(root))),
  );
  const { values, vectors } = eigendecomposition(
    metric,
    (all) => all.filter((eigenvalue) => eigenvalue > 1e-11 * all[0]).length,
  );
  const whiten = vectors.map((vector, at) => vector.map((part) => part / Math.sqrt(values[at])));
  const [white, mixed] = [
    scores,
    slopes.map((matrix) => Float64Array.from(transpose(matrix), sum)),
  ].map((rows) => innerProducts(whiten, transpose(rows)));
  const statistic = sum(white.map((column) => sum(column) ** 2));
  const taken = innerProducts(innerProducts(mixed, fit.covariance), mixed);
  const [largest = 0] = eigendecomposition(taken, () => 0).values;
  if (kind !== 'test') return { onEstimate: [largest], onLikelihood: [statistic] };
  // The score's variance is the metric, less what the gaps hide and what the fitted parameters take up.
  const variance = identity(whiten.length);
  const observed = innerProducts(white);
  overNodes(change, fit, (_, weight, [score]) => {
    const whitened = multiplyVector(whiten, Float64Array.from(score));
    variance.forEach((row, at) => addScaled(row, -weight * whitened[at], whitened));
  });
  variance.forEach((row, at) =>
    row.forEach((value, to) => (row[to] = value + observed[at][to] - taken[at][to])),
  );
  // A fitted variance is too small by the share of its observations that the mean used.
  const { family, response, size } = change.regression;
  const spare =
    family === 'gaussian'
      ? 1 -
        (size - 1) /
          fit.chain.values.filter((subjectValues) => !Number.isNaN(subjectValues[response])).length
      : 1;
  const weights = eigendecomposition(variance, () => 0).values.filter(
    (eigenvalue) => eigenvalue > 1e-9,
  );
  return {
    onEstimate: [largest],
    onLikelihood: [statistic],
    p: weights.length > 0 ? Math.exp(logUpperWeightedChiSquared(spare * statistic, weights)) : NaN,
  };
}

/** For one parameter: the derivatives of every scheme's scores, end to end. */
export const mixedDerivatives: Routine<
  Pick<ChainFit, 'chain' | 'parameters'> & { names: Names },
  Float64Array
> = {
  home: ['methods/clinical/missing-covariates/model/local-influence.js', 'mixedDerivatives'],
  prepare({ chain, parameters, names }) {
    const schemes = listSchemes(chain, names);
    const scoresAt = (point: Float64Array): number[] => {
      const state = stateAt(chain, point);
      return schemes.flatMap(({ change }) =>
        observedScores(change, state).flatMap((score) => [...score]),
      );
    };
    return (parameter) => partialDerivatives(scoresAt, parameters, parameter);
  },
};

/** @param derivatives From `mixedDerivatives`, for each parameter. */
export function localInfluence(fit: ChainFit, names: Names, derivatives: Rows): Influence[] {
  const n = fit.scores.length;
  let end = 0;
  return listSchemes(fit.chain, names).map((scheme) => {
    const scores = observedScores(scheme.change, fit);
    // [ω][subject][parameter]: the likelihood's mixed second derivatives.
    const slopes = scores.map(() => {
      end += n;
      return transpose(derivatives.map((row) => row.subarray(end - n, end)));
    });
    return {
      ...scheme,
      ...(scheme.kind === 'case'
        ? caseInfluence(fit, scheme.change, scores, slopes)
        : globalInfluence(fit, scheme, scores, slopes)),
    };
  });
}

/** The influence above which a case is flagged: so many SDs above the mean, or scaled MADs above the median. */
export function flagThreshold(values: number[], rule: 'sd' | 'mad', spreads: number): number {
  if (rule === 'sd') return mean(values) + spreads * standardDeviation(values);
  const median = quantile(values, 0.5);
  const deviations = values.map((value) => Math.abs(value - median));
  return median + spreads * MAD_TO_SD * quantile(deviations, 0.5);
}
