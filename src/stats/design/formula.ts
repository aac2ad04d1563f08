import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { expressionKey, namesIn, parseExpression, type Expression } from './expression.js';

/** The variables of a main effect or an interaction. */
export type Term = Expression[];

export interface Formula {
  intercept: boolean;
  /** Main effects first, as in R. */
  terms: Term[];
}

const MAX_TERMS = 500;

export function termKey(term: Term): string {
  return JSON.stringify(term.map(expressionKey).sort());
}

function distinctBy<Item>(items: Item[], key: (item: Item) => string): Item[] {
  return [...new Map(items.map((item) => [key(item), item])).values()];
}

function union(...lists: Term[][]): Term[] {
  const seen = new Set<string>();
  return lists.flat().filter((term) => !seen.has(termKey(term)) && seen.add(termKey(term)));
}

function interact(first: Term[], second: Term[]): Term[] {
  if (first.length * second.length > MAX_TERMS) {
    throw new InputError(`The formula expands to over ${MAX_TERMS} terms. Use fewer interactions.`);
  }
  return union(first.flatMap((a) => second.map((b) => distinctBy([...a, ...b], expressionKey))));
}

/** Expands Wilkinson and Rogers' notation: `+`, `-`, `:`, `*`, `/`, `^`, `0` and `1`. */
export function parseFormula(source: string): Formula {
  const [, response, right] = /^(?:([^~`]*)~)?(.*)$/s.exec(source)!;
  if (response?.trim()) {
    throw new InputError(
      `The formula names a response, ${quote(response.trim())}, but the response is always the images. Start it with "~".`,
    );
  }
  let intercept = true;

  const expand = (node: Expression, adding: boolean): Term[] => {
    if (node.kind === 'name' || node.kind === 'call') return [[node]];
    if (node.kind === 'number' && (node.value === 0 || node.value === 1)) {
      intercept = (node.value === 1) === adding;
      return [];
    }
    if (node.kind === 'unary' && node.operator !== '!') {
      const terms = expand(node.operand, adding === (node.operator === '+'));
      return node.operator === '+' ? terms : [];
    }
    const terms = node.kind === 'binary' ? combine(node, adding) : undefined;
    if (terms) return terms;
    const remedy = node.text.includes('|')
      ? 'There are no random effects: use "blocks" for repeated measures'
      : 'Put arithmetic inside I(), and `backticks` around odd names';
    throw new InputError(`${quote(node.text)} cannot be a term of a formula. ${remedy}.`);
  };

  const combine = (node: Expression & { kind: 'binary' }, adding: boolean): Term[] | undefined => {
    if (!'+-:*/^'.includes(node.operator)) return undefined;
    const left = expand(node.left, adding);
    if (node.operator === '^') {
      if (node.right.kind !== 'number' || left.length < 2) return undefined;
      let terms = left;
      for (let order = 2; order <= Math.min(node.right.value, left.length); order++) {
        terms = interact(terms, left);
      }
      return terms;
    }
    const right = expand(node.right, adding === (node.operator !== '-'));
    if (node.operator === '+') return union(left, right);
    if (node.operator === '-') {
      const removed = new Set(right.map(termKey));
      return left.filter((term) => !removed.has(termKey(term)));
    }
    if (left.length === 0 || right.length === 0) return undefined;
    if (node.operator === ':') return interact(left, right);
    if (node.operator === '*') return union(left, right, interact(left, right));
    return union(left, interact([left.flat()], right));
  };

  const terms = expand(parseExpression(right), true).sort((a, b) => a.length - b.length);
  if (terms.length === 0 && !intercept) {
    throw new InputError(`The formula ${quote(source)} has no terms. For a mean, write "~ 1".`);
  }
  return { intercept, terms };
}

/** The columns and image covariates that a formula reads. */
export function formulaNames({ terms }: Formula): string[] {
  return [...new Set(terms.flat().flatMap((node) => namesIn(node)))];
}
