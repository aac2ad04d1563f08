// Turns declared options into flags, and the words typed for them back into values.
import type { Options } from 'yargs';
import { alternativeOfType, choicesOf, type OptionShape } from '../analysis/options/shape.js';
import { InputError } from '../common/errors.js';
import { quote, suggest } from '../common/wording.js';
import { isFile } from '../io/files.js';

export function declareFlags(options: readonly OptionShape[]): Record<string, Options> {
  const flags = options.map(({ name, shape, required }): [string, Options] => {
    const choices = choicesOf(shape);
    const notes = [
      shape.description,
      choices.length > 0 && `[${choices.join('|')}]`,
      shape.default !== undefined &&
        shape.default !== false &&
        `[default: ${JSON.stringify(shape.default)}]`,
      required && '[required]',
    ];
    const describe = notes.filter(Boolean).join(' ');
    if (shape.type === 'boolean') return [name, { describe, type: 'boolean' }];
    return [
      name,
      {
        describe,
        type: 'string',
        array: alternativeOfType(shape, 'array', 'object') !== undefined,
      },
    ];
  });
  return Object.fromEntries(flags);
}

/** Splits at commas that are outside brackets and quotes. */
function splitList(word: string): string[] {
  if (isFile(word)) return [word];
  const items = [''];
  let depth = 0;
  for (const [piece] of word.matchAll(/"[^"]*"|`[^`]*`|./gs)) {
    depth += Number('([{'.includes(piece)) - Number(')]}'.includes(piece));
    if (piece === ',' && depth === 0) items.push('');
    else items[items.length - 1] += piece;
  }
  return items.map((item) => item.trim());
}

/** `a=x,y` gives a the list of x and y, as does `a=[x, y]`. A list of numbers is numbers. */
function namedValues(flag: string, words: readonly string[]): Record<string, unknown> {
  const named = new Map<string, string[]>();
  for (const word of words) {
    let current: string[] | undefined;
    for (const item of splitList(word)) {
      const [, name, value = item] = /^([^=()[\]{}]+)=(.*)$/s.exec(item) ?? [];
      if (name !== undefined || !current) {
        const key = (name ?? item).trim();
        if (named.has(key))
          throw new InputError(
            `--${flag} names ${quote(key)} twice. Rename one, or list both values after one name, with a comma.`,
          );
        named.set(key, []);
        current = name === undefined ? undefined : named.get(key);
        if (!current) named.set(key, [item]);
      }
      current?.push(...splitList(value.trim().replace(/^\[(.*)\]$/s, '$1')));
    }
  }
  const entries = [...named].map(([name, values]) => {
    const areNumbers = values.every((value) => value !== '' && Number.isFinite(Number(value)));
    return [name, values.length === 1 ? values[0] : areNumbers ? values.map(Number) : values];
  });
  return Object.fromEntries(entries) as Record<string, unknown>;
}

function flagValue({ name, shape }: OptionShape, typed: unknown): unknown {
  if (shape.type === 'boolean') return typed;
  const words = [typed].flat().map(String);
  if (words.length === 0 || words.includes(''))
    throw new InputError(`--${name} has no value. Give it one. ${shape.description}`);
  const takesList = alternativeOfType(shape, 'array') !== undefined;
  if (
    alternativeOfType(shape, 'object') &&
    (!takesList || words.some((word) => word.includes('=') && !isFile(word)))
  ) {
    return namedValues(name, words);
  }
  const items = takesList ? words.flatMap(splitList) : words;
  if (items.length === 1) return items[0];
  if (takesList) return items;
  throw new InputError(`--${name} is given ${items.length} times. Give it once.`);
}

/** The options that were typed, under their names. Anything else that was typed is refused. */
export function readFlags(
  options: readonly OptionShape[],
  typed: Record<string, unknown>,
): Record<string, unknown> {
  const known = options.map(({ name }) => name);
  const stranger = Object.keys(typed).find((name) => name !== '_' && !known.includes(name));
  if (stranger !== undefined)
    throw new InputError(
      `There is no option ${quote(`--${stranger}`)}. ${suggest(stranger, known)}`,
    );
  const [, extra] = typed._ as string[];
  if (extra !== undefined) {
    throw new InputError(
      `${quote(String(extra))} belongs to no option. Put quotation marks around a value that has spaces.`,
    );
  }
  const given = options.filter(({ name }) => typed[name] !== undefined);
  return Object.fromEntries(
    given.map((option) => [option.name, flagValue(option, typed[option.name])]),
  );
}
