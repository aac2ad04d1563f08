import * as z from 'zod';
import { text } from '../../../../analysis/options/kinds.js';
import { scanOptions } from '../options.js';

export const files = z
  .object(scanOptions)
  .omit({ sigma: true })
  .extend({
    regions: text
      .optional()
      .describe('For "smoothing: regions": an image of labels, or a {column} pattern.'),
  });

export const SHARED_OUTPUTS = {
  coefficients: 'One volume a function of the basis, harmonics fastest; or a column of the design',
  'sigma, used, mask':
    'The residual SD of the first stage, how many coefficients it kept, and the voxels that were fitted',
  'SCAN.KEY, scans':
    'With several scans: the outputs of each, and a table of all. The plain key of an image is then an index',
};
export const REFERENCES = [
  'Wang X (2021). Statistical learning methods for diffusion magnetic resonance imaging. PhD dissertation, University of North Carolina at Chapel Hill. Chapter 3.',
  'dwi: Assemlal HE, Tschumperlé D, Brun L (2009). Efficient and robust computation of PDF features from diffusion MR signal. Med Image Anal 13:715-729.',
];
