import * as z from 'zod';
import { USUAL_RESAMPLES } from '../options/inference.js';
import { text } from '../options/kinds.js';
import { minObservations } from '../options/observations.js';
import { alpha, tractDesignOptions, tractInputOptions } from '../options/profiles.js';
import type { Stage } from '../stage.js';

/** The options that have nothing to do with files. */
export const regionModelOptions = {
  subject: text
    .optional()
    .describe('A column that names the subject or family, whose scans may be correlated.'),
  region: z
    .enum([
      'ellipsoid',
      'rough-ellipsoid',
      'l2-norm',
      'mahalanobis',
      'rectangle',
      'smallest-rectangle',
      'root-rectangle',
      'rough-rectangle',
    ])
    .default('ellipsoid')
    .describe(
      'The shape of the region, and so the test. An ellipsoid pools the principal components; a rectangle rejects when one of their intervals does.',
    ),
  nullValue: z.number().default(0).describe("The contrast's value under the null hypothesis."),
  band: z
    .enum(['degras', 'ellipsoid', 'none'])
    .default('degras')
    .describe(
      'The simultaneous band. degras is drawn at random and has its stated level; ellipsoid needs no draws, and is wider.',
    ),
  calibration: z
    .enum(['auto', 'normal', 't', 'small-sample'])
    .default('auto')
    .describe(
      "normal takes the covariance as known, and t is the paper's allowance for estimating it. small-sample also cross-validates the components' variances; auto uses it where normal is unsafe.",
    ),
  varianceShare: z
    .number()
    .gt(0)
    .max(1)
    .default(0.99)
    .describe('Test the fewest principal components that hold this share of the variance.'),
  components: z
    .int()
    .min(1)
    .optional()
    .describe('Test at most this many components, in place of variance-share.'),
  variancePower: z
    .number()
    .min(1)
    .max(8)
    .default(1)
    .describe('For rectangle: the components share the level as this power of their variances.'),
  smoothing: z
    .union([z.enum(['none', 'cross-validated']), z.number().min(2).max(50)])
    .default('none')
    .describe('Smooth the curve by a penalised spline. A number is its degrees of freedom.'),
  completeProfiles: z
    .boolean()
    .default(false)
    .describe('In each tract and metric, leave out the scans that lack any node.'),
  minObservations,
  resamples: z
    .int()
    .min(100)
    .max(100_000)
    .default(USUAL_RESAMPLES)
    .describe('How many draws set the width of the degras band. The tests use none.'),
  alpha,
};

export type RegionModelOptions = z.output<z.ZodObject<typeof regionModelOptions>>;

const options = z.object({
  ...tractInputOptions,
  formula: tractDesignOptions.formula,
  contrasts: tractDesignOptions.contrasts.describe(
    'Names with expressions, such as "group[patient] - group[control]", or an FSL .con file. None may be a joint test. By default, every term of one column.',
  ),
  ...regionModelOptions,
});

export const confidenceRegionStage: Stage<typeof options> = {
  name: 'confidence-region',
  example:
    "--profiles data-samples/tracts/nodes.csv --table data-samples/tracts/participants.tsv --formula '~ group + age'",
  summary: 'Whole-tract tests without resampling, simultaneous bands, and component intervals',
  options,
  outputs: {
    global:
      "For each tract: the statistic, its p, Holm's p over all tracts and metrics, and the components, degrees of freedom and calibration that were used",
    local: 'For each node: the effect, its sandwich standard error and simultaneous band',
    components:
      'For each principal component that is tested: its share of the variance, and the coefficient on it of the effect less the null value, with simultaneous intervals',
    eigenfunctions:
      'The first three components and any other whose interval excludes 0, each with its coefficient and interval drawn along it',
    'design, pairing': 'The design matrix, and the profiles that each row was given',
  },
  references: [
    'Choi H, Reimherr M (2018). A geometric approach to confidence regions and bands for functional parameters. J R Stat Soc B 80:239-260.',
    'band degras: Degras D (2011). Simultaneous confidence bands for nonparametric regression with functional data. Stat Sin 21:1735-1765.',
    'Bell RM, McCaffrey DF (2002). Bias reduction in standard errors for linear regression with multi-stage samples. Surv Methodol 28:169-181.',
    'Holm S (1979). A simple sequentially rejective multiple test procedure. Scand J Stat 6:65-70.',
  ],
  plan: async (given, context) => {
    const [{ planTracts }, { regionMethod }] = await Promise.all([
      import('../tract/plan.js'),
      import('./method.js'),
    ]);
    return planTracts(given, regionMethod(given), context);
  },
};
