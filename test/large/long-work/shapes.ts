import { sample } from '../../support/files.js';

const table = sample('shapes/subjects.tsv');
const landmarks = { table, landmarks: sample('shapes/landmarks.csv') };

export default [
  { use: 'mean-shape', ...landmarks, by: 'group', region: 'distance', resamples: 50 },
  {
    use: 'shape-test',
    ...landmarks,
    group: 'group',
    tests: ['pivotal', 'james', 'goodall'],
    resamples: 130,
  },
  {
    use: 'shape-clusters',
    ...landmarks,
    clusters: [1, 2],
    factors: 1,
    'loading-penalty': [0, 1],
    starts: 3,
  },
  {
    use: 'projective-shape',
    landmarks: sample('shapes/photographs.csv'),
    view: 'view',
    'frame-landmarks': [1, 2, 3, 4, 5],
    template: sample('shapes/design.csv'),
    resamples: 100,
  },
  {
    use: 'field-alignment',
    points: sample('shapes/molecules.csv'),
    marks: 'charge',
    group: 'class',
    range: 3,
    sweeps: 100,
    chains: 1,
  },
];
