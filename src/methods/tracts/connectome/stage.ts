import type { Stage } from '../../../analysis/stage.js';
import { options } from './options.js';

export const connectomeStage: Stage<typeof options> = {
  name: 'connectome',
  summary:
    'Counts between regions, their reliability, and an atlas of skeletons with profiles along it',
  example:
    '--streamlines data-samples/connectome/sub-01_ses-1.tck --parcellation data-samples/connectome/parcellation.nii.gz',
  options,
  outputs: {
    counts: 'For each scan and pair of merged regions: its streamlines, if any',
    scans: 'How many streamlines each rule left out',
    'regions, pairs':
      "What each region was merged into; and each pair's mean count, presence, ICC, and whether the atlas has it",
    'bundles, skeletons':
      "Each bundle of the atlas, with its profiles' dICC; and their elastic means in that order, as a .tck file",
    shapes: "For each bundle and coordinate: the principal components, and each fibre's scores",
    profiles: 'With maps: as the profile stage writes them',
  },
  references: [
    'Wang X (2021). Statistical learning methods for diffusion magnetic resonance imaging. PhD dissertation, University of North Carolina at Chapel Hill. Chapter 4.',
    'Garyfallidis E, Brett M, Correia MM, Williams GB, Nimmo-Smith I (2012). QuickBundles, a method for tractography simplification. Front Neurosci 6:175.',
    'Steyer L, Stöcker A, Greven S (2023). Elastic analysis of irregularly or sparsely sampled curves. Biometrics 79:2103-2115.',
  ],
  load: () => import('./analysis.js'),
};
