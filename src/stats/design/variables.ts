// Turns one variable of a formula, such as `log(age)` or `factor(site)`, into numbers or levels.
import { InputError } from '../../common/errors.js';
import { compareNaturally, quote, suggest } from '../../common/wording.js';
import { naturalSplineBasis, polynomialBasis } from '../../math/bases.js';
import { dot, mean } from '../../math/vectors.js';
import { BY_SUBJECT, literalText, type Expression } from './expression.js';
import { subjectMeans } from './subject-means.js';
import { labelColumn, typedColumn, type Table } from './table.js';

export type Variable =
  | { kind: 'numbers'; columns: Float64Array[] }
  | { kind: 'factor'; levels: string[]; values: string[] };

type Call = Expression & { kind: 'call' };

function centre(values: Float64Array): Float64Array {
  const average = mean(values);
  return values.map((value) => value - average);
}

function standardise(values: Float64Array): Float64Array {
  const centred = centre(values);
  const deviation = Math.sqrt(dot(centred, centred) / (values.length - 1));
  return centred.map((value) => value / deviation);
}

const TRANSFORMS = new Map<string, (values: Float64Array) => Float64Array>([
  ['I', (values) => values],
  ['center', centre],
  ['scale', standardise],
  ...(['log', 'log2', 'log10', 'exp', 'sqrt', 'abs'] as const).map(
    (name) => [name, (values: Float64Array) => values.map((x) => Math[name](x))] as const,
  ),
]);

const BASES = new Map([
  ['poly', { setting: 'degree', build: polynomialBasis }],
  ['ns', { setting: 'df', build: naturalSplineBasis }],
]);

const ARITHMETIC: Record<string, (first: number, second: number) => number> = {
  '+': (first, second) => first + second,
  '-': (first, second) => first - second,
  '*': (first, second) => first * second,
  '/': (first, second) => first / second,
  '^': (first, second) => first ** second,
};

const MAX_BASIS_SIZE = 20;

/** A call's data, and its one setting if it has one. */
function callArguments(call: Call, setting?: string): [Expression, Expression | undefined] {
  const given = [...call.positional, ...call.named.values()];
  const known = [...call.named.keys()].every((name) => name === setting);
  if (known && call.positional.length > 0 && given.length <= (setting ? 2 : 1)) {
    return [given[0], given[1]];
  }
  const usage = `${call.name}(column${setting ? `, ${setting} = ...` : ''})`;
  throw new InputError(`${quote(call.text)} has the wrong arguments. Write ${usage}.`);
}

/** `between(x, subject)` is the subject's mean of x, and `within(x, subject)` is x less that. */
function splitBySubject(call: Call, table: Table): Float64Array {
  const [data, subject] = call.positional;
  if (call.positional.length !== 2 || call.named.size > 0 || subject.kind !== 'name') {
    throw new InputError(
      `${quote(call.text)} has the wrong arguments. Write ${call.name}(column, subject), with the column that names each row's subject.`,
    );
  }
  const values = evaluateNumbers(data, table);
  const means = subjectMeans(values, labelColumn(table, subject.name));
  if (call.name === 'between') return means;
  const changes = values.map((value, row) => value - means[row]);
  if (changes.some((change) => change !== 0)) return changes;
  throw new InputError(
    `${table.source}: ${data.text} never varies within a ${quote(subject.name)} in the rows that are used, so ${call.text} is always 0. Use ${data.text} by itself.`,
  );
}

/** Arithmetic on columns. Missing values give NaN. */
export function evaluateNumbers(node: Expression, table: Table): Float64Array {
  if (node.kind === 'number') return new Float64Array(table.rows.length).fill(node.value);
  if (node.kind === 'name') {
    const column = typedColumn(table, node.name);
    if (column.kind === 'number') return column.values;
    throw new InputError(
      `${table.source}: column ${quote(node.name)} holds text, so it cannot be used as a number. Use it by itself.`,
    );
  }
  if (node.kind === 'unary' && node.operator !== '!') {
    const sign = node.operator === '-' ? -1 : 1;
    return evaluateNumbers(node.operand, table).map((value) => sign * value);
  }
  if (node.kind === 'binary' && node.operator in ARITHMETIC) {
    const left = evaluateNumbers(node.left, table);
    const right = evaluateNumbers(node.right, table);
    return left.map((value, row) => ARITHMETIC[node.operator](value, right[row]));
  }
  if (node.kind !== 'call' || node.name === 'factor' || BASES.has(node.name)) {
    throw new InputError(`${quote(node.text)} is not a number. Use columns, + - * / ^ and log().`);
  }
  if (BY_SUBJECT.includes(node.name)) return splitBySubject(node, table);
  const transform = TRANSFORMS.get(node.name);
  if (transform) return transform(evaluateNumbers(callArguments(node)[0], table));
  const remedy = suggest(node.name, [
    ...TRANSFORMS.keys(),
    ...BASES.keys(),
    ...BY_SUBJECT,
    'factor',
  ]);
  throw new InputError(`There is no function ${quote(node.name)}. ${remedy}`);
}

function finiteNumbers(node: Expression, table: Table): Float64Array {
  const values = evaluateNumbers(node, table);
  const row = values.findIndex((value) => !Number.isFinite(value));
  if (row < 0) return values;
  throw new InputError(
    `${table.source}, line ${table.rows[row].line}: ${node.text} is ${values[row]}. Correct the value, or change the formula.`,
  );
}

function factor(table: Table, name: string, reference?: Expression): Variable {
  const values = labelColumn(table, name) as string[];
  const levels = [...new Set(values)].sort(
    (a, b) => Number(a) - Number(b) || compareNaturally(a.toLowerCase(), b.toLowerCase()),
  );
  const folded = levels.map((level) =>
    level
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\s+|\.$/g, ''),
  );
  const twin = folded.findIndex((level, index) => folded.indexOf(level) !== index);
  if (twin >= 0) {
    const { line } = table.rows[values.indexOf(levels[twin])];
    const other = levels[folded.indexOf(folded[twin])];
    throw new InputError(
      `${table.source}, line ${line}, column ${quote(name)}: ${quote(levels[twin])} and ${quote(other)} differ only in case, spacing or a full stop. Spell them alike, or rename one.`,
    );
  }
  if (levels.length < 2) {
    throw new InputError(
      `${table.source}: ${quote(name)} is ${quote(levels[0])} in every row that is used. Remove it from the formula.`,
    );
  }
  if (!reference) return { kind: 'factor', levels, values };
  const first = literalText(reference) ?? reference.text;
  if (!levels.includes(first)) {
    throw new InputError(`${quote(name)} has no level ${quote(first)}. ${suggest(first, levels)}`);
  }
  return { kind: 'factor', levels: [first, ...levels.filter((level) => level !== first)], values };
}

/** The table must have no missing value in the columns that `node` reads. */
export function evaluateVariable(node: Expression, table: Table): Variable {
  if (node.kind === 'name' && typedColumn(table, node.name).kind === 'text') {
    return factor(table, node.name);
  }
  if (node.kind === 'call' && node.name === 'factor') {
    const [column, reference] = callArguments(node, 'ref');
    return factor(table, column.text, reference);
  }
  const basis = node.kind === 'call' && BASES.get(node.name);
  if (!basis) return { kind: 'numbers', columns: [finiteNumbers(node, table)] };

  const [data, setting] = callArguments(node, basis.setting);
  const size = setting?.kind === 'number' ? setting.value : NaN;
  if (!Number.isInteger(size) || size < 1 || size > MAX_BASIS_SIZE) {
    throw new InputError(
      `${quote(node.text)} needs a ${basis.setting} from 1 to ${MAX_BASIS_SIZE}, such as ${node.name}(${data.text}, 3).`,
    );
  }
  const columns = basis.build(finiteNumbers(data, table), size);
  if (columns.length === size) return { kind: 'numbers', columns };
  throw new InputError(
    `${table.source} has too few distinct values for ${node.text}. Lower its ${basis.setting}.`,
  );
}
