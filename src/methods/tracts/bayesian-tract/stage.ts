import * as z from 'zod';
import { tractDesignOptions, tractInputOptions } from '../../../analysis/options/profiles.js';
import type { Stage } from '../../../analysis/stage.js';
import { bayesianModelOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
