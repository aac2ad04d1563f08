import * as z from 'zod';
import type { Stage } from '../../../analysis/stage.js';
import { RICIAN_REFERENCE, SHARED_OUTPUTS, TEST_REFERENCE } from '../shared/declaration.js';
import { layoutOptions, scanOptions } from '../shared/options.js';
import { tensorModelOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
