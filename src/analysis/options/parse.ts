import type * as z from 'zod';
import { InputError } from '../../common/errors.js';
import { kebabCase, nearest, quote, suggest } from '../../common/wording.js';
import {
  alternativeOfType,
  choicesOf,
  describeShape,
  optionShapes,
  type OptionShape,
  type Shape,
} from './shape.js';

/** Which of an option's two spellings the user writes: `key` in programs, `name` elsewhere. */
export type Spelling = 'key' | 'name';

const YES_OR_NO = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

/** Forgives what is unambiguous: a number in quotes or for a name, "yes", and commas for a list. */
function coerce(value: unknown, shape: Shape): unknown {
  const takesNumber = alternativeOfType(shape, 'number', 'integer') !== undefined;
  if (typeof value === 'number') return takesNumber ? value : String(value);
  const items = alternativeOfType(shape, 'array')?.items;
  if (Array.isArray(value) && items && /^(number|integer)$/.test(String(items.type)))
    return value.map((item) => coerce(item, items));
  if (typeof value !== 'string') return value;
  if (shape.type === 'boolean') return YES_OR_NO.get(value.toLowerCase()) ?? value;
  if (takesNumber && /^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(value.trim())) return Number(value);
  const isChoiceList = alternativeOfType(shape, 'array') && choicesOf(shape).length > 0;
  return isChoiceList ? value.trim().split(/[,\s]+/) : value;
}

/** "gpu" is spelt most like "cpu", and means the opposite. */
function meaningOf(word: string, choices: readonly string[]): string | undefined {
  return word.toLowerCase() === 'gpu' && choices.includes('webgpu') ? 'webgpu' : undefined;
}

function explain({ shape }: OptionShape, spelt: string, value: unknown): string {
  if (value === undefined) return `The option ${quote(spelt)} is missing. ${shape.description}`;
  const choices = choicesOf(shape);
  const stranger =
    choices.length > 0
      ? [value].flat().find((item) => !choices.includes(item as string))
      : undefined;
  const culprit = stranger ?? value;
  const shownValue =
    typeof culprit === 'number'
      ? String(culprit)
      : quote(typeof culprit === 'string' ? culprit : JSON.stringify(culprit));
  const meant =
    typeof stranger === 'string'
      ? (meaningOf(stranger, choices) ?? nearest(stranger, choices))
      : undefined;
  const remedy = meant === undefined ? '' : ` Did you mean ${quote(meant)}?`;
  return `${quote(spelt)} must be ${describeShape(shape)}, not ${shownValue}.${remedy}`;
}

/** Checks options against their declaration, and fills in defaults. Null leaves an option unset. */
export function parseOptions<Schema extends z.ZodObject>(
  schema: Schema,
  given: object,
  spelling: Spelling,
): z.output<Schema> {
  const options = optionShapes(schema);
  const values: Record<string, unknown> = {};
  for (const [spelt, value] of Object.entries(given)) {
    const option = options.find((candidate) => candidate[spelling] === spelt);
    if (!option) {
      const remedy = suggest(
        spelt,
        options.map((candidate) => candidate[spelling]),
      );
      throw new InputError(`There is no option ${quote(spelt)}. ${remedy}`, spelt);
    }
    if (value !== null) values[option.key] = coerce(value, option.shape);
  }
  const result = schema.safeParse(values, { jitless: true });
  if (result.success) return result.data;

  const [issue] = result.error.issues;
  const option = options.find(({ key }) => key === issue.path[0])!;
  const spelt = option[spelling];
  const isOwnMessage = issue.code === 'custom' || issue.code === 'invalid_format';
  throw new InputError(
    isOwnMessage ? `${quote(spelt)} ${issue.message}` : explain(option, spelt, values[option.key]),
    option.key,
  );
}

/** Options as files spell them. */
export function withFileSpelling(options: object): Record<string, unknown> {
  return Object.fromEntries(Object.entries(options).map(([key, value]) => [kebabCase(key), value]));
}
