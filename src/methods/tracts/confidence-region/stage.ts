import * as z from 'zod';
import { tractDesignOptions, tractInputOptions } from '../../../analysis/options/profiles.js';
import type { Stage } from '../../../analysis/stage.js';
import { regionModelOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
