import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sample } from '../../support/files.js';

const model = { table: sample('shapes/subjects.tsv'), formula: '~ group + age', resamples: 300 };
const landmarks = { ...model, landmarks: sample('shapes/landmarks.csv') };

function writeThreeAtoms(folder) {
  const lines = readFileSync(sample('shapes/atoms.csv'), 'utf8').split('\n');
  const kept = lines.filter((line) => ['atom', '1', '2', '3'].includes(line.split(',')[1]));
  writeFileSync(join(folder, 'atoms.csv'), kept.join('\n'));
}

export default [
  { use: 'geodesic-regression', ...landmarks, loss: 'huber' },
  { use: 'intrinsic-regression', ...landmarks, formula: '~ group * age' },
  {
    use: 'intrinsic-regression',
    table: sample('tensors/participants.tsv'),
    images: sample('tensors/*.nii.gz'),
    space: 'log-tensor',
    formula: '~ group',
    where: 'age < 50',
    resamples: 50,
  },
  {
    use: 'medial-regression',
    ...model,
    prepare: writeThreeAtoms,
    atoms: 'atoms.csv',
    formula: '~ group',
    where: 'age < 55',
  },
];
