import * as z from 'zod';
import { inferenceOptions } from '../../../analysis/options/inference.js';
import { someOf, text } from '../../../analysis/options/kinds.js';
import { imageOptions, imageSet, tableOptions } from '../../../analysis/options/observations.js';

export const scanOptions = {
  dwi: imageSet.describe(
    'A 4-D scan; or a {column} pattern, a glob or a list, for one scan a row.',
  ),
  bvals: text
    .optional()
    .describe(
      'The b-values, in s/mm²: a file or a {column} pattern. By default, the file beside the scan.',
    ),
  bvecs: text
    .optional()
    .describe(
      "The directions, in FSL's convention; or an MRtrix3 table of x, y, z and b. By default, the file beside the scan.",
    ),
  mask: text
    .optional()
    .describe(
      'Fit only where this image is not zero: a file, or a {column} pattern. By default the air is left out.',
    ),
  sigma: z
    .union([z.number().positive(), text])
    .optional()
    .describe(
      'The noise level, if known: a number, a map, a {column} pattern of maps, or "background". By default each voxel estimates its own.',
    ),
  ...tableOptions,
  table: text.optional().describe('A table with one row a scan, where there are several.'),
  match: imageOptions.match,
  missingImages: imageOptions.missingImages,
};

/** The options that have nothing to do with files. */
export const fitOptions = {
  excludeVolumes: z
    .union([z.int().min(0), z.array(z.int().min(0))])
    .optional()
    .describe('Volumes to leave out, counted from 0.'),
  autoMask: z
    .boolean()
    .default(true)
    .describe('Without a mask, leave out the air. Otherwise every voxel is fitted.'),
  frame: z
    .enum(['world', 'fsl'])
    .optional()
    .describe(
      "The axes of tensors and eigenvectors: the scanner's (the default), or those of FSL's bvecs.",
    ),
  maxIterations: z
    .int()
    .min(1)
    .max(10_000)
    .default(200)
    .describe('A voxel that needs more steps is flagged as not converged.'),
  diagnostics: someOf(['outliers', 'goodness-of-fit'])
    .optional()
    .describe(
      "outliers gives residuals, Cook's distances and a slice × volume table. goodness-of-fit gives the CK and CM tests.",
    ),
  resamples: inferenceOptions.resamples.describe(
    'How many for goodness-of-fit, counting the data themselves.',
  ),
  alpha: inferenceOptions.alpha.describe(
    'The level at which misfitting voxels are counted in the summary.',
  ),
  multipliers: z
    .enum(['signs', 'normal'])
    .default('signs')
    .describe(
      'How goodness-of-fit resamples. normal is the published procedure, which is less well calibrated.',
    ),
  misfitCovariates: z
    .enum(['design-and-order', 'design'])
    .default('design-and-order')
    .describe('What the CM tests look along. The order of acquisition reveals motion.'),
};

export const TENSOR_EXTRAS = [
  'eigenvalues',
  'v2',
  'v3',
  'colour-fa',
  'mode',
  'ra',
  'cl',
  'cp',
] as const;

export const layoutOptions = {
  tensorOrder: z
    .enum(['nifti', 'fsl', 'mrtrix'])
    .default('nifti')
    .describe(
      'nifti is a 5-D symmetric matrix: xx xy yy xz yz zz. fsl is xx xy xz yy yz zz, and mrtrix is xx yy zz xy xz yz.',
    ),
};

export const seriesOptions = {
  dwi: scanOptions.dwi.optional(),
  series: imageSet
    .optional()
    .describe('In place of "dwi", for scans that are not diffusion-weighted.'),
  times: z
    .union([text, z.array(z.number()).min(2)])
    .optional()
    .describe(
      "Each volume's inversion or echo time, for t1 and t2: a list, a file or a {column} pattern.",
    ),
  design: text
    .optional()
    .describe(
      'For linear: a matrix with one row a volume, or a {column} pattern. No intercept is added.',
    ),
};

type Output<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;
export type FitOptions = Output<typeof fitOptions>;
export type ScanOptions = Omit<Output<typeof scanOptions>, 'dwi'> &
  Output<typeof seriesOptions> &
  Output<typeof layoutOptions>;

/** The options that say where scans and their companions are. */
export type ScanSources = Omit<ScanOptions, 'tensorOrder'>;

export const SCAN_FILE_OPTIONS = [
  'dwi',
  'series',
  'bvals',
  'bvecs',
  'times',
  'design',
  'mask',
  'sigma',
  'regions',
  'table',
  'sheet',
  'id',
  'where',
  'match',
  'missingImages',
  'tensorOrder',
] as const;
