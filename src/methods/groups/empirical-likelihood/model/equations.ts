// The estimating equations of a linear mean. Each sums, over a subject's scans, the residual times an instrument.
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import { positionsByLabel, range } from '../../../../math/vectors.js';
import type { Design } from '../../../../stats/design/design.js';

export interface EquationSettings {
  equations: 'summed' | 'bases' | 'each-visit';
  /** Table columns, as the design spells them. */
  exogenous: readonly string[];
  predetermined: readonly string[];
}

export interface Equation {
  name: string;
  instrument: Float64Array;
}

/**
 * Leaves out those that follow from the ones before.
 * @param visits Each scan's, numbered from 0.
 */
export function listEquations(
  { columns, terms }: Design,
  subjects: readonly number[],
  visits: readonly number[],
  { equations, exogenous, predetermined }: EquationSettings,
): Equation[] {
  const scansOf = positionsByLabel(subjects);
  const waves = range(visits.reduce((most, visit) => Math.max(most, visit)) + 1);
  const all = columns.flatMap(({ name, values }, column): Equation[] => {
    const { variables } = terms.find((term) => term.columns.some(({ index }) => index === column))!;
    const isFixed = scansOf.every((scans) =>
      scans.every((scan) => values[scan] === values[scans[0]]),
    );
    const isAmong = (names: readonly string[]): boolean =>
      variables.every((variable) => names.includes(variable.column!));
    /** Whether its value at one visit is unrelated to the error at another. */
    const isClear = (at: number, error: number): boolean =>
      at === error ||
      isFixed ||
      isAmong(exogenous) ||
      (at > error && isAmong([...exogenous, ...predetermined]));
    const over = (label: string, counts: (at: number, error: number) => boolean): Equation => ({
      name: label,
      instrument: values.map((_, scan) =>
        scansOf[subjects[scan]].reduce(
          (sum, other) => sum + (counts(visits[other], visits[scan]) ? values[other] : 0),
          0,
        ),
      ),
    });
    if (equations === 'each-visit')
      return waves.flatMap((error) =>
        waves
          .filter((at) => (isFixed ? at === error : isClear(at, error)))
          .map((at) =>
            over(
              `${name} at visit ${at + 1}, with the residual at ${error + 1}`,
              (instrument, other) => instrument === at && other === error,
            ),
          ),
      );
    const same = { name, instrument: values };
    return equations === 'summed'
      ? [same]
      : [same, over(`${name} at other visits`, (at, error) => at !== error && isClear(at, error))];
  });
  const span = new OrthonormalBasis();
  return all.filter(({ instrument }) => span.add(instrument) > 0);
}
