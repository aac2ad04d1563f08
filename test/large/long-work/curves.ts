import { sample } from '../../support/files.js';

const table = sample('shapes/subjects.tsv');
const curves = { table, curves: sample('shapes/curves.csv'), where: 'age < 40', knots: 5 };

export default [
  { use: 'elastic-distance', ...curves, group: 'group' },
  { use: 'elastic-mean', ...curves, by: 'age' },
  {
    use: 'elastic-regression',
    ...curves,
    formula: '~ group',
    resamples: 200,
    refits: 3,
    bootstrap: 20,
  },
  { use: 'elastic-regression', ...curves, formula: '~ age', method: 'frechet', resamples: 0 },
  {
    use: 'shape-boosting',
    table,
    curves: sample('shapes/landmarks.csv'),
    formula: '~ group + age',
    'max-iterations': 10,
    folds: 3,
  },
];
