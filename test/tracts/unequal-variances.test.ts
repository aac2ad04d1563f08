// Tracts where a contrast rests on a few subjects who vary more than the rest.
import { describe, expect, it } from 'vitest';
import {
  confidenceRegion,
  fitBayesianTract,
  fitConfidenceRegion,
  fitVaryingCoefficient,
} from '../../src/index.js';
import { OrthonormalBasis } from '../../src/math/linear/orthonormal-basis.js';
import { Random } from '../../src/math/probability/random.js';
import { evenPositions, range, times } from '../../src/math/vectors.js';
import { allowForFit, dfUnderVariances } from '../../src/stats/functional/small-samples.js';
import { maternCurves } from '../../validation/simulator/tracts/matern.js';
import { thinProfiles } from '../../validation/simulator/tracts/sparse.js';
import { csv, runOn } from './support.js';

const OPTIONS = { formula: '~ group', resamples: 200, threads: 1 };

/** Each tract is a null study of its own. */
function nullStudy(few, many, spread, { tracts = 1, nodes = 30 } = {}) {
  const random = new Random(1);
  const rough = maternCurves('rough', evenPositions(nodes));
  const group = range(few + many).map((scan) => Number(scan < few));
  const tract = () => ({
    metrics: {
      fa: rough(group.length, random).map((curve, scan) => times(group[scan] ? spread : 1, curve)),
    },
  });
  return {
    tracts: Object.fromEntries(range(tracts).map((at) => [`t${at}`, tract()])),
    covariates: { group },
  };
}

const widths = ({ local }) => local.map(({ lower, upper }) => upper - lower);
function expectWider(fit, plain) {
  expect(widths(fit).every((width, node) => width > widths(plain)[node])).toBe(true);
  expect(fit.local.map(({ effect }) => effect)).toEqual(plain.local.map(({ effect }) => effect));
  expect(fit.errors[0].reason).toMatch(/unequal variances/);
  expect(plain.errors).toEqual([]);
}

it("two groups have Welch's degrees of freedom", () => {
  const group = Float64Array.from(range(25), (scan) => Number(scan < 5));
  const basis = OrthonormalBasis.of([group.map(() => 1), group]).vectors.slice(0, 2);
  const units = { units: Int32Array.from(range(25)), unitCount: 25 };
  const variances = group.map((isFew) => (isFew ? 4 : 1));
  const df = dfUnderVariances(allowForFit(basis[1], basis, units), basis, units, variances);
  expect(df).toBeCloseTo((4 / 5 + 1 / 20) ** 2 / ((4 / 5) ** 2 / 4 + (1 / 20) ** 2 / 19), 9);
});

describe('confidence-region', () => {
  it.each([5, 8])('holds its level where %d of 65 have twice the noise', async (few) => {
    const tracts = 400;
    const study = nullStudy(few, 65 - few, 2, { tracts });
    const missesOf = ({ local }) =>
      new Set(local.filter((row) => row.lower > 0 || row.upper < 0).map((row) => row.tract)).size;
    const fit = await fitConfidenceRegion(study, OPTIONS);
    const plain = await fitConfidenceRegion(study, { ...OPTIONS, errors: 'exchangeable' });
    expect(missesOf(fit) / tracts).toBeLessThanOrEqual(0.065);
    expect(missesOf(fit)).toBeLessThan(missesOf(plain));
    expect(fit.global.filter(({ p }) => p <= 0.05).length / tracts).toBeLessThanOrEqual(0.08);
  });

  it('says what it chose, and why', async () => {
    const { tracts, covariates } = nullStudy(5, 40, 3);
    const values = tracts.t0.metrics.fa.flatMap((curve, scan) =>
      Array.from(curve, (value, node) => [`s${scan}`, 'CST', node, value]),
    );
    const files = {
      'nodes.csv': csv([['subjectID', 'tractID', 'nodeID', 'fa'], ...values]),
      'people.csv': csv([['id', 'group'], ...covariates.group.map((flag, at) => [`s${at}`, flag])]),
    };
    const given = { ...OPTIONS, profiles: './nodes.csv', table: './people.csv' };
    const { findings, results } = await runOn(confidenceRegion, files, given);
    expect(findings.join()).toMatch(/in CST fa, unequal variances .* degrees of freedom/);
    expect(results.errors).toMatchObject([{ tract: 'CST', procedure: 'robust' }]);
  });
});

it.each([
  ['confidence-region', fitConfidenceRegion],
  ['varying-coefficient', fitVaryingCoefficient],
])('%s changes nothing where nothing is amiss, unless it is asked to', async (_, fit) => {
  const study = nullStudy(15, 25, 1);
  const usual = await fit(study, OPTIONS);
  expect(usual).toEqual(await fit(study, { ...OPTIONS, errors: 'exchangeable' }));
  expect((await fit(study, { ...OPTIONS, errors: 'robust' })).errors).toHaveLength(1);
});

it('varying-coefficient widens the band, and keeps its statistic despite gaps', async () => {
  const study = nullStudy(6, 40, 3);
  study.tracts.t0.metrics.fa[10].fill(NaN, 0, 5);
  const fit = await fitVaryingCoefficient(study, OPTIONS);
  const plain = await fitVaryingCoefficient(study, { ...OPTIONS, errors: 'exchangeable' });
  expectWider(fit, plain);
  expect(fit.global[0].stat).toBeCloseTo(plain.global[0].stat, 8);
  expect(fit.null).not.toEqual(plain.null);
});

it('bayesian-tract widens the band, and decides by it', async () => {
  const study = nullStudy(8, 32, 3, { nodes: 15 });
  const options = { formula: '~ group', chains: 1, warmup: 20, draws: 100, threads: 1 };
  const fit = await fitBayesianTract(study, options);
  expectWider(fit, await fitBayesianTract(study, { ...options, errors: 'exchangeable' }));
  expect(fit.global[0].threshold).toBeCloseTo(widths(fit)[0] / 2 / fit.local[0].se, 9);
});

describe('covariance-weighted', () => {
  const fitSparse = (spread, options = {}) => {
    const study = nullStudy(10, 40, spread, { nodes: 15 });
    const { metrics } = study.tracts.t0;
    metrics.fa = thinProfiles(metrics.fa, 6, new Random(2));
    return fitVaryingCoefficient(study, {
      ...OPTIONS,
      estimator: 'covariance-weighted',
      ...options,
    });
  };

  it('refuses a small group that varies more, and names what holds', async () => {
    await expect(fitSparse(3)).rejects.toThrow(/unequal variances.*local-linear.*the band/);
    expect((await fitSparse(3, { errors: 'exchangeable' })).global).toHaveLength(1);
  });

  it('takes a small group that does not', async () => {
    expect((await fitSparse(1)).global).toHaveLength(1);
  });

  it('has no robust procedure', async () => {
    await expect(fitSparse(1, { errors: 'robust' })).rejects.toThrow(/no robust procedure/);
  });
});
