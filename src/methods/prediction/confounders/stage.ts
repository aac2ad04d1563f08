import * as z from 'zod';
import { designOptions } from '../../../analysis/options/design.js';
import { WHOLE_OUTPUTS, wholeOptions } from '../../../analysis/options/whole.js';
import type { Stage } from '../../../analysis/stage.js';
import { confounderOptions } from './options.js';

const options = z.object({
  ...wholeOptions,
  contrasts: designOptions.contrasts,
  ...confounderOptions,
});

export const confoundersStage: Stage<typeof options> = {
  name: 'confounders',
  summary: 'Finds hidden factors, such as scanner or motion, and adjusts for them',
  example:
    "--images 'data-samples/group/{participant_id}_FA.nii.gz' --table data-samples/group/participants.tsv --formula '~ group + age'",
  options,
  outputs: {
    table:
      'The rows that were used, with columns factor1, factor2 and so on. glm can take it as its table',
    'loading1…': "Each factor's coefficient",
    'C.effect, C.stat, C.p, C.p_fdr':
      "Least squares with the factors: the effect, t or F, the two-sided p, and Benjamini and Hochberg's",
    scree: "The residual components' shares of variance, and the greatest in 19 permutations",
    adjusted: 'With "adjusted": the data less the factors\' part',
    ...WHOLE_OUTPUTS,
  },
  references: [
    'Wang X (2021). Statistical learning methods for diffusion magnetic resonance imaging. PhD dissertation, University of North Carolina at Chapel Hill.',
    'Buja A, Eyuboglu N (1992). Remarks on parallel analysis. Multivariate Behav Res 27:509-540.',
    'method corrected: Onatski A (2010). Determining the number of factors from empirical distribution of eigenvalues. Rev Econ Stat 92:1004-1016.',
    'method corrected: McKennan C, Nicolae D (2019). Accounting for unobserved covariates with varying degrees of estimability in high-dimensional biological data. Biometrika 106:823-840.',
    'Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate. J R Stat Soc B 57:289-300.',
  ],
  load: () => import('./analysis.js'),
};
