import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { type Expression, expressionKey, namesIn } from './expression.js';
import { type Formula, type Term, termKey } from './formula.js';
import type { Table } from './table.js';
import { evaluateVariable, type Variable } from './variables.js';

export interface DesignColumn {
  name: string;
  /** With `image`, these multiply the image's value at each location. */
  values: Float64Array;
  image?: string;
}

export interface TermVariable {
  /** As the formula spells it, such as `factor(site)`. */
  key: string;
  /** The one table column that it is made of, such as `site`. */
  column?: string;
  /** The columns and images whose values it is made of. None in a ready-made matrix. */
  reads: string[];
  /** A factor's levels, reference first, or the numbers of a basis's columns. */
  levels?: string[];
  isFactor: boolean;
}

export interface DesignTerm {
  /** None for the intercept. */
  variables: TermVariable[];
  /** The term's design columns, each with the level of every variable ('' if it has none). */
  columns: { index: number; levels: string[] }[];
}

export interface Design {
  rowCount: number;
  columns: DesignColumn[];
  terms: DesignTerm[];
}

const MAX_COLUMNS = 1000;

interface CodedColumn extends DesignColumn {
  levels: string[];
}

/** Treatment coding, or with `full` one indicator for every level. */
function codeVariable(key: string, variable: Variable, full: boolean): CodedColumn[] {
  if (variable.kind === 'factor') {
    return variable.levels.slice(full ? 0 : 1).map((level) => ({
      name: `${key}[${level}]`,
      values: Float64Array.from(variable.values, (value) => Number(value === level)),
      levels: [level],
    }));
  }
  const several = variable.columns.length > 1;
  return variable.columns.map((values, index) => ({
    name: several ? `${key}[${index + 1}]` : key,
    values,
    levels: [several ? String(index + 1) : ''],
  }));
}

function multiply(first: CodedColumn[], second: CodedColumn[]): CodedColumn[] {
  requireColumnCount(first.length * second.length);
  return second.flatMap((b) =>
    first.map((a) => {
      if (a.image !== undefined && b.image !== undefined) {
        throw new InputError(
          `${a.name}:${b.name} multiplies two image covariates. Give their product as one image.`,
        );
      }
      return {
        name: `${a.name}:${b.name}`,
        values: a.values.map((value, row) => value * b.values[row]),
        levels: [...a.levels, ...b.levels],
        image: a.image ?? b.image,
      };
    }),
  );
}

function requireColumnCount(count: number): void {
  if (count <= MAX_COLUMNS) return;
  throw new InputError(`The design has over ${MAX_COLUMNS} columns. Use fewer terms or levels.`);
}

/** Codes a formula as R does. `images` names the image-valued covariates. */
export function buildDesign(
  formula: Formula,
  table: Table,
  images: readonly string[] = [],
): Design {
  const rowCount = table.rows.length;
  const ones = new Float64Array(rowCount).fill(1);
  const design: Design = { rowCount, columns: [], terms: [] };
  const addTerm = (variables: TermVariable[], coded: CodedColumn[]): void => {
    const columns = coded.map(({ levels, ...column }) => ({
      index: design.columns.push(column) - 1,
      levels,
    }));
    requireColumnCount(design.columns.length);
    design.terms.push({ variables, columns });
  };

  const present = new Set(formula.terms.map(termKey));
  if (formula.intercept) {
    present.add(termKey([]));
    addTerm([], [{ name: 'intercept', values: ones, levels: [] }]);
  }

  const code = (node: Expression, term: Term): [TermVariable, CodedColumn[]] => {
    const key = expressionKey(node);
    const names = [...new Set(namesIn(node))];
    const reads = namesIn(node, false);
    if (names.some((name) => images.includes(name))) {
      if (node.kind === 'name') {
        return [
          { key, reads, isFactor: false },
          [{ name: key, values: ones, levels: [''], image: key }],
        ];
      }
      throw new InputError(
        `${quote(node.text)} transforms an image covariate. Transform the images beforehand.`,
      );
    }
    const variable = evaluateVariable(node, table);
    const isFactor = variable.kind === 'factor';
    // A factor keeps all its levels when nothing else in the model stands for their sum.
    const margin = termKey(term.filter((other) => other !== node));
    const coded = codeVariable(key, variable, !present.has(margin));
    if (isFactor) present.add(margin);
    const numbered = coded.length > 1 ? coded.map(({ levels }) => levels[0]) : undefined;
    const column = names.length === 1 ? names[0] : undefined;
    return [{ key, column, reads, levels: isFactor ? variable.levels : numbered, isFactor }, coded];
  };

  for (const term of formula.terms) {
    const coded = term.map((node) => code(node, term));
    addTerm(
      coded.map(([variable]) => variable),
      coded.map(([, columns]) => columns).reduce(multiply),
    );
  }
  return design;
}

/** A ready-made matrix, one row an observation. Columns are named ev1, ev2...; images follow. */
export function designFromMatrix(
  matrix: readonly number[][],
  images: readonly string[] = [],
): Design {
  const columns: DesignColumn[] = [
    ...matrix[0].map((_, index) => ({
      name: `ev${index + 1}`,
      values: Float64Array.from(matrix, (row) => row[index]),
    })),
    ...images.map((image) => ({ name: image, values: Float64Array.from(matrix, () => 1), image })),
  ];
  requireColumnCount(columns.length);
  const terms = columns.map(({ name }, index) => ({
    variables: [{ key: name, reads: [], isFactor: false }],
    columns: [{ index, levels: [''] }],
  }));
  return { rowCount: matrix.length, columns, terms };
}

/** The levels from which the others are measured, such as `site[a]`. */
export function referenceLevels({ terms }: Design): string[] {
  const references = terms.flatMap(({ variables, columns }) =>
    variables.flatMap(({ key, levels, isFactor }, at) =>
      isFactor && columns.every((column) => column.levels[at] !== levels![0])
        ? `${key}[${levels![0]}]`
        : [],
    ),
  );
  return [...new Set(references)];
}
