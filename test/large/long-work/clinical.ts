import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sample } from '../../support/files.js';

/** The sample has two arms, and three shards need three groups. */
function writeThreeSites(folder) {
  const [header, ...rows] = readFileSync(sample('clinical/readings.tsv'), 'utf8')
    .trim()
    .split('\n');
  const lines = rows.slice(0, 150).map((row, at) => `${row}\tsite${at % 3}`);
  writeFileSync(join(folder, 'readings.tsv'), [`${header}\tsite`, ...lines].join('\n'));
}

export default [
  {
    use: 'missing-covariates',
    table: sample('clinical/markers.tsv'),
    outcome: 'volume',
    formula: '~ age + carrier',
    where: 'age > 70',
    resamples: 50,
  },
  {
    use: 'survival-agreement',
    prepare: writeThreeSites,
    table: 'readings.tsv',
    'central-time': 'central_days',
    'central-event': 'central',
    'local-time': 'local_days',
    'local-event': 'local',
    by: 'site',
  },
];
