import * as z from 'zod';
import { names, text } from '../../../analysis/options/kinds.js';
import { curveOptions, modelOptions, subject } from '../../../analysis/specimens/options.js';

export const shapeBoostingOptions = {
  closed: curveOptions.closed,
  orient: curveOptions.orient,
  thin: curveOptions.thin,
  formula: modelOptions.formula.describe('Each term is an effect that boosting may choose.'),
  smoothTerms: names.describe('Numeric terms of the formula that may also have a smooth effect.'),
  subject: subject.describe('A column whose rows stay together in a fold.'),
  space: z
    .enum(['shape', 'form'])
    .default('shape')
    .describe('A shape ignores size, and a form does not.'),
  knots: z
    .int()
    .min(4)
    .max(60)
    .optional()
    .describe(
      'Of a spline along the curve, at times by length. Without it the points are landmarks; elastic has 20.',
    ),
  time: text
    .optional()
    .describe(
      "With knots: the column of each point's time, from 0 to 1, at which curves correspond.",
    ),
  elastic: z
    .boolean()
    .default(false)
    .describe('Align each curve to its fit, so that points need not correspond.'),
  symmetric: z
    .boolean()
    .default(false)
    .describe(
      'With elastic: every fit is its own mirror image. Closed curves may start anywhere, but the longest list of points must start on the axis.',
    ),
  df: z
    .number()
    .positive()
    .default(1)
    .describe("The most degrees of freedom of a term's step. With 1, all terms compete alike."),
  step: z.number().gt(0).max(1).default(0.1).describe('The share of each step that is taken.'),
  maxIterations: z.int().min(1).max(100_000).default(200).describe('The most steps.'),
  folds: z
    .int()
    .min(0)
    .max(100)
    .default(5)
    .describe('For choosing how many steps to keep. 0 keeps all.'),
};
