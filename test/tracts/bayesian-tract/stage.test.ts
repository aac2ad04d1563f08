import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { bayesianTract, fitBayesianTract } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';
import { outputPath, sample, scratch, summaryIn } from '../../support/files.js';
import { flags, voxtract } from '../../support/programs.js';
import { hasRealData, realData } from '../../support/requirements.js';

const QUICK = { chains: 2, warmup: 40, draws: 60, factors: 6 };
const STUDY = {
  table: sample('tracts/participants.tsv'),
  profiles: sample('tracts/nodes.csv'),
  tracts: 'CST_L',
  formula: '~ group + age',
  ...QUICK,
};

const table = (folder, key) =>
  parse(readFileSync(outputPath(folder, key)), { columns: true, cast: true });

test('the command finds the planted difference, and says that short chains have not converged', () => {
  const output = join(scratch(), 'out');
  const sizes = ['--negligible', 'fa=0.01', '--negligible', 'md=0.005'];
  const { status, stderr } = voxtract(['bayesian-tract', ...flags({ ...STUDY, output }), ...sizes]);
  expect(status).toBe(0);
  expect(stderr).toMatch(/not converged for the effects in CST_L/);
  expect(summaryIn(output).results.convergence.effects.converged).toBe(false);
  const local = table(output, 'local');
  const last = Math.max(...local.map(({ node }) => node));
  const found = local.filter(({ significant }) => significant);
  expect(
    new Set(found.map((row) => `${row.contrast} ${row.metric} ${Math.sign(row.effect)}`)),
  ).toEqual(new Set(['group fa -1', 'group md 1']));
  for (const { node } of found) expect(Math.abs(node / last - 0.6)).toBeLessThan(0.2);
  expect(table(output, 'coclustering')).toHaveLength((48 * 47) / 2);
});

test.each([
  [{ negligible: { fs: 0.01 } }, /no metric "fs".*"fa"/],
  [{ negligible: -1 }, /negligible/],
  [{ alpha: 0.001 }, /needs 5,000 draws, and the chains keep 120/],
  [{ splines: 3 }, /splines/],
  [{ formula: '~ factor(age)' }, /columns, and this model takes at most 20/],
  [
    { table: undefined, profiles: sample('tracts/visits.csv'), tracts: undefined },
    /visits.csv, lines 2 and 3: "sub-01" has more than one scan.*"where"/,
  ],
])('%j is refused, and nothing is written', async (change, message) => {
  const output = join(scratch(), 'out');
  await expect(bayesianTract({ ...STUDY, ...change, output })).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
  expect(existsSync(output)).toBe(false);
});

test.runIf(hasRealData())('callosal FA is lower in multiple sclerosis', async () => {
  const output = join(scratch(), 'out');
  const profiles = { FA: realData('tract-profiles/refund-ms/DTI.csv') };
  const model = { tracts: 'cca', where: 'visit == 1', formula: '~ case + sex' };
  await bayesianTract({ profiles, ...model, ...QUICK, factors: 12, warmup: 100, output });
  const rows = table(output, 'local').filter(({ contrast }) => contrast === 'case');
  expect(rows.filter(({ effect }) => effect < 0)).toHaveLength(93);
  // Least squares on ten of SciPy's B-splines gives -0.0535 here.
  expect(Math.abs(rows[46].effect + 0.0535)).toBeLessThan(rows[46].se / 2);
  expect(table(output, 'global').map((row) => row.significant_nodes > 0)).toEqual([true, false]);
});

test.each([
  [1, false],
  [3, true],
])('a small group with %d times the spread draws a warning: %s', async (spread, warns) => {
  const random = new Random(1);
  const group = range(40).map((scan) => (scan < 8 ? 'few' : 'many'));
  const fa = group.map((name) =>
    range(20).map(() => (name === 'few' ? spread : 1) * random.normal()),
  );
  const { warnings } = await fitBayesianTract(
    { tracts: { one: { metrics: { fa } } }, covariates: { group } },
    { formula: '~ group', errors: 'exchangeable', ...QUICK },
  );
  expect(/vary more than the rest/.test(warnings.join())).toBe(warns);
});
