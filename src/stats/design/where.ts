import { InputError, type Warn } from '../../common/errors.js';
import { quote, suggest } from '../../common/wording.js';
import { literalText, parseExpression, type Expression } from './expression.js';
import { findColumn, labelColumn, parseNumber, textColumn, type Table } from './table.js';
import { evaluateNumbers } from './variables.js';

/** Undefined where a missing value leaves the answer open, as R's NA. */
type Truth = boolean | undefined;

const ORDERINGS: Record<string, (first: number, second: number) => boolean> = {
  '<': (first, second) => first < second,
  '<=': (first, second) => first <= second,
  '>': (first, second) => first > second,
  '>=': (first, second) => first >= second,
};

const not = (truth: Truth): Truth => (truth === undefined ? undefined : !truth);
const or = (first: Truth, second: Truth): Truth =>
  first || second || (first === undefined ? undefined : second);

class Filter {
  constructor(
    private readonly table: Table,
    private readonly warn: Warn,
  ) {}

  test(node: Expression): Truth[] {
    if (node.kind === 'unary' && node.operator === '!') return this.test(node.operand).map(not);
    if (node.kind === 'call' && node.name === 'is.na' && node.positional.length === 1) {
      return textColumn(this.table, node.positional[0].text).map((cell) => cell === undefined);
    }
    if (node.kind === 'binary') {
      const { operator, left, right } = node;
      if (operator === '|' || operator === '&') {
        const second = this.test(right);
        return this.test(left).map((first, row) =>
          operator === '|' ? or(first, second[row]) : not(or(not(first), not(second[row]))),
        );
      }
      if (operator === '==' || operator === '=') return this.equal(left, right);
      if (operator === '!=') return this.equal(left, right).map(not);
      if (operator in ORDERINGS) return this.compare(left, right, ORDERINGS[operator]);
      if (operator === 'in' && right.kind === 'call' && right.name === 'c') {
        const tests = right.positional.map((choice) => this.equal(left, choice));
        return this.table.rows.map((_, row) => tests.map((test) => test[row]).reduce(or, false));
      }
    }
    throw new InputError(
      `${quote(node.text)} is not a condition. Write one such as age >= 18, group == "patient" or site in c(1, 2).`,
    );
  }

  private compare(
    left: Expression,
    right: Expression,
    holds: (first: number, second: number) => boolean,
  ): Truth[] {
    const second = evaluateNumbers(right, this.table);
    return Array.from(evaluateNumbers(left, this.table), (first, row) =>
      Number.isNaN(first + second[row]) ? undefined : holds(first, second[row]),
    );
  }

  private equal(left: Expression, right: Expression): Truth[] {
    const { table } = this;
    if (left.kind === 'name' && right.kind === 'name' && table.columns.includes(right.name)) {
      const second = labelColumn(table, right.name);
      return labelColumn(table, left.name).map((first, row) =>
        first === undefined || second[row] === undefined ? undefined : first === second[row],
      );
    }
    // Unquoted, an identifier such as sub-01 parses as a subtraction.
    const isWord = /^\p{L}[\p{L}\p{N}_.-]*$/u.test(right.text);
    const startsWithColumn = findColumn(table, right.text.split('-')[0]) !== undefined;
    const text = literalText(right) ?? (isWord && !startsWithColumn ? right.text : undefined);
    if (left.kind !== 'name' || text === undefined) {
      return this.compare(left, right, (first, second) => first === second);
    }
    const cells = textColumn(table, left.name);
    const truths = cells.map((cell) =>
      cell === undefined
        ? undefined
        : cell === text || (right.kind === 'number' && parseNumber(cell, true) === right.value),
    );
    if (!truths.includes(true)) {
      const remedy = suggest(text, [...new Set(cells.filter((cell) => cell !== undefined))]);
      this.warn(`No row of ${table.source} has ${left.name} equal to ${quote(text)}. ${remedy}`);
    }
    return truths;
  }
}

/** Which rows pass a filter such as `visit == 1 & age >= 18`. A missing value fails it. */
export function filterRows(table: Table, filter: string, warn: Warn): boolean[] {
  const doubts: string[] = [];
  const truths = new Filter(table, (doubt) => doubts.push(doubt)).test(parseExpression(filter));
  if (!truths.includes(true)) {
    throw new InputError(
      doubts[0] ?? `No row of ${table.source} passes ${quote(filter)}. Loosen the filter.`,
    );
  }
  doubts.forEach((doubt) => warn(doubt));
  return truths.map((truth) => truth === true);
}
