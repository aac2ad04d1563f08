import * as z from 'zod';
import { scanOptions, seriesOptions } from '../diffusion/options.js';
import { text } from '../options/kinds.js';
import type { Stage } from '../stage.js';
import { propagatorOptions, sparseOptions } from './options.js';

const files = z
  .object(scanOptions)
  .omit({ sigma: true })
  .extend({
    regions: text
      .optional()
      .describe('For "smoothing: regions": an image of labels, or a {column} pattern.'),
  });

const SHARED_OUTPUTS = {
  coefficients: 'One volume a function of the basis, harmonics fastest; or a column of the design',
  'sigma, used, mask':
    'The residual SD of the first stage, how many coefficients it kept, and the voxels that were fitted',
  'SCAN.KEY, scans':
    'With several scans: the outputs of each, and a table of all. The plain key of an image is then an index',
};
const REFERENCES = [
  'Wang X (2021). Statistical learning methods for diffusion magnetic resonance imaging. PhD dissertation, University of North Carolina at Chapel Hill. Chapter 3.',
  'dwi: Assemlal HE, Tschumperlé D, Brun L (2009). Efficient and robust computation of PDF features from diffusion MR signal. Med Image Anal 13:715-729.',
];

const tsasmOptions = files.extend({
  dwi: seriesOptions.dwi,
  series: seriesOptions.series.describe(
    'In place of "dwi": any 4-D image, such as one volume a subject.',
  ),
  design: text
    .optional()
    .describe(
      'With "series": a matrix with one row a volume, and any number of columns. A constant one is not penalised.',
    ),
  ...sparseOptions,
});

export const tsasmStage: Stage<typeof tsasmOptions> = {
  name: 'tsasm',
  summary: 'Denoises diffusion scans, by a sparse fit and smoothing that keeps edges',
  example: '--dwi data-samples/scan/dwi.nii.gz',
  options: tsasmOptions,
  outputs: {
    'dwi, bvals, bvecs': 'The denoised scan, which is 0 outside the mask, and its gradient files',
    'fitted, unsmoothed':
      'With a design: the fitted series, and the sparse coefficients of the first stage',
    ...SHARED_OUTPUTS,
  },
  references: REFERENCES,
  plan: async (given, context) => (await import('./plan.js')).planSparse(given, context),
};

const eapOptions = files.extend(propagatorOptions);

export const eapStage: Stage<typeof eapOptions> = {
  name: 'eap',
  summary: 'The density of displacements, and the directions of crossing fibres',
  example: '--dwi data-samples/scan/dwi.nii.gz',
  options: eapOptions,
  outputs: {
    profile: "The density at that radius, as spherical harmonics in MRtrix3's convention",
    peaks:
      "x, y and z of each peak in the scanner's axes, highest first. Its length is the density, or 0 if there is none",
    'peak_count, gfa': 'How many peaks there are, and generalised fractional anisotropy',
    ...SHARED_OUTPUTS,
  },
  references: [
    ...REFERENCES,
    'Cheng J, Ghosh A, Jiang T, Deriche R (2010). Model-free and analytical EAP reconstruction via spherical polar Fourier diffusion MRI. MICCAI, LNCS 6361:590-597.',
  ],
  plan: async (given, context) => (await import('./plan.js')).planSparse(given, context),
};
