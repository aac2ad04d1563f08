// False positives of glm, marm, gee and magee on tract profiles, corrected across tracts.
import { join } from 'node:path';
import {
  gee,
  glm,
  magee,
  marm,
  type ProfileArrays,
  readTable,
  writeTable,
} from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { shareAtMost, standardError } from '../../rates.js';
import { inScratch } from '../../scratch.js';
import { checkedRate } from '../../verdict.js';
import { groupsOf, nullProfiles } from './varying-null.js';

const REPLICATES = 500;
const COLUMNS = ['p_fdr', 'p_fwe', 'p_tfce'];

function writeWide(path: string, { tracts, covariates }: ProfileArrays): Promise<void> {
  const profiles = Object.entries(tracts).map(([name, { metrics }]) => ({ name, fa: metrics.fa }));
  const columns = profiles.flatMap(({ name, fa }) =>
    range(fa[0].length).map((node) => `${name}_${node}`),
  );
  const rows = profiles[0].fa.map((_, scan) => [
    ...Object.values(covariates!).map((values) => values[scan]!),
    ...profiles.flatMap(({ fa }) => Array.from(fa[scan])),
  ]);
  return writeTable(path, [...Object.keys(covariates!), ...columns], rows);
}

async function ratesOf(
  stageName: string,
  stage: typeof glm & typeof gee,
  scans: number,
  folder: string,
): Promise<string[]> {
  const profiles = join(folder, 'profiles.csv');
  const output = join(folder, 'out');
  const outcomes: number[][] = [];
  for (const seed of range(REPLICATES)) {
    const study = { groups: groupsOf(20, 20), scans, tracts: 3, missing: 0.1, absent: 0.05 };
    await writeWide(profiles, nullProfiles(new Random(seed, 5e8), study));
    await stage({
      profiles,
      output,
      seed,
      report: false,
      threads: 1,
      resamples: 200,
      formula: '~ group + age',
      contrasts: 'group',
      correction: ['fdr', 'fwe', 'tfce'],
    });
    const { columns, rows } = await readTable(join(output, 'local.csv'));
    const valuesOf = (name: string): number[] =>
      rows.map(({ cells }) => Number(cells[columns.indexOf(name)]));
    outcomes.push([
      shareAtMost(valuesOf('p'), 0.05),
      ...COLUMNS.map((name) => Math.sign(shareAtMost(valuesOf(name), 0.05))),
    ]);
  }
  return ['p', ...COLUMNS].map((column, at) =>
    checkedRate({
      cell: `${stageName}: ${column}`,
      rate: outcomes.reduce((sum, outcome) => sum + outcome[at], 0) / REPLICATES,
      replicates: REPLICATES,
    }),
  );
}

export async function tractNodeRates(): Promise<string> {
  const rows = [];
  for (const [name, stage] of Object.entries({ glm, marm, gee, magee }))
    rows.push([
      name,
      ...(await inScratch((folder) =>
        ratesOf(name, stage as typeof glm & typeof gee, name.endsWith('gee') ? 3 : 1, folder),
      )),
    ]);
  return `${markdownTable(['Stage', 'p', ...COLUMNS], rows)}\n\n${REPLICATES} studies each, with 200 resamples. The Monte Carlo error is ${standardError(0.05, REPLICATES).toFixed(3)}.`;
}
