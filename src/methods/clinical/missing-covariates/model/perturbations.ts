// The small changes to the model whose influence is measured (Shi 2008, chapter 3).
import { quantile } from '../../../../math/vectors.js';
import { type Chain, type Regression, slopeOn, type Term } from './chain.js';

/** It adds ω times each of its `parts` to a regression's predictor; or without them scales its precision by 1 + ω. */
export interface Change {
  regression: Regression;
  parts?: (subject: number, values: readonly number[], parameters: Float64Array) => number[];
}

export interface Scheme {
  name: string;
  change: Change;
  /** Each subject has an ω of their own; or all share them, and the result is a test or a mere size. */
  kind: 'case' | 'test' | 'sensitivity';
}

/** The complete-data score of each ω, and a root of their information. */
export function scoreOf(
  { parts }: Change,
  { slope, variance, weight }: Term,
  ...at: Parameters<NonNullable<Change['parts']>>
): [score: number[], root: number[]] {
  if (!parts) return [[(1 - slope ** 2 * variance) / 2], [Math.SQRT1_2]];
  const derivatives = parts(...at);
  return [
    derivatives.map((part) => part * slope),
    derivatives.map((part) => part * Math.sqrt(weight)),
  ];
}

/** Powers 2 to 4, and quartic pieces from the quartiles on. Undefined for a variable of few values. */
function bendsOf(sample: number[]): ((value: number) => number[]) | undefined {
  if (new Set(sample).size < 10) return undefined;
  const knots = [...new Set([0.25, 0.5, 0.75].map((share) => quantile(sample, share)))];
  return (value) => [
    value ** 2,
    value ** 3,
    value ** 4,
    ...knots.map((knot) => Math.max(0, value - knot) ** 4),
  ];
}

/** Of a subject's values, and of the outcome's fixed columns. */
export type Names = Record<'values' | 'fixed', readonly string[]>;

export function listSchemes({ regressions, values: seen }: Chain, names: Names): Scheme[] {
  const [outcome] = regressions;
  const schemes: Scheme[] =
    outcome.family === 'gaussian'
      ? [{ name: "the outcome's variance", kind: 'case', change: { regression: outcome } }]
      : [];
  const missingness = regressions.filter(({ part }) => part === 'missingness');
  regressions
    .filter(({ part }) => part === 'covariates')
    .forEach((regression, place) => {
      const { response } = regression;
      const name = names.values[regression.response];
      const add = (
        title: string,
        kind: Scheme['kind'],
        target: Regression,
        parts: Change['parts'],
      ): void => void schemes.push({ name: title, kind, change: { regression: target, parts } });
      add(`the value of ${name}`, 'case', outcome, (_, __, parameters) => [
        slopeOn(outcome, response, parameters),
      ]);
      add(`the mean of ${name}`, 'case', regression, () => [1]);
      add(`the missingness of ${name}`, 'case', missingness[place], (_, values) => [
        values[response],
      ]);
      if (!missingness[place].uses.includes(response))
        add(`${name} is missing at random`, 'sensitivity', missingness[place], (_, values) => [
          values[response],
        ]);
      const bends = bendsOf(
        seen.map((subjectValues) => subjectValues[response]).filter(Number.isFinite),
      );
      if (bends)
        add(`the outcome is linear in ${name}`, 'test', outcome, (_, values) =>
          bends(values[response]),
        );
      names.fixed.forEach((other, column) => {
        const bends = bendsOf(regression.fixed.map((row) => row[column]));
        if (bends)
          add(`${name} is linear in ${other}`, 'test', regression, (subject) =>
            bends(regression.fixed[subject][column]),
          );
      });
    });
  return schemes;
}
