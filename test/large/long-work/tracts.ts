import { sample } from '../../support/files.js';

const nodes = {
  table: sample('tracts/participants.tsv'),
  profiles: sample('tracts/nodes.csv'),
  formula: '~ group',
};
const chains = { use: 'bayesian-tract', ...nodes, splines: 5, factors: 3, warmup: 20, draws: 50 };

/** The samples have visits of two tracts, and three shards need three items. */
const visits = { fa: sample('tracts/visits.csv'), copy: sample('tracts/visits.csv') };

export default [
  {
    use: 'profile',
    table: sample('connectome/scans.tsv'),
    where: 'session == 1',
    maps: { fa: sample('connectome/{participant_id}_ses-{session}_FA.nii.gz') },
    bundles: { all: sample('connectome/sub-01_ses-1.tck') },
    nodes: 10,
  },
  { use: 'varying-coefficient', ...nodes, metrics: 'fa', resamples: 100 },
  {
    use: 'varying-coefficient',
    estimator: 'gmm',
    table: sample('group/participants.tsv'),
    images: sample('group/{participant_id}_FA.nii.gz'),
    mask: sample('group/truth-age.nii.gz'),
    formula: '~ group + age',
    resamples: 100,
  },
  { use: 'confidence-region', ...nodes, band: 'degras', resamples: 1000 },
  {
    use: 'profit',
    profiles: visits,
    subject: 'participant_id',
    time: 'years',
    formula: '~ group',
    resamples: 100,
  },
  { ...chains, metrics: 'fa', chains: 2 },
  { ...chains, tracts: 'CST_L', chains: 3 },
  {
    use: 'connectome',
    table: sample('connectome/scans.tsv'),
    where: 'session == 1',
    streamlines: sample('connectome/{participant_id}_ses-{session}.tck'),
    parcellation: sample('connectome/parcellation.nii.gz'),
    maps: { fa: sample('connectome/{participant_id}_ses-{session}_FA.nii.gz') },
    pairs: 2,
    fibres: 10,
    nodes: 10,
  },
];
