// Conditional residuals. The first averages the mean over the gaps given the other covariates;
// the second also given the outcome and what is missing.
import { range, sum } from '../../../../math/vectors.js';
import { type Chain, termOf } from './chain.js';
import { complete, type Completions, expectation } from './completions.js';
import type { ChainFit } from './fit.js';

const OUTCOME_POINTS = 16;

export function givenCovariates(
  { regressions, values }: Chain,
  subject: number,
  parameters: Float64Array,
): Completions {
  return complete(
    regressions.filter(({ part }) => part === 'covariates'),
    subject,
    values[subject],
    parameters,
  );
}

export function residualOf(
  { regressions: [outcome] }: Chain,
  subject: number,
  completions: Completions,
  parameters: Float64Array,
): number {
  return expectation(
    completions,
    (values) => values[0] - termOf(outcome, subject, values, parameters).mean,
  );
}

/** Equally spaced, and covering all that the outcome is likely to be. */
function outcomeGrid(family: string, mean: number, spread: number): number[] {
  if (family === 'binomial') return [0, 1];
  if (family === 'gaussian')
    return range(OUTCOME_POINTS + 1).map((at) => mean + 13 * spread * (at / OUTCOME_POINTS - 0.5));
  const low = Math.max(0, Math.floor(mean - 7 * spread));
  const high = mean + 10 * spread + 5;
  const stride = Math.ceil((high - low) / (4 * OUTCOME_POINTS));
  return range((high - low) / stride).map((at) => low + stride * at);
}

/** The first residual and its variance; then the mean of each residual, and the second's variance, given the pattern of gaps too. */
export function residualLaws(
  chain: Chain,
  subject: number,
  parameters: Float64Array,
): Record<'first' | 'firstVariance' | 'firstMean' | 'secondMean' | 'secondVariance', number> {
  const { regressions } = chain;
  const seen = chain.values[subject];
  const prior = givenCovariates(chain, subject, parameters);
  const first = residualOf(chain, subject, prior, parameters);
  const centre = seen[0] - first;
  const firstVariance = expectation(prior, (completed) => {
    const term = termOf(regressions[0], subject, completed, parameters);
    return term.variance + (term.mean - centre) ** 2;
  });
  const outcomes = outcomeGrid(regressions[0].family, centre, Math.sqrt(firstVariance));
  const others = outcomes.map((outcome) =>
    complete(regressions, subject, seen.with(0, outcome), parameters),
  );
  const largest = Math.max(...others.map(({ logLikelihood }) => logLikelihood));
  const weights = others.map((completion) => Math.exp(completion.logLikelihood - largest));
  const meanOf = (values: number[]): number =>
    sum(values.map((value, at) => weights[at] * value)) / sum(weights);
  const seconds = others.map((completion) => residualOf(chain, subject, completion, parameters));
  const secondMean = meanOf(seconds);
  return {
    first,
    firstVariance,
    secondMean,
    firstMean: meanOf(outcomes) - centre,
    secondVariance: meanOf(seconds.map((secondResidual) => (secondResidual - secondMean) ** 2)),
  };
}

export type Residuals = Record<
  'first' | 'second' | 'firstStandardised' | 'secondStandardised',
  number
>;

export function conditionalResiduals(
  { chain, parameters, completions }: ChainFit,
  subject: number,
): Residuals {
  const { first, firstVariance, secondVariance } = residualLaws(chain, subject, parameters);
  const second = residualOf(chain, subject, completions[subject], parameters);
  return {
    first,
    second,
    firstStandardised: first / Math.sqrt(firstVariance),
    secondStandardised: second / Math.sqrt(secondVariance),
  };
}
