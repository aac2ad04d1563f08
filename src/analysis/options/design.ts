import * as z from 'zod';
import { text } from './kinds.js';

const weights = z.array(z.number()).min(1);

/** An expression, a row of weights, or a list of either for a joint test. */
const namedContrasts = z.record(
  text,
  z.union([text, z.number(), weights, z.array(z.union([text, weights])).min(1)]),
);

/** With names; or one expression or a list of them, each named as it is written. */
export const contrastForms = z.union([namedContrasts, text, z.array(text).min(1)]);

export const designOptions = {
  formula: text
    .optional()
    .describe('The model in R\'s notation, such as "~ group * age + sex". By default "~ 1".'),
  contrasts: contrastForms
    .optional()
    .describe(
      'Names with expressions, such as "group[patient] - group[control]"; a factor or a list is a joint test. Or an FSL .con file. By default, every term.',
    ),
  design: text
    .optional()
    .describe('An FSL .mat file or a plain matrix, in place of a formula. No intercept is added.'),
  fTests: text
    .optional()
    .describe('An FSL .fts file, whose rows choose contrasts to test jointly.'),
  blocks: text.optional().describe('Exchangeability blocks: a column, or an FSL .grp file.'),
  varianceGroups: text
    .optional()
    .describe('Groups with variances of their own: a column, or an FSL .grp file.'),
};

export type DesignOptions = z.output<z.ZodObject<typeof designOptions>>;
