import * as z from 'zod';
import { text } from '../options/kinds.js';
import { WHOLE_OUTPUTS, wholeOptions } from '../options/whole.js';
import type { Stage } from '../stage.js';

const axisKernel = z.enum(['smooth', 'zero-mean', 'periodic', 'gaussian']);

/** The options that have nothing to do with files. */
export const predictionOptions = {
  outcome: text.optional().describe('The column to predict. It is needed unless "model" is given.'),
  method: z
    .enum(['total-variation', 'pls', 'bilinear', 'features', 'ridge'])
    .default('pls')
    .describe(
      'total-variation finds flat regions; pls and ridge assume no shape; bilinear is for smooth matrices; features is for curves with a nonlinear effect.',
    ),
  family: z
    .enum(['gaussian', 'binomial', 'poisson'])
    .optional()
    .describe(
      'By default binomial for an outcome of two values, and otherwise gaussian. pls and bilinear are always gaussian.',
    ),
  subject: text
    .optional()
    .describe('A column that names the subject or family, whose scans stay in one fold.'),
  standardise: z
    .boolean()
    .default(false)
    .describe('Give every location the same variance. Different metrics always get the same.'),
  folds: z
    .int()
    .min(0)
    .max(20)
    .default(5)
    .describe(
      'Of the nested cross-validation, from 3. With 0 there is none, and the tuning must be given.',
    ),
  penalty: z
    .number()
    .positive()
    .optional()
    .describe('For all but pls. By default it is cross-validated, or for bilinear chosen by GCV.'),
  components: z
    .int()
    .min(1)
    .max(200)
    .optional()
    .describe(
      'For pls, by default cross-validated. For features, by default enough for 99% of the variance, up to 10.',
    ),
  isotropic: z
    .boolean()
    .default(false)
    .describe("For total-variation: penalise the gradient's length, not each axis's difference."),
  tolerance: z
    .number()
    .positive()
    .max(0.1)
    .default(1e-3)
    .describe("For total-variation: the greatest of ADMM's relative residuals."),
  maxIterations: z.int().min(10).max(1_000_000).default(2000).describe('For total-variation.'),
  rank: z
    .int()
    .min(1)
    .max(10)
    .optional()
    .describe('For bilinear: how many products of curves. By default cross-validated, up to 3.'),
  kernel: z
    .union([axisKernel, z.array(axisKernel).min(1).max(2)])
    .default('smooth')
    .describe(
      'For bilinear; or one across the lines and one along them. zero-mean allows only curves whose mean is 0.',
    ),
  kernelWidth: z
    .number()
    .positive()
    .default(0.2)
    .describe('Of the gaussian kernel, as a share of the axis.'),
  indices: z
    .int()
    .min(1)
    .max(4)
    .default(2)
    .describe('For features: how many combinations of components the outcome depends on.'),
  splines: z
    .int()
    .min(4)
    .max(50)
    .default(12)
    .describe('For features: how many follow each profile.'),
  supervised: z
    .boolean()
    .default(false)
    .describe(
      "For features: let the outcome shape the components' scores, as the paper does. It overfits classes.",
    ),
  bootstrap: z
    .int()
    .min(0)
    .max(2000)
    .default(0)
    .describe(
      'How many refits at the chosen tuning give the spread of the map and the covariates.',
    ),
};

export type PredictionOptions = z.output<z.ZodObject<typeof predictionOptions>> & {
  formula?: string;
};

const options = z.object({
  ...wholeOptions,
  formula: wholeOptions.formula.describe(
    'The covariates, which are not penalised, such as "~ age + sex".',
  ),
  ...predictionOptions,
  model: text
    .optional()
    .describe("A saved model, such as an earlier stage's. The stage then only predicts."),
});

export const scalarOnImageStage: Stage<typeof options> = {
  name: 'scalar-on-image',
  summary: 'Predicts a score, class or count from whole images or profiles, with held-out error',
  example:
    "--images 'data-samples/group/{participant_id}_FA.nii.gz' --table data-samples/group/participants.tsv --outcome age",
  options,
  outputs: {
    effect:
      "The change in the predictor for a unit's rise at one location. For features, the mean slope of the prediction",
    'lower, upper':
      "With bootstrap: its 2.5% and 97.5% points. They show the estimate's spread, not its bias",
    predictions:
      'For each row: the outcome, its fold, its held-out prediction, and that from the covariates alone. With "model": the prediction',
    coefficients: 'Their coefficients, with bootstrap standard deviations',
    tuning: 'The cross-validated mean deviance of each value that was tried',
    curves:
      "For bilinear: each term's two curves. For features: each index's function, and the link, with bootstrap bands",
    'directions, component1…':
      "For features: each component's variance and weights, and its loadings as a map",
    model: 'All that is needed to predict for new subjects',
    ...WHOLE_OUTPUTS,
  },
  references: [
    'method total-variation: Wang X, Zhu H (2017). Generalized scalar-on-image regression models via total variation. J Am Stat Assoc 112:1156-1168.',
    "method pls: Wang Y, Ibrahim JG, Zhu H (2020). Partial least squares for functional joint models with applications to the Alzheimer's disease neuroimaging initiative study. Biometrics 76:1109-1119.",
    'method bilinear: Yang D, Shao J, Shen H, Zhu H. Optimal functional bilinear regression with two-dimensional functional covariates via reproducing kernel Hilbert space.',
    'method features: Zhong Q, Liu W, Liu L, Liang H, Lin H. Generalized functional feature regression models. Stat Sin, doi:10.5705/ss.202022.0379.',
    'Varma S, Simon R (2006). Bias in error estimation when using cross-validation for model selection. BMC Bioinformatics 7:91.',
  ],
  plan: async (given, context) => {
    const { planWhole } = await import('../whole/plan.js');
    if (given.model === undefined)
      return planWhole(given, (await import('./method.js')).predictionMethod(given), context);
    const [{ readModel }, { applyModel }] = await Promise.all([
      import('./saved-model.js'),
      import('./apply.js'),
    ]);
    const model = await readModel(context.input(given.model));
    const profiles = model.stretches && {
      tracts: [...new Set(model.stretches.map(({ tract }) => tract))],
      metrics: [...new Set(model.stretches.map(({ metric }) => metric))],
    };
    const own = { ...given, ...profiles, formula: undefined, mask: undefined };
    return planWhole(own, applyModel(model), context);
  },
};
