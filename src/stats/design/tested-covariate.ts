// What a contrast is about, so that data can be plotted against it.
import { compareNaturally, shortNumber } from '../../common/wording.js';
import { range } from '../../math/vectors.js';
import type { Contrast } from './contrasts.js';
import type { Design, TermVariable } from './design.js';
import { findColumn, labelColumn, type Table, typedColumn } from './table.js';

/** With `levels`, each value is a place among those. */
export interface Covariate {
  name: string;
  values: Float64Array;
  levels?: string[];
}

export interface TestedCovariate extends Covariate {
  /** The factor that it interacts with. */
  by?: Covariate;
  /** The design's columns that have nothing to do with either. */
  others: number[];
}

/** A number with no more values than this stands for groups. */
const MOST_CODES = 2;

function asFactor(
  name: string,
  labels: readonly string[],
  order: readonly string[] = [],
): Covariate {
  const levels = [...new Set(labels)].sort(
    (first, second) =>
      order.indexOf(first) - order.indexOf(second) || compareNaturally(first, second),
  );
  return { name, levels, values: Float64Array.from(labels, (label) => levels.indexOf(label)) };
}

function asNumbers(name: string, values: Float64Array): Covariate {
  return new Set(values).size > MOST_CODES
    ? { name, values }
    : asFactor(
        name,
        Array.from(values, (value) => shortNumber(value, 6)),
      );
}

function fromTable(
  { column, isFactor, levels }: TermVariable,
  table: Table,
): Covariate | undefined {
  if (column === undefined || findColumn(table, column) === undefined) return undefined;
  const typed = isFactor ? undefined : typedColumn(table, column);
  return typed?.kind === 'number'
    ? asNumbers(column, typed.values)
    : asFactor(column, labelColumn(table, column).map(String), levels);
}

/** @param table The rows of the design. */
export function testedCovariate(
  design: Design,
  { name, weights }: Contrast,
  table: Table,
): TestedCovariate {
  const { columns, terms, rowCount } = design;
  const isWeighted = (index: number): boolean => weights.some((row) => row[index] !== 0);
  const tested = terms.filter((term) => term.columns.some(({ index }) => isWeighted(index)));
  const variables = new Map(
    tested.flatMap((term) =>
      term.variables.map((variable) => [variable.column ?? variable.key, variable]),
    ),
  );
  const involved = terms.filter((term) =>
    term.variables.some((variable) => variables.has(variable.column ?? variable.key)),
  );
  const kept = new Set(involved.flatMap((term) => term.columns.map(({ index }) => index)));
  const others = range(columns.length).filter(
    (index) => !kept.has(index) && !columns[index].image && new Set(columns[index].values).size > 1,
  );

  const found = [...variables.values()].map((variable) => fromTable(variable, table));
  if (
    found.length > 0 &&
    found.length <= 2 &&
    found.every((covariate) => covariate !== undefined)
  ) {
    const [first, by] = found.sort(
      (one, other) => Number('levels' in one) - Number('levels' in other),
    );
    if (!by || by.levels) return { ...first, by, others };
  }
  const regressor = new Float64Array(rowCount).map((_, row) =>
    columns.reduce((sum, { values }, at) => sum + weights[0][at] * values[row], 0),
  );
  if (new Set(regressor).size > 1)
    return { ...asNumbers(`regressor of ${name}`, regressor), others };
  return { name: '', values: regressor.fill(0), levels: ['All'], others };
}

/** Such as "group[b] − group[a]". */
export function describeWeights({ columns }: Design, row: readonly number[]): string {
  const parts = row.flatMap((weight, at) =>
    weight === 0
      ? []
      : `${weight < 0 ? '−' : '+'} ${Math.abs(weight) === 1 ? '' : `${shortNumber(Math.abs(weight))} × `}${columns[at].name}`,
  );
  return parts.join(' ').replace(/^\+ /, '');
}
