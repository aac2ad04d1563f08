import { text } from '../../../analysis/options/kinds.js';
import type { Stage } from '../../../analysis/stage.js';
import { seriesOptions } from '../shared/options.js';
import { files, REFERENCES, SHARED_OUTPUTS } from '../shared/sparse-coding/declaration.js';
import { sparseOptions } from '../shared/sparse-coding/options.js';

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
  load: () => import('./analysis.js'),
};
