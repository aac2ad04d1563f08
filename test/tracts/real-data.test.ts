import { describe, expect, test } from 'vitest';
import { glm, varyingCoefficient } from '../../src/index.js';
import { firstMsVisits } from '../../validation/refund.js';
import { REAL_STUDIES } from '../../validation/studies/tracts/varying-real.js';
import { expectClose } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython, hasRealData, realData } from '../support/requirements.js';
import { runOn } from './support.js';

const data = (path) => realData(`tract-profiles/${path}`);
const run = (name) => runOn(varyingCoefficient, {}, { ...REAL_STUDIES[name], resamples: 1000 });

/** The varying-coefficient model of Zhu et al. (2011), from its formulas. */
const CALLOSAL_MODEL = `
y = np.array(given['profiles'], float)
x = np.c_[np.ones(len(y)), given['covariates']['case'], given['covariates']['sex']]
complete = ~np.isnan(y).any(1)
x, y = x[complete], y[complete]
n, nodes = y.shape
def smoother(h):
    u = (np.arange(nodes) - np.arange(nodes)[:, None]) / h
    kernel = np.exp(-u * u / 2)
    a0, a1, a2 = ((kernel * u ** power).sum(1, keepdims=True) for power in range(3))
    return (kernel * (a2 - a1 * u) / (a0 * a2 - a1 ** 2)).T
S = {h: smoother(h) for h in np.geomspace((nodes - 1) / nodes, (nodes - 1) / 8, nodes // 2)}
left_out = np.array([x[i] @ np.linalg.pinv(np.delete(x, i, 0)) @ np.delete(y, i, 0) for i in range(n)])
bandwidth = min(S, key=lambda h: ((y - left_out @ S[h]) ** 2).sum())
G = np.linalg.inv(x.T @ x)
coefficients = lambda y: G @ x.T @ y @ S[bandwidth]
r = y - x @ coefficients(y)
individual = min(S, key=lambda h: ((r - r @ S[h]) ** 2).sum() / (1 - np.trace(S[h]) / nodes) ** 2)
def statistic(y, term):
    b = coefficients(y)
    return b[term] ** 2 / G[term, term] / (((y - x @ b) @ S[individual]) ** 2).mean(0)
without_sex = x[:, :2] @ np.linalg.pinv(x[:, :2]) @ y
flips = np.random.default_rng(1).choice([-1, 1], (1000, n, 1))
null = np.array([statistic(without_sex + signs * (y - without_sex), 2).sum() for signs in flips])
result = dict(
    bandwidths=[bandwidth, individual],
    effect=coefficients(y)[1],
    local=statistic(y, 1),
    totals=[statistic(y, term).sum() for term in (1, 2)],
    sex_p=(null >= statistic(y, 2).sum()).mean(),
)`;

describe.runIf(hasRealData())('public profiles', () => {
  test.runIf(hasPython('numpy', 'nibabel'))(
    'multiple sclerosis lowers callosal FA, by the figures that NumPy gives',
    async () => {
      const theirs = python(CALLOSAL_MODEL, await firstMsVisits());
      const { results, table } = await run('refund-ms');
      const [disease, sex] = results.global;
      const [tuning] = results.tuning;
      const local = (await table('local')).slice(0, 93);
      expect([disease.n, disease.p]).toEqual([141, 0.001]);
      // The tolerance leaves room for profiles in float32 and for the rounding of the tables.
      expectClose([disease.stat, sex.stat], theirs.totals, 1e-6);
      expectClose([tuning.bandwidth, tuning.individual_bandwidth], theirs.bandwidths, 1e-6);
      expectClose(
        local.map(({ effect }) => effect),
        theirs.effect,
        1e-6,
      );
      expectClose(
        local.map(({ stat }) => stat),
        theirs.local,
        1e-6,
      );
      // Three standard errors of the difference of two p-values, each from 1,000 flips.
      const error = Math.sqrt((2 * theirs.sex_p * (1 - theirs.sex_p)) / 1000);
      expectClose([sex.p], [theirs.sex_p], 3 * error);
    },
  );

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
