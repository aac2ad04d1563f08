import * as z from 'zod';
import { text } from '../options/kinds.js';
import { acrossTracts, alpha, tractDesignOptions, tractInputOptions } from '../options/profiles.js';
import type { Stage } from '../stage.js';

const size = z.number().gt(0);

/** The options that have nothing to do with files. */
export const bayesianModelOptions = {
  splines: z
    .int()
    .min(4)
    .max(50)
    .default(10)
    .describe('How many cubic B-splines make a curve. More follow sharper effects.'),
  factors: z
    .int()
    .min(1)
    .max(100)
    .optional()
    .describe('How many latent factors. By default, each chain chooses during warm-up.'),
  chains: z.int().min(1).max(16).default(4).describe('Chains for each tract, from random starts.'),
  warmup: z
    .int()
    .min(20)
    .max(1_000_000)
    .default(500)
    .describe('Sweeps that each chain discards first.'),
  draws: z
    .int()
    .min(20)
    .max(1_000_000)
    .default(500)
    .describe('Sweeps of each chain after warm-up.'),
  effect: z
    .enum(['population', 'sample'])
    .default('population')
    .describe(
      "What is estimated. sample is the paper's mean of the subjects' own coefficients, whose bands are too narrow for the population.",
    ),
  alpha,
  band: z
    .enum(['standard', 'paper'])
    .default('standard')
    .describe("paper takes the paper's wider critical value, which is that of alpha / 2."),
  decision: z
    .enum(['band', 'posterior-fdr'])
    .default('band')
    .describe(
      "How nodes are declared. posterior-fdr is the paper's rule, which does not control false positives.",
    ),
  acrossTracts: acrossTracts.describe(
    'Decide on the nodes of all tracts and metrics together, not along each alone.',
  ),
  negligible: z
    // The command gives a name's value as text.
    .union([size, z.record(text, z.coerce.number<number>().gt(0))])
    .optional()
    .describe(
      "Effects up to this size count as none: a number in the effect's units, or metrics' names with one each.",
    ),
  negligibleSd: size
    .default(0.1)
    .describe(
      "For posterior-fdr where negligible is not given: that size as a share of the curve's largest posterior SD.",
    ),
};

export type BayesianModelOptions = z.output<z.ZodObject<typeof bayesianModelOptions>>;

const options = z.object({ ...tractInputOptions, ...tractDesignOptions, ...bayesianModelOptions });

export const bayesianTractStage: Stage<typeof options> = {
  name: 'bayesian-tract',
  example:
    "--profiles data-samples/tracts/nodes.csv --table data-samples/tracts/participants.tsv --formula '~ group + age' --tracts CST_L",
  summary: "A Bayesian model of a tract's metrics together, with credible bands and subgroups",
  options,
  outputs: {
    local:
      "Each node's effect, simultaneous credible band, decision, R-hat and effective sample size",
    global: "Each curve's largest statistic, number of significant nodes and worst convergence",
    correlations: "Between metrics at each node: of subjects' curves, and of their own effects",
    noise: "Each node's noise SD",
    clusters: 'The numbers of clusters and of factors, and the parameters that govern them',
    coclustering: 'How often each pair of subjects shares a cluster',
    'design, pairing': 'The design matrix, and the profiles that each row was given',
  },
  references: [
    'Hua Z, Dunson DB, Gilmore JH, Styner MA, Zhu H (2012). Semiparametric Bayesian local functional models for diffusion tensor tract statistics. NeuroImage 63:460-474.',
    'Bhattacharya A, Dunson DB (2011). Sparse Bayesian infinite factor models. Biometrika 98:291-306.',
    'Dunson DB (2009). Nonparametric Bayes local partition models for random effects. Biometrika 96:249-262.',
    'Vehtari A, Gelman A, Simpson D, Carpenter B, Bürkner PC (2021). Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian Anal 16:667-718.',
    'effect population: Bell RM, McCaffrey DF (2002). Bias reduction in standard errors for linear regression with multi-stage samples. Surv Methodol 28:169-181.',
    'decision posterior-fdr: Müller P, Parmigiani G, Robert C, Rousseau J (2004). Optimal sample size for multiple testing. J Am Stat Assoc 99:990-1001.',
  ],
  plan: async (given, context) => {
    const [{ planTracts }, { bayesianMethod }] = await Promise.all([
      import('../tract/plan.js'),
      import('./method.js'),
    ]);
    return planTracts(given, bayesianMethod(given), context);
  },
};
