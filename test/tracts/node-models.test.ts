import { expect, test } from 'vitest';
import { gee, glm, magee, marm } from '../../src/index.js';
import { sample } from '../support/files.js';
import { expectClose } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython } from '../support/requirements.js';
import { csv, longRows, peopleOf, runOn, smallStudy } from './support.js';

const study = smallStudy({ effect: 0.02 });
const run = (tracts, options = {}) =>
  runOn(
    glm,
    {
      't.csv': peopleOf(study),
      'p.csv': csv([
        ['subject', 'tract', 'node', 'fa'],
        ...Object.entries(tracts).flatMap(([name, fa]) => longRows({ ...study, fa }, name)),
      ]),
    },
    {
      profiles: './p.csv',
      table: './t.csv',
      formula: '~ group + age',
      contrasts: 'group',
      correction: ['fdr', 'fwe', 'tfce'],
      resamples: 500,
      ...options,
    },
  ).then(({ table }) => table('local'));
const values = (rows, key) => rows.map((row) => row[key]);

test.runIf(hasPython('statsmodels'))(
  't and FDR over all tracts are those of statsmodels',
  async () => {
    const local = await run({ first: study.fa, second: study.md }, { pValues: 'parametric' });
    const [t, fdr] = python(
      `
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.multitest import fdrcorrection
x = np.column_stack([np.ones(24), given['group'], given['age']])
fits = [OLS(own, x).fit() for own in np.hstack([given['fa'], given['md']]).T]
result = [[own.tvalues[1] for own in fits], fdrcorrection([own.pvalues[1] for own in fits])[1]]`,
      study,
    );
    expectClose(values(local, 'stat'), t, 1e-9);
    expectClose(values(local, 'p_fdr'), fdr, 1e-8, 1e-9);
  },
);

test('tracts share their shuffles: a copy costs nothing, and another tract does', async () => {
  const alone = await run({ first: study.fa });
  const first = async (second, options = {}) =>
    (await run({ first: study.fa, second }, options)).slice(0, 12);
  const other = smallStudy({ seed: 2 }).fa;
  const copied = await first(study.fa);
  const joined = await first(other);
  const apart = await first(other, { acrossTracts: false });
  expect(apart).toEqual(alone);
  for (const key of ['p_fwe', 'p_tfce']) {
    expect(values(copied, key)).toEqual(values(alone, key));
    const rises = joined.map((row, node) => row[key] - alone[node][key]);
    expect([Math.min(...rises) >= 0, Math.max(...rises) > 0.02]).toEqual([true, true]);
  }
});

const CROSS_SECTION = {
  profiles: sample('tracts/nodes.csv'),
  table: sample('tracts/participants.tsv'),
  metrics: 'fa',
  contrasts: 'group',
  formula: '~ group + age',
};
const VISITS = {
  profiles: sample('tracts/visits.csv'),
  time: 'years',
  contrasts: 'years',
  formula: '~ years + group',
};

test.each([
  ['glm', glm, CROSS_SECTION],
  ['marm', marm, CROSS_SECTION],
  ['gee', gee, VISITS],
  ['magee', magee, VISITS],
])('%s finds the planted stretch of the samples', async (_, stage, options) => {
  const { results, table } = await runOn(
    stage,
    {},
    { ...options, correction: 'fwe', resamples: 300 },
  );
  expect(results.global.filter(({ p_adjusted: p }) => p <= 0.05).map(({ tract }) => tract)).toEqual(
    ['CST_L'],
  );
  const local = await table('local');
  const [cluster] = await table('clusters');
  const nodes = values(
    local.filter(({ tract }) => tract === 'CST_L'),
    'node',
  );
  const centre = nodes[Math.round(0.6 * (nodes.length - 1))];
  expect([cluster.first_node < centre, cluster.last_node > centre, cluster.peak_stat < 0]).toEqual([
    true,
    true,
    true,
  ]);
});
