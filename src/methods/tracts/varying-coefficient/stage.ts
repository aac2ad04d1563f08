import * as z from 'zod';
import { FDR_REFERENCES } from '../../../analysis/options/inference.js';
import { tractDesignOptions, tractInputOptions } from '../../../analysis/options/profiles.js';
import type { Stage } from '../../../analysis/stage.js';
import { gmmImageOptions } from './gmm.js';
import { varyingModelOptions } from './options.js';

const options = z.object({
  ...tractInputOptions,
  profiles: tractInputOptions.profiles.optional(),
  ...gmmImageOptions,
  ...tractDesignOptions,
  ...varyingModelOptions,
});

export const varyingCoefficientStage: Stage<typeof options> = {
  name: 'varying-coefficient',
  example:
    "--profiles data-samples/tracts/nodes.csv --table data-samples/tracts/participants.tsv --formula '~ group + age'",
  summary: 'Coefficient curves along tracts (FADTTS), with bootstrap tests and simultaneous bands',
  options,
  outputs: {
    local:
      'For each node: the effect, its sandwich standard error and simultaneous band, the local statistic, and p-values. A joint test has a metric such as FA+MD',
    global:
      'For each tract: the summed statistic, its p, and p adjusted over all tracts and metrics',
    null: "Each flip's greatest statistic over all tracts and single metrics, each over its mean in the flips",
    coefficients: "The curve of each of the design's columns",
    variation:
      "The standard deviations of the scans' smooth deviations, and of the noise about them",
    'eigenfunctions, scores':
      "The deviations' principal components, with their shares of the variance, and each scan's scores",
    variances: "With gmm, each scan's fitted variance",
    curves: "With individual-curves, each scan's smooth profile and its deviation from the model",
    'C.effect, C.se, C.stat, C.z, C.p, C.p_fdr, C.p_fwe, mask, n':
      "With images, in place of the tables: glm's maps, with their twins, C.clusters and C.null",
    'design, pairing': 'The design matrix, and the profiles that each row was given',
  },
  references: [
    'Zhu H, Kong L, Li R, Styner M, Gerig G, Lin W, Gilmore JH (2011). FADTTS: functional analysis of diffusion tensor tract statistics. NeuroImage 56:1412-1425.',
    'Zhu H, Li R, Kong L (2012). Multivariate varying coefficient model for functional responses. Ann Stat 40:2634-2666.',
    'Westfall PH, Young SS (1993). Resampling-Based Multiple Testing. Wiley.',
    'Bell RM, McCaffrey DF (2002). Bias reduction in standard errors for linear regression with multi-stage samples. Surv Methodol 28:169-181.',
    'estimator gmm: Guha Niyogi P, Zhong PS, Zhou XJ. Functional varying-coefficient model under heteroskedasticity with application to DTI data.',
    'estimator covariance-weighted: Cai X, Xue L, Pu X, Yan X (2020). Efficient estimation for varying-coefficient mixed effects models with functional response data. Metrika 84:467-495.',
    ...FDR_REFERENCES.map((reference) => reference.replace('fdr:', 'fdr-method bh:')),
  ],
  load: () => import('./analysis.js'),
};
