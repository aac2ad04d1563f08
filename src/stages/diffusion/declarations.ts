import * as z from 'zod';
import type { Stage } from '../stage.js';
import {
  layoutOptions,
  ricianModelOptions,
  scanOptions,
  seriesOptions,
  tensorModelOptions,
} from './options.js';

const SHARED_OUTPUTS = {
  'sigma, mask': 'The noise level, and the voxels that were fitted',
  flags:
    'The sum of 1 for a negative diffusivity, 2 for no convergence, 4 for a zero, negative or missing measurement, and 8 for no fit',
  log_likelihood: 'Not for fits to the logarithm. Terms that depend on the data alone are left out',
  'fa_se, md_se, ...': 'Standard errors. NaN where they are undefined',
  'residuals, cook, outlier_count':
    "Standardised residuals and Cook's distances for each volume, and each voxel's count of outliers",
  outliers: 'The counts for each slice and volume, worst first',
  'ck1.stat, ck1.p, ck1.p_fdr, ck1.p_fwe':
    'A goodness-of-fit test, with -log10 twins such as ck1.logp_fwe. Likewise ck2, cm1 and cm2',
  'SCAN.fa, ..., scans':
    'With several scans: the outputs of each, and a table of all. A plain key such as fa is then an index, which "images" takes',
};

const RICIAN_REFERENCE =
  'Li Y (2009). Statistical analysis of complex neuroimaging data. PhD dissertation, University of North Carolina at Chapel Hill. Chapter 2: Regression models for identifying noise sources in magnetic resonance images.';
const TEST_REFERENCE =
  'goodness-of-fit: Escanciano JC (2006). A consistent diagnostic test for regression models using projections. Econometric Theory 22:1030-1051.';

const tensorOptions = z.object({ ...scanOptions, ...tensorModelOptions, ...layoutOptions });

export const tensorStage: Stage<typeof tensorOptions> = {
  name: 'tensor',
  example: '--dwi data-samples/scan/dwi.nii.gz --diagnostics outliers',
  summary: 'Diffusion tensors, with FA, MD and the rest, for one scan or a cohort',
  options: tensorOptions,
  outputs: {
    'tensor, s0': 'The tensor as fitted, in mm²/s, and the signal at b = 0',
    'fa, md, ad, rd, v1':
      'Fractional anisotropy; mean, axial and radial diffusivity; the first eigenvector',
    'eigenvalues, v2, v3, colour_fa, mode, ra, cl, cp': 'On request, through "maps"',
    ...SHARED_OUTPUTS,
  },
  references: [
    'Basser PJ, Mattiello J, LeBihan D (1994). Estimation of the effective self-diffusion tensor from the NMR spin echo. J Magn Reson B 103:247-254.',
    'iwls: Veraart J, Sijbers J, Sunaert S, Leemans A, Jeurissen B (2013). Weighted linear least squares estimation of diffusion MRI parameters. NeuroImage 81:335-346.',
    `rician, shifted-normal, diagnostics: ${RICIAN_REFERENCE}`,
    TEST_REFERENCE,
  ],
  plan: async (given, context) => (await import('./plan.js')).planTensor(given, context),
};

const ricianOptions = z.object({
  ...scanOptions,
  ...seriesOptions,
  ...ricianModelOptions,
  ...layoutOptions,
});

export const ricianStage: Stage<typeof ricianOptions> = {
  name: 'rician',
  example:
    '--link t1 --series data-samples/scan/inversion-recovery.nii.gz --times data-samples/scan/inversion-times.txt',
  summary: 'ADC, T1, T2, linear and multi-compartment fits to magnitude images',
  options: ricianOptions,
  outputs: {
    s0: 'The signal without weighting, for every link but linear and background',
    adc: 'In mm²/s',
    't1, r1; t2, r2': 'A relaxation time in the unit of "times", and its inverse',
    beta: 'One volume for each column of the design',
    'tensor, fa, md, ad, rd, v1': 'As in the tensor stage',
    'fraction_1, adc_1, fa_1, ...':
      "With several compartments, each one's share of S0 and its own maps",
    ...SHARED_OUTPUTS,
  },
  references: [RICIAN_REFERENCE, TEST_REFERENCE],
  plan: async (given, context) => (await import('./plan.js')).planRician(given, context),
};
