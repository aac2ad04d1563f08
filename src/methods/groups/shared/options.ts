import * as z from 'zod';
import { errors, inferenceOptions } from '../../../analysis/options/inference.js';
import { text } from '../../../analysis/options/kinds.js';
import { fieldOptions, minObservations } from '../../../analysis/options/observations.js';

export const flipErrors = errors.describe(
  'Sign flips allow for unequal variances, but not for skewed values in an unbalanced design. auto looks for that, and leaves such locations untested or refuses. exchangeable never looks. robust leaves out every location that is skewed, even by chance.',
);

export const testOptions = {
  zeros: fieldOptions.zeros,
  minObservations,
  ...inferenceOptions,
  errors: flipErrors,
  pValues: z
    .enum(['resampled', 'parametric'])
    .default('resampled')
    .describe(
      'The source of uncorrected and FDR p. With no resamples they are parametric, that is, nominal.',
    ),
};

export const smoothingOptions = {
  preset: z
    .enum(['thesis', 'conservative'])
    .default('thesis')
    .describe(
      'Sets similarity-scale and similarity-covariance: log(n) × the 95% point of chi-squared, and previous; or √n, and first.',
    ),
  scales: z.int().min(0).max(30).default(5).describe('How many times the neighbourhood grows.'),
  radiusGrowth: z
    .number()
    .gt(1)
    .max(4)
    .default(1.25)
    .describe(
      'The radius at scale s is this to the power s, in smallest voxel sides or median edges.',
    ),
  similarityScale: z
    .number()
    .min(1e-12)
    .max(1e12)
    .optional()
    .describe(
      "C_n: the dissimilarity at which a neighbour's weight falls by a factor of e. By default, the preset's.",
    ),
  similarityCovariance: z
    .enum(['previous', 'first'])
    .optional()
    .describe("The scale whose covariance measures dissimilarity. By default, the preset's."),
  cutoff: z
    .number()
    .gt(0)
    .max(60)
    .default(5)
    .describe('A neighbour has no weight beyond this many times the similarity scale.'),
  coefficients: z
    .union([text, z.array(text).min(1)])
    .default('all')
    .describe('What is smoothed and compared: all, tested, or a list of terms.'),
  stopping: z
    .boolean()
    .default(false)
    .describe('Stop smoothing a location once its estimate strays from that of an early scale.'),
  stopAfter: z.int().min(0).default(3).describe('That early scale.'),
  stopLevel: z
    .number()
    .gt(0)
    .max(0.9999)
    .default(0.8)
    .describe('The quantile of chi-squared beyond which an estimate has strayed.'),
  scaleMaps: z
    .boolean()
    .default(false)
    .describe('Also write the effect, standard error and statistic at every scale.'),
};

export const residualsAt = z.enum(['neighbour', 'centre']);
export const RESIDUALS_HELP = "About whose estimate a neighbour's residuals enter the sandwich.";

export const visitOptions = {
  subject: text
    .optional()
    .describe('The column that names the subject. By default, the identifier column.'),
  time: text
    .optional()
    .describe(
      "The column that orders a subject's visits. By default, they are in the table's order.",
    ),
  visit: text
    .optional()
    .describe(
      'A column of visit numbers, where some are skipped. By default visits are numbered in order of time.',
    ),
  correlation: z
    .enum(['exchangeable', 'independence', 'ar1', 'continuous-ar1', 'm-dependent', 'unstructured'])
    .default('exchangeable')
    .describe('The working correlation between visits. A wrong one costs power, not validity.'),
  lags: z
    .int()
    .min(1)
    .default(1)
    .describe('For m-dependent: visits further apart than this are uncorrelated.'),
  sandwich: z
    .enum(['mancl-derouen', 'df', 'plain'])
    .default('mancl-derouen')
    .describe("The standard errors' allowance for few subjects. plain has none, as in geepack."),
  test: z.enum(['wald', 'score']).default('wald').describe('The test statistic.'),
};

type Output<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;
export type VisitOptions = Output<typeof visitOptions>;

/** The smoothing options of a model that is not smoothed. */
export function noSmoothing(): Output<typeof smoothingOptions> {
  return z.object(smoothingOptions).parse({ scales: 0 });
}
