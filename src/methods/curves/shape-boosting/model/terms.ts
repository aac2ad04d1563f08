// The terms that boosting chooses among.
import { InputError } from '../../../../common/errors.js';
import { quote } from '../../../../common/wording.js';
import { curvedColumns } from '../../../../math/b-splines.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import { type Rows, transpose } from '../../../../math/matrices.js';
import { termName } from '../../../../stats/design/contrasts.js';
import type { Design, DesignTerm } from '../../../../stats/design/design.js';

export interface BoostedTerm {
  name: string;
  rows: Rows;
  /** What its effect is drawn against. */
  values: (string | number)[];
}

const SMOOTH_COLUMNS = 10;

function without(columns: Rows, others: Rows): Rows {
  const span = OrthonormalBasis.of(others);
  return transpose(
    columns.map((column) => column.slice()).map((column) => (span.removeFrom(column), column)),
  );
}

/** Each term is free of those that it contains, and a smooth one of its straight part. The first is the intercept. */
export function boostedTerms(design: Design, smooth: readonly string[]): BoostedTerm[] {
  const columnsOf = ({ columns }: DesignTerm): Rows =>
    columns.map(({ index }) => design.columns[index].values);
  const terms = design.terms.map((term): BoostedTerm => {
    const margins = design.terms.filter(
      (otherTerm) =>
        otherTerm !== term &&
        otherTerm.variables.every(({ key }) => term.variables.some((other) => other.key === key)),
    );
    const columns = columnsOf(term);
    const [variable] = term.variables;
    const levelAt = (row: number): string =>
      term.columns[columns.findIndex((indicator) => indicator[row] === 1)]?.levels[0] ??
      variable.levels![0];
    return {
      name: variable ? termName(design, term) : 'intercept',
      rows: without(columns, margins.flatMap(columnsOf)),
      values: Array.from(columns[0], (value, row) =>
        term.variables.length === 1 && variable.isFactor ? levelAt(row) : value,
      ),
    };
  });
  const curves = smooth.map((name): BoostedTerm => {
    const values = design.columns.find((column) => column.name === name)?.values;
    if (!values || new Set(values).size < 4)
      throw new InputError(
        `${quote(name)} is not a numeric term of the formula with four values or more. Add it there, or take it out of "smooth-terms".`,
        'smoothTerms',
      );
    const columns = curvedColumns(values, SMOOTH_COLUMNS, [
      Math.min(...values),
      Math.max(...values),
    ]);
    return {
      name: `smooth ${name}`,
      values: [...values],
      rows: without(columns, [design.columns[0].values, values]),
    };
  });
  return [...terms, ...curves];
}
