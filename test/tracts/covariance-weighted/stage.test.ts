import { describe, expect, it } from 'vitest';
import { fitVaryingCoefficient, varyingCoefficient } from '../../../src/index.js';
import { mean, range } from '../../../src/math/vectors.js';
import { PAPER_CURVES, paperCurves } from '../../../validation/simulator/tracts/sparse.js';
import { expectClose } from '../../support/numbers.js';
import { csv, runOn } from '../support.js';

const OPTIONS = {
  estimator: 'covariance-weighted',
  formula: '~ x1 + x2',
  knots: 21,
  resamples: 200,
  threads: 1,
} as const;
const rootMeanSquare = (values) => Math.sqrt(mean(values.map((own) => own ** 2)));

describe('the covariance-weighted estimator', () => {
  it("recovers the paper's curves, and each subject's own", async () => {
    const study = paperCurves(200, 'scheduled', 1);
    const { local, global, curves } = await fitVaryingCoefficient(study.arrays, {
      ...OPTIONS,
      individualCurves: true,
    });
    const errors = local
      .filter(({ contrast }) => contrast === 'x2')
      .map((row) => row.effect - PAPER_CURVES[2](row.position));
    // Twice the published error of the curve, and 1.25 times that of the subjects.
    expect(rootMeanSquare(errors)).toBeLessThan(2 * 0.089);
    expect(
      rootMeanSquare(
        curves.map(
          (row, at) => row.deviation - study.deviationOf(Math.floor(at / 21), row.position),
        ),
      ),
    ).toBeLessThan(1.25 * 0.2461);
    expect(global.map(({ p }) => p)).toEqual([1 / 200, 1 / 200]);
  });

  it("reads a long table of each subject's own positions", async () => {
    const { arrays } = paperCurves(60, 5, 2);
    const { positions, metrics } = arrays.tracts.tract;
    const { x1, x2 } = arrays.covariates;
    const rows = metrics.fa.flatMap((own, scan) =>
      range(own.length)
        .filter((at) => !Number.isNaN(own[at]))
        .map((at) => [`s${scan}`, positions[at], own[at]]),
    );
    const files = {
      'values.csv': csv([['subject', 'position', 'fa'], ...rows]),
      'people.csv': csv([
        ['subject', 'x1', 'x2'],
        ...range(60).map((scan) => [`s${scan}`, x1[scan], x2[scan]]),
      ]),
    };
    const { table, warnings } = await runOn(varyingCoefficient, files, {
      ...OPTIONS,
      profiles: './values.csv',
      table: './people.csv',
    });
    const seen = range(positions.length).filter((at) =>
      metrics.fa.some((own) => !Number.isNaN(own[at])),
    );
    const tract = {
      positions: seen.map((at) => positions[at]),
      metrics: { fa: metrics.fa.map((own) => seen.map((at) => own[at])) },
    };
    const { local } = await fitVaryingCoefficient({ ...arrays, tracts: { tract } }, OPTIONS);
    expectClose(
      (await table('local')).map(({ effect }) => effect),
      local.map(({ effect }) => effect),
      1e-5,
    );
    expect(warnings).toEqual([]);
  });

  it('leaves a stretch that nobody has empty, and says so', async () => {
    const { arrays } = paperCurves(100, 8, 3);
    const { positions, metrics } = arrays.tracts.tract;
    metrics.fa = metrics.fa.map((own) =>
      own.map((value, at) => (Math.abs(positions[at] - 0.5) < 0.3 ? NaN : value)),
    );
    const { local, warnings } = await fitVaryingCoefficient(arrays, { ...OPTIONS, bandwidth: 0.1 });
    expect([local[1], local[10]].map(({ p }) => Number.isNaN(p))).toEqual([false, true]);
    expect(warnings.join()).toMatch(/too few scans are near/);
  });

  it('refuses its options with another estimator, and profiles that are too dense', async () => {
    const { arrays } = paperCurves(20, 300, 1);
    await expect(fitVaryingCoefficient(arrays, { knots: 21 })).rejects.toThrow(
      /covariance-weighted/,
    );
    await expect(fitVaryingCoefficient(arrays, OPTIONS)).rejects.toThrow(/200 values a scan/);
  });
});
