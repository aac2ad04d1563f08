// The fit and its diagnostics, in the user's units.
import { type Records } from '../../../analysis/method.js';
import { sum } from '../../../math/vectors.js';
import type { CaseDiagnostics } from './model/cases.js';
import { PARTS } from './model/chain.js';
import { coefficientsOf, residualVariance } from './model/coefficients.js';
import type { ChainFit } from './model/fit.js';
import { flagThreshold, type Influence } from './model/local-influence.js';
import type { MissingOptions } from './options.js';
import type { MissingModel } from './specification.js';

export function coefficientTable(
  { chain, variables, fixed }: MissingModel,
  fit: ChainFit,
  alpha: number,
): Records {
  return chain.regressions.flatMap((regression, which): Records => {
    const response = variables[regression.response];
    const columns = [...fixed[which], ...regression.uses.map((value) => variables[value])];
    const labels = { part: regression.part, response: response.name };
    const rows = coefficientsOf(fit, regression, response, columns, alpha).map(
      (coefficient, at) => ({ ...labels, quantity: columns[at].name, ...coefficient }),
    );
    if (regression.family !== 'gaussian') return rows;
    return [
      ...rows,
      { ...labels, quantity: 'variance', estimate: residualVariance(fit, regression, response) },
    ];
  });
}

export function caseTable(
  { chain, variables: [{ spread }] }: MissingModel,
  cases: readonly CaseDiagnostics[],
  ids: readonly string[],
): Records {
  return cases.map(({ deletion, residuals }, row) => ({
    id: ids[row],
    gaps: chain.values[row].filter(Number.isNaN).length,
    ...Object.fromEntries(
      Object.entries(deletion).flatMap(([name, parts]): [string, number][] => [
        [name, sum(parts)],
        ...PARTS.map((part, at): [string, number] => [`${name}_${part}`, parts[at]]),
      ]),
    ),
    residual1: spread * residuals.first,
    residual2: spread * residuals.second,
    standardised1: residuals.firstStandardised,
    standardised2: residuals.secondStandardised,
  }));
}

export function influenceTable(
  all: readonly Influence[],
  ids: readonly string[],
  { flagRule, flagAbove }: MissingOptions,
): Records {
  return all
    .filter(({ kind }) => kind === 'case')
    .flatMap(({ name, onEstimate, onLikelihood }) => {
      const [first, second] = [onEstimate, onLikelihood].map((values) =>
        flagThreshold(values, flagRule, flagAbove),
      );
      return ids.map((id, row) => ({
        id,
        quantity: name,
        on_estimate: onEstimate[row],
        on_likelihood: onLikelihood[row],
        estimate_flag: Number(onEstimate[row] > first),
        likelihood_flag: Number(onLikelihood[row] > second),
      }));
    });
}
