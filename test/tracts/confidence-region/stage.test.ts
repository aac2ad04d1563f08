import { describe, expect, it } from 'vitest';
import { confidenceRegion, fitConfidenceRegion } from '../../../src/index.js';
import { mean, range, standardDeviation } from '../../../src/math/vectors.js';
import { firstMsVisits, MS_PROFILES } from '../../../validation/refund.js';
import { sample } from '../../support/files.js';
import { expectClose } from '../../support/numbers.js';
import { python } from '../../support/programs.js';
import { hasPython, hasRealData } from '../../support/requirements.js';
import { csv, longRows, runOn, smallStudy } from '../support.js';
import { WEIGHTED_TAIL } from './reference.js';

const study = smallStudy({ effect: 0.04 });
const fit = (fa, options = {}, covariates = {}) =>
  fitConfidenceRegion(
    {
      tracts: { CST: { positions: study.positions, metrics: { fa } } },
      covariates: { group: study.group, ...covariates },
    },
    { formula: '~ group', threads: 1, resamples: 500, ...options },
  );

describe('confidence-region', () => {
  it("gives two groups the difference of their means, with Welch's error", async () => {
    const { local } = await fit(study.fa);
    const groups = (node) =>
      [0, 1].map((own) =>
        study.fa.filter((_, scan) => study.group[scan] === own).map((row) => row[node]),
      );
    expectClose(
      local.map(({ effect }) => effect),
      range(12).map((node) => mean(groups(node)[1]) - mean(groups(node)[0])),
      1e-10,
    );
    expectClose(
      local.map(({ se }) => se),
      range(12).map((node) => Math.hypot(...groups(node).map(standardDeviation)) / Math.sqrt(12)),
      1e-10,
    );
  });

  it('gives the same p in any units', async () => {
    const tiny = await fit(study.fa.map((own) => own.map((value) => value * 1e-9)));
    expectClose([tiny.global[0].p], [(await fit(study.fa)).global[0].p], 1e-6, 0);
  });

  it('gains nothing from copies of a scan, given the subject', async () => {
    const twice = (values) => [...values, ...values];
    const copied = await fit(
      twice(study.fa),
      { subject: 'id' },
      { group: twice(study.group), id: twice(study.ids) },
    );
    expectClose([copied.global[0].p], [(await fit(study.fa)).global[0].p], 1e-6, 0);
  });

  it('does not reject its own estimate as the null curve', async () => {
    const nullValue = (await fit(study.fa)).local.map(({ effect }) => effect);
    expect((await fit(study.fa, { nullValue })).global[0].p).toBeCloseTo(1, 6);
  });

  it('finds the planted tract, and no other', async () => {
    const { table } = await runOn(
      confidenceRegion,
      {},
      {
        profiles: sample('tracts/nodes.csv'),
        table: sample('tracts/participants.tsv'),
        formula: '~ group + age',
        contrasts: { patients: 'group[patient] - group[control]' },
      },
    );
    const found = (await table('global')).filter((row) => row.p_adjusted <= 0.05);
    expect(new Set(found.map(({ tract }) => tract))).toEqual(new Set(['CST_L']));
  });

  it('warns of a calibration that the sample is too small for', async () => {
    expect((await fit(study.fa, { calibration: 'normal' })).warnings.join()).toMatch(
      /too few subjects/,
    );
  });

  it.each([
    [{ formula: '~ site' }, /is for one curve/],
    [{ alpha: 0.001, resamples: 100 }, /needs 5,000/],
  ])('refuses %j', async (options, message) => {
    const files = {
      'nodes.csv': csv([['subject', 'tract', 'node', 'fa'], ...longRows(study)]),
      'people.csv': csv([
        ['subject', 'site'],
        ...study.ids.map((id, scan) => [id, 'abc'[scan % 3]]),
      ]),
    };
    await expect(
      runOn(confidenceRegion, files, {
        profiles: './nodes.csv',
        table: './people.csv',
        ...options,
      }),
    ).rejects.toThrow(message);
  });
});

describe.runIf(hasRealData())('on the data of Choi and Reimherr (2018)', () => {
  const run = (options) =>
    runOn(
      confidenceRegion,
      {},
      {
        profiles: MS_PROFILES,
        tracts: 'cca',
        where: 'visit == 1',
        formula: '~ case',
        completeProfiles: true,
        ...options,
      },
    );

  it.runIf(hasPython('scipy', 'nibabel'))("the p-values of Table 5 are SciPy's", async () => {
    const theirs = python(
      `${WEIGHTED_TAIL}
fa = np.array(given['profiles'], float)
complete = ~np.isnan(fa).any(1)
controls, cases = (fa[complete & (np.array(given['covariates']['case']) == k)] for k in (0, 1))
variances, functions = np.linalg.eigh(np.cov(controls.T) / len(controls) + np.cov(cases.T) / len(cases))
variances, functions = variances[::-1], functions[:, ::-1]
count = np.searchsorted(variances.cumsum() / variances.sum(), 0.99) + 1
variances = variances[:count]
z = abs((cases.mean(0) - controls.mean(0)) @ functions[:, :count]) / np.sqrt(variances)
def ellipsoid(squared_axes):
    weights = variances / squared_axes
    return weighted_tail(weights @ z ** 2, weights)
def rectangle(law):
    return min(-np.expm1(variances.sum() / variances * np.log1p(-2 * law.sf(z))))
result = dict(z=z[0], p=[
    ellipsoid(np.sqrt(variances)),
    ellipsoid(np.sqrt(variances[::-1].cumsum()[::-1])),
    ellipsoid(1),
    stats.chi2.sf(z @ z, count),
    rectangle(stats.norm),
    rectangle(stats.t(complete.sum() - 2)),
])`,
      await firstMsVisits(),
    );
    const rows = [];
    for (const options of [
      {},
      { region: 'rough-ellipsoid' },
      { region: 'l2-norm' },
      { region: 'mahalanobis' },
      { region: 'rectangle' },
      { region: 'rectangle', calibration: 't' },
    ])
      rows.push(...(await (await run({ ...options, band: 'none' })).table('global')));
    // The paper keeps 22 components.
    expect(rows.map(({ components }) => components)).toEqual([22, 22, 22, 22, 22, 22]);
    // Profiles are held in float32, good to 6e-8, and a tail at z = 7.4 magnifies that by z² or more.
    expectClose(
      rows.map(({ p }) => p),
      theirs.p,
      1e-5,
      0,
    );
    const [first] = await (await run({ region: 'rectangle' })).table('components');
    expectClose([first.effect / first.se], [theirs.z], 1e-6);
  });

  it('finds the difference in the first component alone', async () => {
    const rows = await (await run({ region: 'rectangle' })).table('components');
    expect(rows.filter(({ lower }) => lower > 0).map(({ component }) => component)).toEqual([1]);
  });
});
