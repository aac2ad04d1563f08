import { sample } from '../../support/files.js';

const model = { table: sample('shapes/subjects.tsv'), formula: '~ group + age', resamples: 300 };
const landmarks = { ...model, landmarks: sample('shapes/landmarks.csv') };

export default [
  { use: 'geodesic-regression', ...landmarks, loss: 'huber' },
  { use: 'intrinsic-regression', ...landmarks, formula: '~ group * age' },
  {
    use: 'intrinsic-regression',
    table: sample('tensors/participants.tsv'),
    images: sample('tensors/*.nii.gz'),
    space: 'log-tensor',
    formula: '~ group',
    resamples: 50,
  },
  {
    use: 'medial-regression',
    ...model,
    atoms: sample('shapes/atoms.csv'),
    formula: '~ group',
    where: 'age < 55',
  },
];
