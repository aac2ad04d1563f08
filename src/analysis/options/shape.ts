// What an option accepts, read off its JSON Schema, so that nothing is declared twice.
import * as z from 'zod';
import { grouped, kebabCase } from '../../common/wording.js';

export interface Shape {
  type?: string | string[];
  anyOf?: Shape[];
  enum?: (string | number)[];
  const?: string | number;
  items?: Shape;
  additionalProperties?: Shape | boolean;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  default?: unknown;
  description?: string;
}

export interface OptionShape {
  /** As the library spells it, and as files and the command do. */
  key: string;
  name: string;
  shape: Shape;
  required: boolean;
}

const known = new WeakMap<z.ZodObject, OptionShape[]>();

export function optionShapes(schema: z.ZodObject): OptionShape[] {
  return known.get(schema) ?? known.set(schema, readShapes(schema)).get(schema)!;
}

function readShapes(schema: z.ZodObject): OptionShape[] {
  const { properties = {}, required = [] } = z.toJSONSchema(schema, { io: 'input' });
  return Object.entries(properties).map(([key, shape]) => ({
    key,
    name: kebabCase(key),
    shape: shape as Shape,
    required: required.includes(key),
  }));
}

export function alternatives(shape: Shape): Shape[] {
  if (Array.isArray(shape.type)) return shape.type.map((type) => ({ ...shape, type }));
  return shape.anyOf?.flatMap(alternatives) ?? [shape];
}

export function alternativeOfType(shape: Shape, ...types: string[]): Shape | undefined {
  return alternatives(shape).find(({ type }) => types.includes(type as string));
}

export function choicesOf(shape: Shape): string[] {
  const choices = alternatives(shape).flatMap(
    (one) => one.enum ?? (one.const === undefined ? [] : [one.const]),
  );
  return choices.map(String);
}

function describeNumber({
  type,
  minimum,
  maximum,
  exclusiveMinimum,
  exclusiveMaximum,
}: Shape): string {
  const bounds = Object.entries({
    from: minimum,
    above: exclusiveMinimum,
    'up to': maximum,
    below: exclusiveMaximum,
  })
    .filter(([, bound]) => bound !== undefined && Math.abs(bound) < Number.MAX_SAFE_INTEGER)
    .map(([word, bound]) => ` ${word} ${grouped(bound!)}`);
  return `a ${type === 'integer' ? 'whole ' : ''}number${bounds.join(',')}`;
}

/** Such as "a whole number from 0, up to 1,000". */
export function describeShape(shape: Shape): string {
  const choices = choicesOf(shape);
  const others = alternatives(shape)
    .filter((one) => choicesOf(one).length === 0)
    .map((one) => {
      if (one.type === 'number' || one.type === 'integer') return describeNumber(one);
      if (one.type === 'array') return choices.length > 0 ? 'a list of these' : 'a list';
      return { string: 'text', boolean: 'true or false', object: 'names with values' }[
        one.type as string
      ];
    });
  const all = [...choices, ...new Set(others)];
  return all.length > 1 ? `${all.slice(0, -1).join(', ')} or ${all.at(-1)}` : all.join();
}
