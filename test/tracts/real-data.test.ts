import { describe, expect, test } from 'vitest';
import { glm, varyingCoefficient } from '../../src/index.js';
import { REAL_STUDIES } from '../../validation/studies/tracts/varying-real.js';
import { expectClose } from '../support/numbers.js';
import { hasRealData, realData } from '../support/requirements.js';
import { runOn } from './support.js';

const data = (path) => realData(`tract-profiles/${path}`);
const run = (name) => runOn(varyingCoefficient, {}, { ...REAL_STUDIES[name], resamples: 1000 });

describe.runIf(hasRealData())('public profiles', () => {
  test('multiple sclerosis lowers callosal FA, by the figures of an independent implementation', async () => {
    const { results, table } = await run('refund-ms');
    const [[disease, sex], [tuning]] = [results.global, results.tuning];
    expect([disease.n, disease.p]).toEqual([141, 0.001]);
    expectClose([disease.stat, sex.stat], [2655.59, 44.023], 1e-5);
    expect(Math.abs(sex.p - 0.71)).toBeLessThan(0.05);
    expectClose([tuning.bandwidth, tuning.individual_bandwidth], [1.103204, 0.989247], 1e-6);
    const local = await table('local');
    expectClose([local[46].effect], [-0.046564], 1e-6);
    expectClose([local[71].stat], [47.79], 2e-5);
  });

  test('twins are resampled by family, in FA and MD jointly', async () => {
    const { results } = await run('unc-neonatal-twins');
    expect(results.units).toBe(129 + 98);
    expect(results.global[0]).toMatchObject({
      metric: 'FA+MD',
      contrast: 'age_MRI',
      n: 356,
      p: 0.001,
    });
  });

  test('26 bundles are adjusted together, by less than Bonferroni', async () => {
    const { global } = (await run('detect-cnv')).results;
    expect(global).toHaveLength(26);
    const [best] = global.toSorted((first, second) => first.p - second.p);
    expect(best.p_adjusted).toBeGreaterThan(3 * best.p);
    expect(best.p_adjusted).toBeLessThan(Math.min(1, 26 * best.p));
  });

  test.each([
    ['afq-browser-demo', 'long', 6, 20],
    ['afq-insight-test', 'long', 7, 3],
    ['detect-cnv', 'wide', 96, 26],
    ['refund-ms/DTI.csv', 'wide', 382, 2],
    ['refund-ms/DTI2.csv', 'wide', 340, 2],
    ['tractseg', 'tractseg', 2, 72],
    ['tracula-elmo', 'long', 3, 18],
    ['tracula-elmo/stats', 'tracula', 3, 18],
    ['unc-neonatal-twins', 'matrix', 356, 1],
  ])('%s loads as it stands', async (path, layout, scans, tracts) => {
    const options = { profiles: data(path), correction: 'fdr', resamples: 0, minObservations: 2 };
    const { results, rows } = await runOn(glm, {}, options);
    expect([results.layout, rows.used, Object.keys(results.tracts).length]).toEqual([
      layout,
      scans,
      tracts,
    ]);
  });
});
