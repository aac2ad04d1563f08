import { describe, expect, test } from 'vitest';
import { fitVaryingCoefficient, varyingCoefficient } from '../../src/index.js';
import { range } from '../../src/math/vectors.js';
import { sample, scratch } from '../support/files.js';
import { expectClose } from '../support/numbers.js';
import { flags, python, voxtract } from '../support/programs.js';
import { hasPython, hasWebGpu } from '../support/requirements.js';
import { csv, longRows, peopleOf, runOn, smallStudy } from './support.js';

function fit({ fa, md = undefined, positions, group, age, ...more }, options = {}) {
  const covariates = { group, age, ...(more.family && { family: more.family }) };
  return fitVaryingCoefficient(
    { tracts: { CST: { positions, metrics: { fa, ...(md && { md }) } } }, covariates },
    {
      formula: '~ group + age',
      contrasts: { group: 'group' },
      resamples: 500,
      threads: 1,
      ...options,
    },
  );
}

const column = (rows, key, metric = 'fa') =>
  rows.filter((row) => row.metric === metric).map((row) => row[key]);

const MODEL = `
s, y = np.array(given['positions'], float), np.array([given['fa'], given['md']], float)
x = np.column_stack([np.ones(y.shape[1]), given['group'], given['age']])
def local(y, x, h, degree=1):
    """One weighted regression at each position, on every scan and node at once."""
    def at(target):
        u = (s - target) / h
        root = np.tile(np.exp(-u * u / 4), len(x))
        design = np.hstack([np.kron(x, u[:, None] ** power) for power in range(degree + 1)])
        return np.linalg.lstsq(design * root[:, None], y.ravel() * root, rcond=None)[0][: x.shape[1]]
    return np.array([at(target) for target in s]).T
def smoother(h):
    return np.array([local(row[None], np.ones((1, 1)), h)[0] for row in np.eye(len(s))])
`;

describe.runIf(hasPython('numpy', 'nibabel'))('beside NumPy', () => {
  test.each([false, true])(
    'the curves solve the stacked regression; bias correction %s',
    async (biasCorrection) => {
      const study = smallStudy();
      const { coefficients } = await fit(study, { bandwidth: 6, biasCorrection, resamples: 0 });
      const wanted = python(
        `${MODEL}\nresult = local(y[0], x, 6, ${biasCorrection ? 3 : 1}).ravel()`,
        study,
      );
      expectClose(column(coefficients, 'estimate'), wanted, 1e-9);
    },
  );

  test('the bandwidths are those of deleting each scan, and of GCV', async () => {
    const study = smallStudy({ scans: 10, nodes: 40 });
    // Rough profiles, so that neither choice lies at an edge.
    study.fa = study.fa.map((own, scan) =>
      own.map((value, node) => value + 0.05 * Math.sin(1e3 * (scan + 1) * (node + 1) ** 2)),
    );
    const long = longRows(study).map((row) => [...row, study.positions[Number(row[2]) - 1]]);
    const { results } = await runOn(
      varyingCoefficient,
      {
        'p.csv': csv([['subject', 'tract', 'node', 'fa', 'position'], ...long]),
        't.csv': peopleOf(study),
      },
      { profiles: './p.csv', table: './t.csv', formula: '~ group + age', resamples: 0 },
    );
    const wanted = python(
      `${MODEL}
y = y[0]
candidates = np.geomspace(np.ptp(s) / len(s), np.ptp(s) / 8, 30)
S = {h: smoother(h) for h in candidates}
others = [x[i] @ np.linalg.lstsq(np.delete(x, i, 0), np.delete(y, i, 0), rcond=None)[0] for i in range(len(x))]
first = min(S, key=lambda h: ((y - others @ S[h]) ** 2).sum())
r = y - x @ local(y, x, first)
result = [first, min(S, key=lambda h: ((r - r @ S[h]) ** 2).sum() / (1 - np.trace(S[h]) / len(s)) ** 2)]`,
      study,
    );
    const [tuning] = results.tuning;
    expectClose([tuning.bandwidth, tuning.individual_bandwidth], wanted, 1e-9);
    expect([tuning.bandwidth_at_edge, tuning.individual_bandwidth_at_edge]).toEqual([false, false]);
  });

  test('p-values are those of refitting every pattern of flips by family', async () => {
    const study = {
      ...smallStudy({ scans: 18, effect: 0.015 }),
      family: range(18).map((scan) => scan >> 1),
    };
    // With so narrow a bandwidth the coefficients are the nodes' own, and the flipped refit is exact.
    const { local, global } = await fit(study, {
      subject: 'family',
      bandwidth: 1e-3,
      individualBandwidth: 5,
      resamples: 512,
    });
    const [stat, p, whole] = python(
      `${MODEL}
import itertools
S, G = smoother(5), np.linalg.inv(x.T @ x)
def statistic(y):
    b = G @ x.T @ y
    eta = (y - x @ b) @ S
    sigma = np.einsum('aim,bim->mab', eta, eta) / len(x) * G[1, 1]
    return np.einsum('am,mab,bm->m', b[:, 1], np.linalg.inv(sigma), b[:, 1])
fitted = x[:, [0, 2]] @ np.linalg.pinv(x[:, [0, 2]]) @ y
null = np.array([statistic(fitted + np.repeat(signs, 2)[:, None] * (y - fitted)) for signs in itertools.product([1, -1], repeat=9)])
sums = null @ np.gradient(s)
# Values that float32 cannot tell apart count as tied.
bar = lambda value: value - 2e-5 * np.maximum(1, value)
result = [null[0], [(null >= bar(null[0])).mean(0), (null.max(1)[:, None] >= bar(null[0])).mean(0)], (sums >= bar(sums[0])).mean()]`,
      study,
    );
    expectClose(column(local, 'stat', 'fa+md'), stat, 1e-8);
    expectClose(column(local, 'p', 'fa+md'), p[0], 1e-12);
    expectClose(column(local, 'p_fwe', 'fa+md'), p[1], 1e-12);
    expect(column(global, 'p', 'fa+md')).toEqual([whole]);
  });

  test.runIf(hasPython('statsmodels'))(
    'with gaps and no smoothing, effects and errors are those of HC2',
    async () => {
      const study = smallStudy();
      study.fa = study.fa.map((own, scan) =>
        own.map((value, node) => ((scan + 2 * node) % 9 ? value : NaN)),
      );
      const { local } = await fit({ ...study, md: undefined }, { bandwidth: 1e-3 });
      const wanted = python(
        `${MODEL}
from statsmodels.regression.linear_model import OLS
fits = [OLS(own, x, missing='drop').fit(cov_type='HC2') for own in y[0].T]
result = [[own.params[1] for own in fits], [own.bse[1] for own in fits], [own.nobs for own in fits]]`,
        study,
      );
      ['effect', 'se', 'n'].forEach((key, at) =>
        expectClose(column(local, key), wanted[at], 1e-9, 1e-3),
      );
    },
  );
});

test('a planted effect is found in its metric and its stretch, inside the band', async () => {
  const { local, global } = await fit(smallStudy({ scans: 60, nodes: 40, effect: 0.04 }));
  expect(column(global, 'p', 'fa+md')).toEqual([0.002]);
  expect(column(global, 'p_adjusted')).toEqual([0.002]);
  const early = local.filter(({ metric, node }) => metric === 'fa' && node < 16);
  const late = local.filter(({ metric, node }) => metric === 'fa' && node > 25);
  expect(early.filter(({ p_fwe: p, lower, upper }) => p <= 0.05 || lower > 0 || upper < 0)).toEqual(
    [],
  );
  expect(
    late.filter(({ p_fwe: p, lower, upper }) => p > 0.05 || lower > 0.04 || upper < 0.04),
  ).toEqual([]);
  for (const { p, p_fdr: fdr, p_fwe: fwe } of local)
    expect(Math.min(fdr, fwe)).toBeGreaterThanOrEqual(p);
});

test('units of the metrics, covariates and arc length change no test', async () => {
  const study = smallStudy({ effect: 0.01 });
  const [plain, rescaled] = await Promise.all(
    [
      study,
      {
        ...study,
        md: study.md.map((own) => own.map((value) => 1e-9 * value)),
        fa: study.fa.map((own) => own.map((value) => 1000 + 100 * value)),
        age: study.age.map((age) => 365 * age),
        positions: study.positions.map((position) => position / 50 - 3),
      },
    ].map((own) => fit(own)),
  );
  for (const table of ['local', 'global'])
    for (const key of ['stat', 'p'])
      expectClose(
        rescaled[table].map((row) => row[key]),
        plain[table].map((row) => row[key]),
        1e-7,
      );
});

test('copying each scan within its subject adds no evidence', async () => {
  const study = smallStudy({ effect: 0.01 });
  const doubled = Object.fromEntries(
    ['fa', 'md', 'group', 'age'].map((key) => [key, study[key].flatMap((own) => [own, own])]),
  );
  const fixed = { bandwidth: 5, individualBandwidth: 5 };
  const once = await fit(study, fixed);
  const twice = await fit(
    { ...study, ...doubled, family: range(48).map((scan) => scan >> 1) },
    { ...fixed, subject: 'family' },
  );
  expect(twice.global.map(({ p }) => p)).toEqual(once.global.map(({ p }) => p));
  for (const key of ['p_fwe', 'se', 'lower'])
    expectClose(column(twice.local, key), column(once.local, key), 1e-6);
});

test('metrics that repeat each other are tested singly, with a warning', async () => {
  const study = smallStudy();
  const { global, warnings } = await fit({
    ...study,
    md: study.fa.map((own) => own.map((value) => 1 - 2 * value)),
  });
  expect(global.map(({ metric }) => metric)).toEqual(['fa', 'md']);
  expect(warnings.join()).toMatch(/"md" is a weighted sum/);
});

test('a group of one is not tested, nor are dependent scans by chi-squared', async () => {
  const study = smallStudy();
  await expect(
    fit({ ...study, group: range(24).map((scan) => Number(scan === 0)) }),
  ).rejects.toThrow(/one subject|single/);
  const family = range(24).map((scan) => scan >> 1);
  await expect(fit({ ...study, family }, { subject: 'family', resamples: 0 })).rejects.toThrow(
    /take the scans as independent/,
  );
});

const SAMPLES = {
  profiles: sample('tracts/nodes.csv'),
  table: sample('tracts/participants.tsv'),
  formula: '~ group + age',
  resamples: 200,
};

test('the command finds what the samples hold, whatever the number of threads', async () => {
  const { results, table } = await runOn(varyingCoefficient, {}, SAMPLES);
  const found = results.global.filter(({ metric, p_adjusted: p }) => metric === 'fa' && p <= 0.05);
  expect(found.map(({ tract, contrast }) => `${tract} ${contrast}`)).toEqual([
    'CST_L group',
    'ARC_L age',
  ]);
  expect(
    await (await runOn(varyingCoefficient, {}, { ...SAMPLES, threads: 2 })).table('local'),
  ).toEqual(await table('local'));
  const { status, stderr } = voxtract([
    'varying-coefficient',
    ...flags({ ...SAMPLES, metrics: 'rd', output: scratch() }),
  ]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('no metric "rd"')]);
});

test.runIf(hasWebGpu())('a GPU gives the p-values and bands of the CPU', async () => {
  const study = smallStudy({ effect: 0.01 });
  const cpu = await fit(study);
  const gpu = await fit(study, { device: 'webgpu' });
  for (const key of ['p', 'p_fwe', 'upper'])
    expectClose(
      gpu.local.map((row) => row[key]),
      cpu.local.map((row) => row[key]),
      1e-5,
    );
});
