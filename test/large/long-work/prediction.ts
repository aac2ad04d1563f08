import { sample } from '../../support/files.js';

const group = {
  table: sample('group/participants.tsv'),
  images: sample('group/{participant_id}_FA.nii.gz'),
  mask: sample('group/truth-age.nii.gz'),
};
const causal = {
  table: sample('causal/participants.tsv'),
  profiles: sample('causal/profiles.csv'),
};
const oldest = { ...causal, where: 'age > 74' };

export default [
  {
    use: 'scalar-on-image',
    ...oldest,
    outcome: 'score',
    formula: '~ age',
    folds: 3,
    bootstrap: 45,
  },
  {
    use: 'scalar-on-image',
    ...oldest,
    outcome: 'score',
    method: 'total-variation',
    penalty: 0.01,
    folds: 3,
    bootstrap: 30,
  },
  {
    use: 'joint-model',
    ...oldest,
    visits: sample('causal/visits.tsv'),
    score: 'memory',
    'follow-up': 'years',
    event: 'converted',
    basis: 'pca',
    'score-components': 1,
    'hazard-components': 1,
    folds: 3,
    bootstrap: 3,
  },
  {
    use: 'instrumental',
    ...causal,
    outcome: 'score',
    candidates: 'rs*',
    windows: 2,
    'subject-groups': 2,
  },
  { use: 'confounders', ...group, formula: '~ group' },
  { use: 'image-on-scalar', ...group, formula: '~ group', degree: 2, triangles: 4, resamples: 100 },
  {
    use: 'image-on-scalar',
    ...group,
    formula: '~ group + age + sex',
    basis: 'constant',
    resamples: 100,
  },
];
