import * as z from 'zod';
import { contrastForms, designOptions } from '../options/design.js';
import { inferenceOptions } from '../options/inference.js';
import { text, names } from '../options/kinds.js';
import { tableOptions } from '../options/observations.js';

const FORMS = 'a long or wide table, a TPS file, or meshes as a glob or a {column} pattern';

export const specimenTable = {
  ...tableOptions,
  table: text
    .optional()
    .describe("Covariates, one row a specimen. By default, the points' own table has them."),
};

export const landmarkOptions = {
  landmarks: text.describe(`Corresponding points in 2-D or 3-D: ${FORMS}.`),
  ...specimenTable,
};

export const modelOptions = {
  formula: designOptions.formula,
  contrasts: contrastForms.optional().describe('As in glm. By default, every term.'),
};

export const subject = text
  .optional()
  .describe('With repeated measures, the column that says whose each row is.');

export const byGroup = text.optional().describe('A column whose groups are analysed apart.');

/** A list of numbers, of which one may stand alone. */
export function numbers(each: z.ZodNumber | z.ZodInt): z.ZodType<number[], number | number[]> {
  return z.union([each, z.array(each).min(1)]).transform((given) => [given].flat());
}

export type Parsed<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

export const curveFiles = {
  curves: text.describe(
    'Points in order along each curve, in 2-D or 3-D: a long or wide table, a TPS file, a file of streamlines, or files of one curve each as a glob or a {column} pattern.',
  ),
  ...specimenTable,
};

export const curveOptions = {
  closed: z
    .boolean()
    .default(false)
    .describe('The last point joins the first, and a curve may start anywhere.'),
  orient: z.boolean().default(true).describe('Reverse the curves that run against the others.'),
  thin: z
    .int()
    .min(4)
    .max(1000)
    .optional()
    .describe(
      'Resample longer curves to this many points, at equal steps. Dense, noisy points spoil velocities.',
    ),
  rotate: z
    .boolean()
    .default(false)
    .describe(
      'First turn every curve onto their mean, for curves that were traced in different orientations.',
    ),
  unitLength: z.boolean().default(false).describe('Scale every curve to a length of 1.'),
};

export const splineOptions = {
  knots: z
    .int()
    .min(3)
    .max(201)
    .default(13)
    .describe("Of the velocity's spline, counting both ends."),
  degree: z.literal([0, 1]).default(1).describe('0 gives polygons, and 1 smooth curves.'),
};

export const shuffle = z
  .enum(['auto', 'permute', 'flip'])
  .default('auto')
  .describe(
    'How residuals are resampled. auto permutes, but flips signs under a robust loss, or where their spread grows with the tested term. With subject, whole subjects are flipped.',
  );

export const { resamples } = inferenceOptions;

export const spaceOptions = {
  response: names.describe("In place of landmarks: the table's columns that make up one value."),
  space: z
    .enum(['tensor', 'log-tensor', 'direction', 'axis', 'angle', 'rotation', 'euclidean', 'shape'])
    .optional()
    .describe(
      'What a value is. tensor has the affine-invariant metric, and log-tensor the log-Euclidean one. An axis has no sign. By default shape for landmarks, and otherwise tensor.',
    ),
  tensorOrder: z
    .enum(['nifti', 'fsl', 'mrtrix'])
    .optional()
    .describe(
      "The order of a tensor's six numbers, where neither their names nor the header gives it.",
    ),
};
