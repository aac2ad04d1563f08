// One small grammar for formulas, contrasts and row filters. Nothing is ever evaluated as code.
import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';

export type Expression = { text: string } & (
  | { kind: 'number'; value: number }
  | { kind: 'string'; value: string }
  | { kind: 'name'; name: string }
  | { kind: 'call'; name: string; positional: Expression[]; named: Map<string, Expression> }
  | { kind: 'level'; factor: Expression; level: string }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
);

interface Token {
  kind: 'number' | 'string' | 'name' | 'level' | 'symbol' | 'end';
  value: string;
  start: number;
  end: number;
}

const MAX_LENGTH = 4000;
const MAX_DEPTH = 50;

const TOKEN_PATTERNS: [Token['kind'], RegExp][] = [
  ['number', /((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)/iy],
  ['symbol', /(%in%|[=!<>]=|&&|\|\||[-+*/^:(),<>=!&|]|(?:and|or|not|in)(?![\p{L}\p{N}_.]))/uy],
  ['name', /([\p{L}_.][\p{L}\p{M}\p{N}_.]*)|`([^`]+)`/uy],
  ['string', /"([^"]*)"|'([^']*)'/y],
  ['level', /\[(?:"([^"]*)"|'([^']*)'|([^\]]*))\]/y],
];

const SYNONYMS: Record<string, string> = {
  '&&': '&',
  and: '&',
  '||': '|',
  or: '|',
  not: '!',
  '%in%': 'in',
};

const COMPARISON = 4;
const SIGN = 8;
const PRECEDENCE: Record<string, number> = {
  '|': 1,
  '&': 2,
  ...Object.fromEntries(['=', '==', '!=', '<', '<=', '>', '>=', 'in'].map((s) => [s, COMPARISON])),
  '+': 5,
  '-': 5,
  '*': 6,
  '/': 6,
  ':': 7,
  '^': 9,
};

class Parser {
  private readonly tokens: Token[] = [];
  private next = 0;
  private depth = 0;

  constructor(private readonly source: string) {
    let start = 0;
    while ((start += /^\s*/.exec(source.slice(start))![0].length) < source.length) {
      this.tokens.push(this.tokenAt(start));
      start = this.tokens[this.tokens.length - 1].end;
    }
    this.tokens.push({ kind: 'end', value: '', start, end: start });
  }

  parse(): Expression {
    const expression = this.operation(0);
    const rest = this.tokens[this.next];
    if (rest.kind === 'end') return expression;
    return this.refuse(
      rest.start,
      'Put an operator here, or `backticks` around a name with spaces',
    );
  }

  private tokenAt(start: number): Token {
    for (const [kind, pattern] of TOKEN_PATTERNS) {
      pattern.lastIndex = start;
      const match = pattern.exec(this.source);
      if (!match) continue;
      const value = match[1] ?? match[2] ?? match[3].trim();
      const synonym = kind === 'symbol' ? SYNONYMS[value] : undefined;
      return { kind, value: synonym ?? value, start, end: pattern.lastIndex };
    }
    return this.refuse(
      start,
      'Close any open quote or bracket, and put `backticks` around odd names',
    );
  }

  private refuse(position: number, remedy: string): never {
    const rest = this.source.slice(position);
    const place = rest === '' ? 'it ends too early' : `unexpected ${quote(rest)}`;
    throw new InputError(`Cannot read ${quote(this.source)}: ${place}. ${remedy}.`);
  }

  private isSymbol(value: string, ahead = 0): boolean {
    const token = this.tokens[this.next + ahead];
    return token.kind === 'symbol' && token.value === value;
  }

  private accept(symbol: string): boolean {
    const found = this.isSymbol(symbol);
    if (found) this.next++;
    return found;
  }

  private closeBracket(): void {
    if (!this.accept(')')) this.refuse(this.tokens[this.next].start, 'Add the closing bracket');
  }

  private textFrom(start: number): string {
    return this.source.slice(start, this.tokens[this.next - 1].end);
  }

  /** Reads operators that bind tighter than `floor`. */
  private operation(floor: number): Expression {
    const { start } = this.tokens[this.next];
    if (++this.depth > MAX_DEPTH) this.refuse(start, `Nest at most ${MAX_DEPTH} levels deep`);
    let left = this.operand();
    for (;;) {
      const { kind, value: operator } = this.tokens[this.next];
      if (kind !== 'symbol' || !(PRECEDENCE[operator] > floor)) break;
      this.next++;
      const right = this.operation(PRECEDENCE[operator] - (operator === '^' ? 1 : 0));
      left = { kind: 'binary', operator, left, right, text: this.textFrom(start) };
    }
    this.depth--;
    return left;
  }

  private operand(): Expression {
    const { kind, value, start } = this.tokens[this.next++];
    if (kind === 'number') return { kind, value: Number(value), text: value };
    if (kind === 'string') return { kind, value, text: this.textFrom(start) };
    if (kind === 'name') {
      const factor: Expression = this.accept('(')
        ? this.call(value, start)
        : { kind, name: value, text: value };
      if (this.tokens[this.next].kind !== 'level') return factor;
      const level = this.tokens[this.next++].value;
      return { kind: 'level', factor, level, text: this.textFrom(start) };
    }
    if (kind === 'symbol' && value === '(') {
      const inner = this.operation(0);
      this.closeBracket();
      return inner;
    }
    if (kind === 'symbol' && '+-!'.includes(value)) {
      const operand = this.operation(value === '!' ? COMPARISON - 1 : SIGN);
      return { kind: 'unary', operator: value, operand, text: this.textFrom(start) };
    }
    return this.refuse(start, 'Put a name or a number here');
  }

  private call(name: string, start: number): Expression {
    const positional: Expression[] = [];
    const named = new Map<string, Expression>();
    do {
      const token = this.tokens[this.next];
      if (token.kind === 'name' && this.isSymbol('=', 1)) {
        this.next += 2;
        named.set(token.value, this.operation(0));
      } else positional.push(this.operation(0));
    } while (this.accept(','));
    this.closeBracket();
    return { kind: 'call', name, positional, named, text: this.textFrom(start) };
  }
}

export function parseExpression(source: string): Expression {
  if (source.length > MAX_LENGTH) {
    throw new InputError(`${quote(source)} is longer than ${MAX_LENGTH} characters. Shorten it.`);
  }
  return new Parser(source.normalize().replace(/\u2212/g, '-')).parse();
}

/** The same for two spellings of one expression. */
export function expressionKey(expression: Expression): string {
  return expression.kind === 'name' ? expression.name : expression.text.replace(/[\s`]/g, '');
}

/** A column's name as a formula must have it. */
export function spellName(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_.]*$/u.test(name) ? name : `\`${name}\``;
}

/** The functions whose second argument is the column of subjects. */
export const BY_SUBJECT = ['within', 'between'];

/** The names of the data that an expression reads. Other later and named arguments are settings. */
export function namesIn(expression: Expression, withSubjects = true): string[] {
  const inner = (part: Expression): string[] => namesIn(part, withSubjects);
  switch (expression.kind) {
    case 'name':
      return [expression.name];
    case 'call': {
      const count = withSubjects && BY_SUBJECT.includes(expression.name) ? 2 : 1;
      return expression.positional.slice(0, count).flatMap(inner);
    }
    case 'unary':
      return inner(expression.operand);
    case 'binary':
      return [...inner(expression.left), ...inner(expression.right)];
    default:
      return [];
  }
}

/** The text of a word, a quoted string or a number. */
export function literalText(expression: Expression): string | undefined {
  if (expression.kind === 'string') return expression.value;
  return expression.kind === 'name' || expression.kind === 'number' ? expression.text : undefined;
}
