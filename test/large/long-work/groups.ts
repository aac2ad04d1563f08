import { sample } from '../../support/files.js';

const group = {
  table: sample('group/participants.tsv'),
  images: sample('group/{participant_id}_FA.nii.gz'),
  mask: sample('group/truth-age.nii.gz'),
  formula: '~ group + age',
};

export default [
  { use: 'glm', ...group, resamples: 200, correction: ['tfce', 'fdr'], 'p-values': 'resampled' },
  { use: 'marm', ...group, scales: 2, resamples: 50, 'across-contrasts': true },
];
