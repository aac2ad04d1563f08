// Headlines, and warnings of what the chains showed.
import { type Result } from '../../../analysis/method.js';
import type { Warn } from '../../../common/errors.js';
import { counted, listSome } from '../../../common/wording.js';
import {
  type Convergence,
  hasConverged,
  LEAST_ESS,
  MOST_RHAT,
  worstOf,
} from '../../../stats/resampling/chains.js';
import { describeErrorsRows } from '../shared/model/error-choices.js';
import type { BayesianTables } from './model/tables.js';

const describe = ({ rhat, ess }: Convergence): string =>
  `R-hat up to ${rhat.toFixed(3)}, effective sample size down to ${Math.floor(ess)}`;

export function describeOutcome(tables: BayesianTables, warn: Warn): Result<BayesianTables> {
  const { global, clusters, correlations, noise, errors } = tables;
  const convergence = {
    effects: worstOf(global),
    clusters: worstOf(clusters),
    correlations: worstOf(correlations),
    noise: worstOf(noise),
  };
  const wanted = `R-hat should be at most ${MOST_RHAT}, and the size at least ${LEAST_ESS}`;
  const unsettled = new Set(global.filter(({ converged }) => !converged).map(({ tract }) => tract));
  if (unsettled.size > 0)
    warn(
      `The chains have not converged for the effects in ${listSome([...unsettled])} (${describe(convergence.effects)}; ${wanted}). Do not report these bands or decisions yet: raise "warmup" and "draws".`,
    );
  const others = (['clusters', 'correlations', 'noise'] as const)
    .filter((key) => !hasConverged(convergence[key]))
    .map((key) => `${key} (${describe(convergence[key])})`);
  if (others.length > 0)
    warn(
      `The chains have not converged for ${others.join('; ')}. ${wanted}. Take rows that miss this, and co-clustering, as exploratory.`,
    );

  const names = [...new Set(global.map(({ contrast }) => contrast))];
  const found = names.map((name) =>
    global.filter(({ contrast, significant_nodes }) => contrast === name && significant_nodes > 0),
  );
  const findings = names.map((name, at) => {
    const places = found[at].map(
      ({ tract, metric, significant_nodes }) =>
        `${tract} ${metric} (${counted(significant_nodes, 'node')})`,
    );
    return `${name}: ${places.length > 0 ? `significant in ${listSome(places)}` : 'no significant node'}.`;
  });
  findings.push(...describeErrorsRows(errors));
  const state = unsettled.size > 0 ? 'have NOT converged' : 'have converged';
  findings.push(`The effects' chains ${state}: ${describe(convergence.effects)}.`);
  const results = {
    contrasts: Object.fromEntries(
      names.map((name, at) => [
        name,
        found[at].map(({ tract, metric, significant_nodes }) => ({
          tract,
          metric,
          significant_nodes,
        })),
      ]),
    ),
    convergence: Object.fromEntries(
      Object.entries(convergence)
        .filter(([, { rhat }]) => !Number.isNaN(rhat))
        .map(([key, diagnostics]) => [
          key,
          { ...diagnostics, converged: hasConverged(diagnostics) },
        ]),
    ),
    ...(errors.length > 0 && { errors }),
  };
  return { tables, results, findings };
}
