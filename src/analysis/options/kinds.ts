import * as z from 'zod';

export const text = z.string().min(1);

/** A list of choices, of which one may stand alone. */
export function someOf<const Choice extends string>(
  choices: readonly [Choice, ...Choice[]],
): z.ZodType<Choice[], Choice | Choice[]> {
  const choice = z.enum(choices) as z.ZodType<Choice, Choice>;
  return z
    .union([choice, z.array(choice)])
    .transform((given) => [...new Set([given].flat())] as Choice[]);
}

export const oneOrMore = z.union([text, z.array(text).min(1)]);

/** A list of names, of which one may stand alone. */
export const names = z
  .union([text, z.array(text)])
  .transform((given) => [given].flat())
  .optional();

/** On arrays, a typed array will do as well. */
export const numberList = z.array(z.number()) as z.ZodType<
  number[],
  readonly number[] | Float32Array | Float64Array
>;
