// model.json: all that predicting needs, and no subject's data.
import * as z from 'zod';
import { InputError } from '../../../common/errors.js';
import { shown } from '../../../io/files.js';
import { readText } from '../../../io/text.js';

const numbers = z.array(z.number());
const matrix = z.array(numbers);

const schema = z
  .object({
    format_version: z.literal(1),
    method: z.string(),
    family: z.enum(['gaussian', 'binomial', 'poisson']),
    outcome: z.string(),
    levels: z.array(z.string()).optional(),
    formula: z.string(),
    /** The levels of each column that is a factor. */
    factors: z.record(z.string(), z.array(z.string())),
    columns: z.array(z.string()),
    /** On the columns. For features, on their departures from `centres`, inside the link. */
    coefficients: numbers,
    /** One of these three says where the locations are. */
    grid: z
      .object({
        shape: z.tuple([z.int(), z.int(), z.int()]),
        affine: z.array(numbers.length(4)).length(4),
      })
      .optional(),
    vertices: z.int().optional(),
    stretches: z
      .array(
        z.object({
          tract: z.string(),
          metric: z.string(),
          start: z.int(),
          nodes: numbers,
          positions: numbers,
        }),
      )
      .optional(),
    places: z.array(z.int()),
    /** The images are centred and divided before the map or the features see them. */
    means: numbers,
    divisors: numbers,
    map: numbers,
    completion: z
      .object({
        sheet: z.object({ lines: z.int(), points: z.int(), lineOf: numbers, pointOf: numbers }),
        means: matrix,
        variances: numbers,
        functions: matrix,
        noise: z.number(),
      })
      .optional(),
    features: z
      .object({
        centres: numbers,
        curves: matrix,
        noise: z.number(),
        level: z.number(),
        unit: z.number(),
        directions: matrix,
        ridges: matrix,
        link: numbers,
      })
      .optional(),
  })
  .refine(
    ({ places, means, divisors, map, columns, coefficients }) =>
      columns.length === coefficients.length &&
      [means, divisors, map].every(({ length }) => length === places.length),
  );

export type SavedModel = z.output<typeof schema>;

export function parseModel(given: unknown, source: string): SavedModel {
  const { data } = schema.safeParse(given);
  if (data) return data;
  throw new InputError(
    `${source} is damaged, or is not a model that this version of scalar-on-image saved. Give a stage's model.json.`,
    'model',
  );
}

export async function readModel(path: string): Promise<SavedModel> {
  const text = await readText(path);
  let given: unknown;
  try {
    given = JSON.parse(text);
  } catch {
    given = undefined;
  }
  return parseModel(given, shown(path));
}
