import { describe, expect, it } from 'vitest';
import { fitConfounders, fitGlm, fitInstrumental } from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { dot, mean, range } from '../../src/math/vectors.js';
import { normals } from '../../validation/simulator/prediction/predictors.js';
import {
  CAUSAL_EFFECT,
  causalStudy,
  hiddenStudy,
  meanSquaredGap,
} from '../../validation/simulator/responses.js';
import { expectClose } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython } from '../support/requirements.js';

describe('instrumental', () => {
  const PAPER = { kernel: 'gaussian', kernelWidth: 1, penalty: 0.01 };
  const fit = (arrays, options = {}) =>
    fitInstrumental(arrays, { outcome: 'y', candidates: 'rs*', threads: 1, ...options });
  const study = (more = {}) => causalStudy({ confounding: 0.7, ...more }, new Random(1));

  it.each([
    [{}, {}],
    [{}, { subjectGroups: 2, windows: 3 }],
    [{ candidates: 400, n: 300 }, {}],
  ])('finds the roles and the effect: %j %j', async (design, options) => {
    const { maps, tables } = await fit(study(design), { ...PAPER, ...options });
    const roles = Object.fromEntries(tables.roles.map(({ candidate, role }) => [candidate, role]));
    expect(roles).toMatchObject({
      rs1: 'confounder',
      rs2: 'instrument',
      rs5: 'instrument',
      rs6: 'precision',
      rs10: 'precision',
    });
    expect(meanSquaredGap(maps.effect, CAUSAL_EFFECT)).toBeLessThan(0.05);
  });

  it('the naive estimate has the published bias', async () => {
    const studies = 25;
    const errors = [];
    for (const stream of range(studies)) {
      const arrays = causalStudy({ confounding: 0.7 }, new Random(1, stream));
      const { maps } = await fit(arrays, { ...PAPER, estimator: 'naive' });
      errors.push(meanSquaredGap(maps.effect, CAUSAL_EFFECT));
    }
    // Li et al.'s Table 1 has a mean of 1.166 and an SD of 0.130 over 100 studies.
    const standardError = 0.13 * Math.sqrt(1 / 100 + 1 / studies);
    expect(Math.abs(mean(errors) - 1.166)).toBeLessThan(3 * standardError);
  });

  it.runIf(hasPython('statsmodels'))(
    'on one value a subject it is two-stage least squares, with a score test',
    async () => {
      const [rs1, rs2, age, hidden, noise] = range(5).map((stream) =>
        normals(80, new Random(2, stream)),
      );
      const z = rs1.map((value, at) => value - 0.5 * rs2[at] + age[at] + hidden[at]);
      const covariates = {
        rs1,
        rs2,
        age,
        y: z.map((value, at) => 0.3 * value + hidden[at] + noise[at]),
      };
      const theirs = python(
        `from statsmodels.sandbox.regression.gmm import IV2SLS
import statsmodels.api as sm
from scipy.stats import chi2
c = {k: np.array(v) for k, v in given.items()}; Z = sm.add_constant(c['age']); W = np.c_[Z, c['rs1'], c['rs2']]
first = sm.OLS(c['z'], W).fit(); a, b = (sm.OLS(v, Z).fit().resid for v in (c['y'], first.fittedvalues))
result = [IV2SLS(c['y'], np.c_[Z, c['z']], W).fit().params[2], chi2.sf(78 * np.corrcoef(a, b)[0, 1] ** 2, 1), float(first.f_test(np.eye(4)[2:]).fvalue)]`,
        { ...covariates, z },
      );
      const { maps, results } = await fit(
        { images: Array.from(z, (value) => [value]), covariates },
        {
          formula: '~ age',
          exposureSize: 2,
          outcomeSize: 0,
          penalty: 1e-10,
          exposurePenalty: 1e-12,
        },
      );
      expectClose([maps.effect[0], results.p, results.first_stage_f], theirs, 1e-6, 0);
    },
  );

  it('without an instrument it refuses, and with weak ones it warns', async () => {
    await expect(fit(study({ strength: 0 }))).rejects.toThrow(/there is no instrument/);
    await expect(fit(study(), { outcomeSize: 20 })).rejects.toThrow(
      /also affects the outcome directly/,
    );
    expect((await fit(study({ strength: 0.03 }), { exposureSize: 5 })).warnings.join()).toMatch(
      /instruments are weak/,
    );
  });
});

describe('confounders', () => {
  const study = () =>
    hiddenStudy(
      { n: 50, size: 1000, correlation: 0.6, affected: 0.2, overlap: 0.5 },
      new Random(1),
    );
  const fit = (options = {}) => fitConfounders(study(), { formula: '~ x', threads: 1, ...options });
  const factorOf = ({ tables }) =>
    Float64Array.from(tables.table, (row: { factor1: number }) => row.factor1);

  it('finds the one hidden factor, and estimates as well as if it were known', async () => {
    const own = await fit();
    const known = await fit({ formula: '~ x + z', factors: 0 });
    const { truth } = study();
    expect(own.results.factors).toBe(1);
    expect(meanSquaredGap(own.maps['x.effect'], truth)).toBeLessThan(
      1.15 * meanSquaredGap(known.maps['x.effect'], truth),
    );
  });

  it("smooth noise is taken for many factors only by the thesis's rule, and too few locations are refused", async () => {
    const smooth = (size, options = {}) =>
      fitConfounders(
        hiddenStudy(
          { n: 40, size, correlation: 0.6, affected: 0, overlap: 0, smoothness: 0.9 },
          new Random(1),
        ),
        { formula: '~ x', threads: 1, ...options },
      );
    const own = await smooth(3000);
    // The rule of gaps counts one too many in about a tenth of studies.
    expect([1, 2]).toContain(own.results.factors);
    expect(own.warnings).toEqual([]);
    expect((await smooth(3000, { method: 'thesis' })).results.factors).toBeGreaterThan(
      Number(own.results.factors),
    );
    expect((await smooth(500, { method: 'thesis' })).warnings.join()).toMatch(/smooth noise/);
    expect((await smooth(500)).warnings).toEqual([]);
    await expect(smooth(100)).rejects.toThrow(/only about \d+ independent locations.*Use glm/);
    expect((await smooth(100, { factors: 1 })).warnings.join()).toMatch(/only about \d+ indep/);
    expect((await smooth(100, { factors: 0 })).warnings).toEqual([]);
  });

  it("its tests are glm's with the factor, and the adjusted data keep the effect", async () => {
    const own = await fit({ adjusted: true });
    const {
      images,
      covariates: { x },
    } = study();
    const options = { contrasts: { x: 'x' }, correction: 'fdr', resamples: 0, threads: 1 } as const;
    const [theirs] = (
      await fitGlm(
        { images, covariates: { x, factor: factorOf(own) } },
        { ...options, formula: '~ x + factor' },
      )
    ).contrasts;
    expectClose(own.maps['x.stat'], theirs.stat, 1e-8);
    expectClose(own.maps['x.p_fdr'], theirs.corrected.fdr.p, 1e-6, 0);
    expectClose(
      (await fitGlm({ images: own.adjusted, covariates: { x } }, { ...options, formula: '~ x' }))
        .contrasts[0].effect,
      theirs.effect,
      1e-8,
    );
  });

  it.runIf(hasPython('numpy')).each([1, 0.01])(
    'the factor is that of the printed form, with a shrinkage of %d',
    async (shrinkage) => {
      const theirs = python(
        `Y = np.array(given['images']); Y -= Y.mean(0); x = np.array(given['covariates']['x'])
Q = np.linalg.qr((x - x.mean())[:, None], mode='complete')[0]; d = np.r_[${shrinkage}, np.ones(49)][:, None]
U, s, V = np.linalg.svd(d * (Q.T @ Y), full_matrices=False)
result = np.linalg.svd(Q @ (np.outer(U[:, 0], V[0]) / d), full_matrices=False)[0][:, 0]`,
        study(),
      );
      expect(
        dot(
          factorOf(await fit({ factors: 1, method: 'thesis', shrinkage })),
          Float64Array.from(theirs),
        ) **
          2 /
          50,
      ).toBeCloseTo(1, 9);
    },
  );
});
