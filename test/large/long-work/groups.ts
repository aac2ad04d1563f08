import { sample } from '../../support/files.js';

const group = {
  table: sample('group/participants.tsv'),
  images: sample('group/{participant_id}_FA.nii.gz'),
  mask: sample('group/truth-age.nii.gz'),
  formula: '~ group + age',
};

const visits = {
  profiles: { fa: sample('tracts/visits.csv') },
  time: 'years',
  formula: '~ years',
};

export default [
  { use: 'glm', ...group, resamples: 200, correction: ['tfce', 'fdr'], 'p-values': 'resampled' },
  { use: 'marm', ...group, scales: 2, resamples: 50, 'across-contrasts': true },
  { use: 'gee', ...visits, correlation: 'ar1', resamples: 100 },
  { use: 'magee', ...visits, scales: 2, similarity: 'signed-rank', resamples: 50 },
  {
    use: 'empirical-likelihood',
    ...group,
    resamples: 20,
    calibration: 'pooled',
    'pooled-draws': 1000,
    'goodness-of-fit': true,
    'misfit-draws': 100,
  },
  {
    use: 'empirical-likelihood',
    ...visits,
    equations: 'bases',
    exogenous: 'years',
    resamples: 20,
    'pooled-draws': 1000,
  },
];
