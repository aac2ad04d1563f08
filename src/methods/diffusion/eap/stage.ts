import type { Stage } from '../../../analysis/stage.js';
import { files, REFERENCES, SHARED_OUTPUTS } from '../shared/sparse-coding/declaration.js';
import { propagatorOptions } from '../shared/sparse-coding/options.js';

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
  load: () => import('./analysis.js'),
};
