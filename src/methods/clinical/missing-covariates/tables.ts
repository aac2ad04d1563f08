// The fit and its diagnostics, in the user's units.
import type { Records } from '../../../analysis/whole/method.js';
import { multiplyVector } from '../../../math/matrices.js';
import { logUpperT, tFromZ, zFromLogUpper } from '../../../math/probability/distributions.js';
import { dot, mean, quantile, standardDeviation, sum } from '../../../math/vectors.js';
import { PARTS } from './model/chain.js';
import { deletionMeasures } from './model/deletion.js';
import type { ChainFit } from './model/fit.js';
import type { Influence } from './model/local-influence.js';
import { conditionalResiduals } from './model/residuals.js';
import type { MissingOptions } from './options.js';
import type { MissingModel } from './specification.js';

const MAD_TO_SD = 1.4826;

export function coefficientTable(
  { chain, variables, fixed }: MissingModel,
  { parameters, covariance }: ChainFit,
  alpha: number,
): Records {
  return chain.regressions.flatMap(
    ({ part, family, response, uses, start, size }, which): Records => {
      const target = variables[response];
      const columns = [...fixed[which], ...uses.map((value) => variables[value])];
      const n = target.values.filter(Number.isFinite).length;
      // With complete data this is the t test of least squares.
      const df = family === 'gaussian' ? n - columns.length : Infinity;
      const reach = tFromZ(zFromLogUpper(Math.log(alpha / 2)), df);
      const rows = columns.map(({ name, spread }, at) => {
        const weights = new Float64Array(chain.size);
        if (at === 0)
          columns.forEach(
            (other, to) => (weights[start + to] = (-target.spread * other.centre) / other.spread),
          );
        weights[start + at] = target.spread / spread;
        const estimate = dot(weights, parameters) + (at === 0 ? target.centre : 0);
        const se = covariance
          ? Math.sqrt(dot(weights, multiplyVector(covariance, weights)) * (1 + columns.length / df))
          : NaN;
        const p = covariance ? 2 * Math.exp(logUpperT(Math.abs(estimate / se), df)) : NaN;
        return {
          part,
          response: target.name,
          quantity: name,
          estimate,
          se,
          lower: estimate - reach * se,
          upper: estimate + reach * se,
          p,
        };
      });
      if (family !== 'gaussian') return rows;
      return [
        ...rows,
        {
          part,
          response: target.name,
          quantity: 'variance',
          estimate: Math.exp(parameters[start + size - 1]) * target.spread ** 2,
        },
      ];
    },
  );
}

export function caseTable(
  { variables: [{ spread }] }: MissingModel,
  fit: ChainFit,
  ids: readonly string[],
): Records {
  const measures = Object.entries(deletionMeasures(fit));
  return conditionalResiduals(fit).map(({ first, second, firstError, secondError }, row) => ({
    id: ids[row],
    gaps: fit.chain.values[row].filter(Number.isNaN).length,
    ...Object.fromEntries(
      measures.flatMap(([name, parts]): [string, number][] => [
        [name, sum(parts.map((part) => part[row]))],
        ...PARTS.map((part, at): [string, number] => [`${name}_${part}`, parts[at][row]]),
      ]),
    ),

    residual1: spread * first,
    residual2: spread * second,
    standardised1: first / firstError,
    standardised2: second / secondError,
  }));
}

export function influenceTable(
  all: readonly Influence[],
  ids: readonly string[],
  { flagRule, flagAbove }: MissingOptions,
): Records {
  const barOf = (values: number[]): number => {
    if (flagRule === 'sd') return mean(values) + flagAbove * standardDeviation(values);
    const median = quantile(values, 0.5);
    return (
      median +
      flagAbove *
        MAD_TO_SD *
        quantile(
          values.map((value) => Math.abs(value - median)),
          0.5,
        )
    );
  };
  return all
    .filter(({ kind }) => kind === 'case')
    .flatMap(({ name, onEstimate, onLikelihood }) => {
      const [first, second] = [onEstimate, onLikelihood].map(barOf);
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
