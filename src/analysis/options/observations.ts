import * as z from 'zod';
import { oneOrMore, text } from './kinds.js';

export const tableOptions = {
  table: text
    .optional()
    .describe('A table of covariates, one row an observation. "~ 1" needs none.'),
  sheet: text.optional().describe('The sheet to read, if the table is a workbook with several.'),
  id: text
    .optional()
    .describe("The table's identifier column. By default it is found by its usual names."),
  where: text.optional().describe('Keeps only the rows that pass, such as: visit == 1 & age >= 18'),
};

export const imageSet = oneOrMore;

export const imageOptions = {
  images: imageSet.describe(
    "The images: a {column} pattern, a glob, a text file of paths, a list, one 4-D file, or an earlier stage's output.",
  ),
  match: z
    .enum(['id', 'order'])
    .default('id')
    .describe('How the files of a glob or a list are paired with rows.'),
  missingImages: z
    .enum(['refuse', 'drop'])
    .default('refuse')
    .describe('What to do with a row that has no image.'),
  imageCovariates: z
    .record(text, imageSet)
    .optional()
    .describe(
      'Covariates that vary by location: a name for the formula, and images in any form that "images" takes.',
    ),
  surface: text
    .optional()
    .describe('A GIFTI or FreeSurfer mesh, if the images hold values on its vertices.'),
  mask: text
    .optional()
    .describe('Analyse only where this image is not zero. Constant locations are always left out.'),
};

export const IMAGE_FILE_OPTIONS = [
  'images',
  'match',
  'missingImages',
  'imageCovariates',
  'surface',
  'mask',
] as const;

export const fieldOptions = {
  zeros: z
    .enum(['data', 'missing'])
    .optional()
    .describe(
      'Whether 0 in an image is a value (the default) or means missing. NaN is always missing.',
    ),
  smooth: z
    .number()
    .min(0)
    .max(100)
    .default(0)
    .describe('Gaussian smoothing inside the mask: its full width at half maximum, in mm.'),
};

export const minObservations = z
  .int()
  .min(0)
  .default(0)
  .describe('Test a location only if this many observations have a value there.');

export type TableOptions = z.output<z.ZodObject<typeof tableOptions>>;
export type ImageOptions = z.output<z.ZodObject<typeof imageOptions>>;
export type FieldOptions = z.output<z.ZodObject<typeof fieldOptions>>;
