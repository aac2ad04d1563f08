import { InputError, type Warn } from '../../common/errors.js';
import { quote, suggest } from '../../common/wording.js';
import { mean } from '../../math/vectors.js';
import type { Design, DesignTerm, TermVariable } from './design.js';
import { type Expression, expressionKey, parseExpression } from './expression.js';
import { parseNumber } from './table.js';

export interface Contrast {
  name: string;
  kind: 't' | 'F';
  /** One row of weights on the design's columns for t; one or more for F. */
  weights: number[][];
}

/** An expression, a row of weights, or a list of either for a joint test. */
export type ContrastSpec = string | number[] | (string | number[])[];

function variableName(design: Design, variable: TermVariable): string {
  const rivals = design.terms
    .flatMap(({ variables }) => variables)
    .some(({ key, column }) => column === variable.column && key !== variable.key);
  return rivals ? variable.key : (variable.column ?? variable.key);
}

/** A term's shortest unambiguous name: `site` for `factor(site)`. */
export function termName(design: Design, { variables }: DesignTerm): string {
  return variables.map((variable) => variableName(design, variable)).join(':') || 'intercept';
}

function unitRow(design: Design, index?: number): number[] {
  return design.columns.map((_, column) => Number(column === index));
}

/** The rows that test a whole term. A factor that keeps all its levels is tested for differences. */
function termRows(design: Design, { variables, columns }: DesignTerm): number[][] {
  const rows = columns.map(({ index }) => unitRow(design, index));
  const [only] = variables;
  if (variables.length !== 1 || !only.isFactor || rows.length !== only.levels?.length) return rows;
  return rows.slice(1).map((row) => row.map((weight, column) => weight - rows[0][column]));
}

function interactionParts(node: Expression): Expression[] {
  if (node.kind !== 'binary' || node.operator !== ':') return [node];
  return [...interactionParts(node.left), ...interactionParts(node.right)];
}

function constantValue(node: Expression): number | undefined {
  if (node.kind === 'number') return node.value;
  if (node.kind === 'unary' && node.operator === '-') {
    const value = constantValue(node.operand);
    return value === undefined ? undefined : -value;
  }
  if (node.kind !== 'binary' || node.operator !== '/') return undefined;
  const left = constantValue(node.left);
  const right = constantValue(node.right);
  return left === undefined || right === undefined ? undefined : left / right;
}

/** Reads the expressions of one contrast. */
class ContrastReader {
  /** For each treatment-coded factor that was named, the sum of the weights on its levels. */
  readonly levelSums = new Map<TermVariable, number>();

  constructor(private readonly design: Design) {}

  /** A term's name gives all its rows; anything else gives one. */
  rows(node: Expression): number[][] {
    const parts = interactionParts(node);
    if (parts.every(({ kind }) => kind === 'name' || kind === 'call')) {
      return termRows(this.design, this.findTerm(node, parts).term);
    }
    return [this.weigh(node, 1)];
  }

  private weigh(node: Expression, factor: number): number[] {
    if (node.kind === 'unary' && node.operator !== '!') {
      return this.weigh(node.operand, node.operator === '-' ? -factor : factor);
    }
    if (node.kind === 'binary' && node.operator !== ':') {
      const { operator, left, right } = node;
      if (operator === '+' || operator === '-') {
        const second = this.weigh(right, operator === '-' ? -factor : factor);
        return this.weigh(left, factor).map((weight, column) => weight + second[column]);
      }
      const before = constantValue(left);
      const after = constantValue(right);
      if (operator === '*' && before !== undefined) return this.weigh(right, factor * before);
      if (operator === '*' && after !== undefined) return this.weigh(left, factor * after);
      if (operator === '/' && after) return this.weigh(left, factor / after);
      throw new InputError(
        `${quote(node.text)} is not a weighted sum of coefficients. Write one such as a - (b + c) / 2, with ":" for an interaction.`,
      );
    }
    if (node.kind === 'binary' && node.left.kind === 'unary' && node.left.operator === '-') {
      return this.weigh({ ...node, left: node.left.operand }, -factor);
    }
    return this.coefficient(node, factor).map((weight) => weight * factor);
  }

  private coefficient(node: Expression, factor: number): number[] {
    const { term, parts } = this.findTerm(node, interactionParts(node));
    const rows = termRows(this.design, term);
    if (rows.length === 1 && parts.every(({ kind }) => kind !== 'level')) return rows[0];

    const levels = term.variables.map((variable, index) => this.levelOf(variable, parts[index]));
    const [first] = term.variables;
    if (
      term.variables.length === 1 &&
      first.isFactor &&
      term.columns.length < first.levels!.length
    ) {
      this.levelSums.set(first, (this.levelSums.get(first) ?? 0) + factor);
    }
    // A reference level has no column: its coefficient is zero.
    const column = term.columns.find((other) =>
      other.levels.every((level, i) => level === levels[i]),
    );
    return unitRow(this.design, column?.index);
  }

  private levelOf({ key, levels }: TermVariable, part: Expression): string {
    if (part.kind !== 'level') {
      if (!levels) return '';
      throw new InputError(
        `${quote(key)} has several levels. Name one, such as ${key}[${levels[1]}].`,
      );
    }
    if (!levels) {
      throw new InputError(
        `${quote(key)} is numeric, so it has no level ${quote(part.level)}. To compare its values as groups, write factor(${key}) in the formula.`,
      );
    }
    const level = [part.level, String(parseNumber(part.level))].find((text) =>
      levels.includes(text),
    );
    if (level !== undefined) return level;
    const remedy = suggest(part.level, levels);
    throw new InputError(`${quote(key)} has no level ${quote(part.level)}. ${remedy}`);
  }

  /** The term that `parts` name, and the parts in the order of its variables. */
  private findTerm(
    node: Expression,
    parts: Expression[],
  ): { term: DesignTerm; parts: Expression[] } {
    const { design } = this;
    const keys = parts.map((part) => expressionKey(part.kind === 'level' ? part.factor : part));
    for (const term of design.terms) {
      if (term.variables.length === 0 && /^intercept$/i.test(node.text)) return { term, parts: [] };
      const order = term.variables.map((variable) =>
        keys.findIndex((key) => key === variable.key || key === variableName(design, variable)),
      );
      if (order.length === keys.length && !order.includes(-1)) {
        return { term, parts: order.map((index) => parts[index]) };
      }
    }
    const name = keys.join(':');
    const terms = design.terms.map((term) => termName(design, term));
    throw new InputError(`The model has no term ${quote(name)}. ${suggest(name, terms)}`);
  }
}

/** Checks a row of weights against the design. Image covariates may be left off its end. */
export function checkedWeights(design: Design, name: string, row: readonly number[]): number[] {
  const { columns } = design;
  if (row.length <= columns.length && columns.slice(row.length).every(({ image }) => image)) {
    return columns.map((_, index) => row[index] ?? 0);
  }
  throw new InputError(
    `Contrast ${quote(name)} has ${row.length} weights, but the design has ${columns.length} columns. Give one weight a column.`,
  );
}

export function parseContrast(
  design: Design,
  name: string,
  spec: ContrastSpec,
  warn: Warn,
): Contrast {
  const isList = typeof spec !== 'string' && typeof spec[0] !== 'number';
  const items = (isList ? spec : [spec]) as (string | number[])[];
  const weights = items.flatMap((item) => {
    const typed =
      typeof item === 'string'
        ? item
            .trim()
            .split(/\s+/)
            .map((w) => parseNumber(w))
        : item;
    if (!typed.includes(NaN)) return [checkedWeights(design, name, typed)];
    const reader = new ContrastReader(design);
    const rows = reader.rows(parseExpression(item as string));
    const usesIntercept = design.terms[0].variables.length === 0 && rows[0][0] !== 0;
    for (const [{ key, levels }, sum] of reader.levelSums) {
      if (Math.abs(sum) < 1e-9 || usesIntercept) continue;
      const reference = `${key}[${levels![0]}]`;
      const remedy = `For a level's own mean, write the formula as "~ 0 + ${key}".`;
      if (rows[0].every((weight) => weight === 0)) {
        throw new InputError(
          `${reference} is the reference level and has no coefficient. ${remedy}`,
        );
      }
      warn(
        `Contrast ${quote(name)} measures ${key} from its reference level, ${reference}. ${remedy}`,
      );
    }
    return rows;
  });
  return { name, kind: weights.length > 1 ? 'F' : 't', weights };
}

/** One test for each term. The intercept is tested only when it stands alone. */
export function defaultContrasts(design: Design): Contrast[] {
  const tested = design.terms.filter(({ variables }) => variables.length > 0);
  return (tested.length > 0 ? tested : design.terms).map((term) => {
    const weights = termRows(design, term);
    return { name: termName(design, term), kind: weights.length > 1 ? 'F' : 't', weights };
  });
}

export function weighs({ weights }: Contrast, { columns }: DesignTerm): boolean {
  return columns.some(({ index }) => weights.some((row) => row[index] !== 0));
}

/** Warns that a main effect beside its interaction holds only where the other variable is zero. */
export function warnOfConditionalEffect(design: Design, contrast: Contrast, warn: Warn): void {
  const isWeighted = (term: DesignTerm): boolean => weighs(contrast, term);
  const isCentred = (key: string): boolean => {
    const column = design.columns.find(({ name }) => name === key);
    return !!column && Math.abs(mean(column.values)) <= 1e-8 * mean(column.values.map(Math.abs));
  };
  const conditions = new Set<string>();
  const remedies = new Set<string>();
  for (const term of design.terms.filter(isWeighted)) {
    const variableKeys = term.variables.map(({ key }) => key);
    for (const wider of design.terms) {
      const others = wider.variables.filter(({ key }) => !variableKeys.includes(key));
      const contains =
        variableKeys.length > 0 && wider.variables.length === variableKeys.length + others.length;
      if (!contains || isWeighted(wider)) continue;
      for (const { key, isFactor, levels } of others) {
        if (isCentred(key)) continue;
        conditions.add(`${key} is ${isFactor ? levels![0] : 0}`);
        remedies.add(
          isFactor
            ? 'factor(column, ref = "level") chooses another level.'
            : "center() moves a number's zero to its mean.",
        );
      }
    }
  }
  if (conditions.size === 0) return;
  warn(
    `Because of an interaction, contrast ${quote(contrast.name)} is the effect where ${[...conditions].join(' and ')}. ${[...remedies].join(' ')}`,
  );
}
