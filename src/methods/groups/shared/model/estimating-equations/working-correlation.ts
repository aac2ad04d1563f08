// How one subject's visits are taken to correlate. Estimates follow geepack: least squares on the
// products of standardised residuals.
import { InputError } from '../../../../../common/errors.js';
import { labelDistinct, quantile, range } from '../../../../../math/vectors.js';

export type CorrelationKind =
  'independence' | 'exchangeable' | 'ar1' | 'continuous-ar1' | 'm-dependent' | 'unstructured';

export interface Visits {
  /** Ascending, and within a subject in order of time. */
  subjects: number[];
  /** Counted from 0. */
  visits: number[];
  times?: number[];
}

/** Two rows of one subject. Pairs of one class have one correlation. */
export interface Pair {
  first: number;
  second: number;
  class: number;
}

export interface WorkingCorrelation {
  /** Pairs that are not listed are uncorrelated. */
  pairs: Pair[];
  classes: number;
  /** One for each parameter. */
  names: string[];
  /** Improves `parameters` from each class's mean product and count, and writes each class's correlation. */
  update(
    means: Float64Array,
    counts: Float64Array,
    parameters: Float64Array,
    correlations: Float64Array,
  ): void;
}

const STRONGEST = 0.99;
const MOST_VISITS = 100;
const MOST_UNSTRUCTURED_VISITS = 12;

const bounded = (value: number, least = -STRONGEST): number =>
  Math.max(least, Math.min(STRONGEST, value));

function autoregressive(lags: number[], least: number): WorkingCorrelation['update'] {
  return (means, counts, parameters, correlations) => {
    let rho = Math.max(parameters[0] || 0.3, least);
    for (let step = 0; step < 3; step++) {
      let pull = 0;
      let stiffness = 0;
      lags.forEach((lag, at) => {
        const slope = lag * rho ** (lag - 1);
        pull += counts[at] * slope * (means[at] - rho ** lag);
        stiffness += counts[at] * slope * slope;
      });
      rho = bounded(rho + Math.max(-0.3, Math.min(0.3, pull / stiffness || 0)), least);
    }
    parameters[0] = rho;
    lags.forEach((lag, at) => (correlations[at] = rho ** lag));
  };
}

export function workingCorrelation(
  kind: CorrelationKind,
  { subjects, visits, times }: Visits,
  longestLag: number,
): WorkingCorrelation {
  const limit = kind === 'unstructured' ? MOST_UNSTRUCTURED_VISITS : MOST_VISITS;
  const most = visits.reduce((last, visit) => Math.max(last, visit + 1), 0);
  if (kind !== 'independence' && most > limit)
    throw new InputError(
      `There are ${most} different visits, and ${kind} takes at most ${limit}. Choose a simpler "correlation".`,
      'correlation',
    );
  const all =
    kind === 'independence'
      ? []
      : subjects.flatMap((subject, second) =>
          range(second - subjects.indexOf(subject)).map((back) => ({
            first: second - back - 1,
            second,
          })),
        );
  const clock = kind === 'continuous-ar1' ? times! : visits;
  const lagOf = ({ first, second }: Omit<Pair, 'class'>): number => clock[second] - clock[first];
  const used = all
    .filter((pair) => kind !== 'm-dependent' || lagOf(pair) <= longestLag)
    .sort(
      (a, b) =>
        (kind === 'unstructured' ? visits[a.first] - visits[b.first] : 0) || lagOf(a) - lagOf(b),
    );
  const keys = used.map((pair) =>
    kind === 'exchangeable'
      ? ''
      : kind === 'unstructured'
        ? `${visits[pair.first] + 1}_${visits[pair.second] + 1}`
        : String(lagOf(pair)),
  );
  const labels = labelDistinct(keys);
  const distinct = [...new Set(keys)];
  const shared = {
    pairs: used.map((pair, at) => ({ ...pair, class: labels[at] })),
    classes: distinct.length,
  };
  if (used.length > 0 && (kind === 'ar1' || kind === 'continuous-ar1')) {
    // In continuous time the parameter is the correlation across the median gap between visits.
    const unit =
      kind === 'ar1'
        ? 1
        : quantile(used.filter(({ first, second }) => second === first + 1).map(lagOf), 0.5);
    return {
      ...shared,
      names: ['correlation'],
      update: autoregressive(
        distinct.map((lag) => Number(lag) / unit),
        kind === 'ar1' ? -STRONGEST : 1e-3,
      ),
    };
  }
  return {
    ...shared,
    names: distinct.map((key) => (key ? `correlation_${key}` : 'correlation')),
    update: (means, _, parameters, correlations) =>
      means.forEach((value, at) => (correlations[at] = parameters[at] = bounded(value))),
  };
}
