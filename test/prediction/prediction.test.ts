import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fitScalarOnImage, predictScalarOnImage } from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { dot, mean, range, sum } from '../../src/math/vectors.js';
import { alignedFunctions } from '../../src/methods/prediction/scalar-on-image/model/features/alignment.js';
import {
  evaluate,
  slopeAt,
  splinesAt,
} from '../../src/methods/prediction/scalar-on-image/model/features/index-model.js';
import { assignFolds } from '../../src/stats/resampling/folds.js';
import { featureStudy } from '../../validation/simulator/prediction/features.js';
import {
  bilinearStudy,
  normals,
  shapeStudy,
} from '../../validation/simulator/prediction/predictors.js';
import { expectClose, forAll, forAllAsync, noiseImages } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython } from '../support/requirements.js';

function study(n, size, family = 'gaussian') {
  const images = noiseImages(n, size);
  const random = new Random(5);
  const age = normals(n, random);
  const y = images.map((image, at) => {
    const predictor = 0.3 * sum(image.subarray(0, size / 3)) + 0.5 * age[at];
    if (family === 'gaussian') return predictor + random.normal();
    if (family === 'binomial') return Number(random.uniform() < 1 / (1 + Math.exp(-predictor)));
    return Math.floor(Math.exp(predictor / 3) * 2 * random.uniform());
  });
  return { images, covariates: { age, y } };
}
const fit = (arrays, options) =>
  fitScalarOnImage(arrays, { outcome: 'y', folds: 0, threads: 1, ...options });
const predictions = async ({ model }, arrays) =>
  (await predictScalarOnImage(JSON.parse(JSON.stringify(model)), arrays)).tables.predictions.map(
    ({ predicted }) => Number(predicted),
  );
const errorOn = async (own, arrays) =>
  mean((await predictions(own, arrays)).map((value, at) => (value - arrays.covariates.y[at]) ** 2));

describe.runIf(hasPython('sklearn', 'statsmodels'))('beside other programs', () => {
  it("pls and ridge are scikit-learn's", async () => {
    const arrays = study(40, 90);
    const theirs = python(
      `from sklearn.cross_decomposition import PLSRegression
from sklearn.linear_model import Ridge, LogisticRegression
X, y = np.array(given['images']), np.array(given['covariates']['y'])
result = [PLSRegression(p, scale=False).fit(X, y).coef_.ravel() for p in (1, 12)] + [Ridge(0.5 * 40).fit(X, y).coef_, LogisticRegression(C=1 / 20, tol=1e-12, solver='newton-cg').fit(X, y > 0).coef_[0]]`,
      arrays,
    );
    const classes = {
      ...arrays,
      covariates: { y: arrays.covariates.y.map((value) => Number(value > 0)) },
    };
    const ridge = { method: 'ridge', penalty: 0.5 };
    const ours = [
      await fit(arrays, { components: 1 }),
      await fit(arrays, { components: 12 }),
      await fit(arrays, ridge),
      await fit(classes, ridge),
    ];
    ours.forEach(({ maps }, at) => expectClose(maps.effect, theirs[at], 1e-8));
  });

  it.each(['gaussian', 'binomial', 'poisson'])(
    'total variation reaches the optimum of a general solver, and a GLM when level: %s',
    async (family) => {
      const mask = range(24).map((at) => Number(at !== 5 && at !== 14));
      const arrays = {
        ...study(100, 24, family),
        shape: [4, 3, 2],
        mask,
        affine: [
          [1, 0, 0, 0],
          [0, 2, 0, 0],
          [0, 0, 1, 0],
          [0, 0, 0, 1],
        ],
      };
      const [best, level] = python(
        `import statsmodels.api as sm
from scipy.optimize import minimize
keep = np.flatnonzero(given['mask']); X = np.array(given['images'])[:, keep]; y = np.array(given['covariates']['y'])
Z = sm.add_constant(np.array(given['covariates']['age'])); A = np.c_[Z, X]; cells = np.arange(24).reshape(2, 3, 4); I = np.eye(24)
D = np.array([s * (I[a] - I[b])[keep] for axis, s in enumerate([1, .5, 1]) for a, b in zip(np.delete(cells, 0, axis).ravel(), np.delete(cells, -1, axis).ravel()) if a in keep and b in keep])
law = getattr(sm.families, '${family}'.title())(); p, m = A.shape[1], len(D); D = np.c_[np.zeros((m, 2)), D]
C = np.r_[np.c_[D, np.eye(m)], np.c_[-D, np.eye(m)]]
f = lambda v: (law.deviance(y, law.fitted(A @ v[:p])) / 200 + .02 * v[p:].sum(), np.r_[A.T @ (law.fitted(A @ v[:p]) - y) / 100, np.full(m, .02)])
v = minimize(f, np.zeros(p + m), jac=True, method='SLSQP', constraints=dict(type='ineq', fun=lambda v: C @ v, jac=lambda v: C), options=dict(ftol=1e-13, maxiter=900)).x
result = [v[1:p], sm.GLM(y, np.c_[Z, X.sum(1)], law).fit().params[1:]]`,
        arrays,
      );
      for (const [penalty, expected] of [
        [0.02, best],
        [100, [level[0], ...range(22).map(() => level[1])]],
      ]) {
        const { maps, tables, results } = await fit(arrays, {
          method: 'total-variation',
          family,
          formula: '~ age',
          penalty,
          tolerance: 1e-7,
          maxIterations: 20_000,
        });
        expect(results.converged).toBe(true);
        expectClose(
          [tables.coefficients[1].estimate, ...maps.effect.filter(Number.isFinite)],
          expected,
          1e-4,
        );
      }
    },
  );
});

it('pls with every component interpolates, and a covariate added to the outcome moves only its own coefficient', async () => {
  const arrays = study(20, 60);
  const { age, y } = arrays.covariates;
  expectClose(
    await predictions(await fit(arrays, { formula: '~ age', components: 50 }), arrays),
    y,
    1e-8,
  );
  const [plain, moved] = await Promise.all(
    [0, 3].map((slope) =>
      fit(
        { ...arrays, covariates: { age, y: y.map((value, at) => value + slope * age[at]) } },
        { formula: '~ age', components: 3 },
      ),
    ),
  );
  expectClose(moved.maps.effect, plain.maps.effect, 1e-10);
  expect(moved.tables.coefficients[1].estimate).toBeCloseTo(
    Number(plain.tables.coefficients[1].estimate) + 3,
    10,
  );
});

it('total variation recovers the checkerboard as the paper does, and the isotropic form equals it on a line', async () => {
  const random = new Random(1);
  const own = await fit(shapeStudy('checkerboard', 0.5, 300, random), {
    method: 'total-variation',
    penalty: 1 / 256 / 300,
  });
  expect(
    Math.abs(Math.sqrt(await errorOn(own, shapeStudy('checkerboard', 0.5, 400, random))) - 1.45),
  ).toBeLessThan(0.22);
  const [plain, round] = await Promise.all(
    [false, true].map((isotropic) =>
      fit(study(50, 30), { method: 'total-variation', penalty: 0.05, isotropic }),
    ),
  );
  expectClose(round.maps.effect, plain.maps.effect, 1e-9);
});

it('an unfinished fit is reported', async () => {
  const { results, warnings } = await fit(study(50, 30), {
    method: 'total-variation',
    penalty: 0.05,
    maxIterations: 10,
    tolerance: 1e-9,
  });
  expect([results.converged, warnings]).toEqual([
    false,
    [expect.stringMatching(/did not converge/)],
  ]);
});

it.each(['pls', 'ridge'])(
  "a subject's held-out prediction owes nothing to their fold's outcomes: %s",
  async (method) => {
    const arrays = study(40, 30);
    const before = (await fit(arrays, { method, folds: 4 })).tables.predictions;
    const y = arrays.covariates.y.map((value, at) => (before[at].fold === 1 ? 50 - value : value));
    const after = (await fit({ ...arrays, covariates: { y } }, { method, folds: 4 })).tables
      .predictions;
    const first = (rows) => rows.filter(({ fold }) => fold === 1).map(({ predicted }) => predicted);
    expectClose(first(after), first(before), 1e-9);
  },
);

it('folds keep units whole, and spread each class evenly', () =>
  forAll(
    fc.tuple(
      fc.array(fc.boolean(), { minLength: 10, maxLength: 40 }),
      fc.integer({ min: 3, max: 8 }),
      fc.nat(),
    ),
    ([classes, count, seed]) => {
      const units = range(2 * classes.length).map((at) => at >> 1);
      const folds = assignFolds(
        units,
        count,
        seed,
        units.map((unit) => Number(classes[unit])),
      );
      expect(units.every((unit, at) => folds[at] === folds[2 * unit])).toBe(true);
      const cases = range(count).map(
        (fold) => classes.filter((isCase, unit) => isCase && folds[2 * unit] === fold).length,
      );
      expect(Math.max(...cases) - Math.min(...cases)).toBeLessThanOrEqual(1);
    },
  ));

it('bilinear finds a planted product, also from a third of the points, and its saved model predicts with gaps', async () => {
  const { images, y, riskOf } = bilinearStudy([[1, 0]], 100, new Random(2));
  const arrays = { images, shape: [100, 100], covariates: { y } };
  // The signal's variance is 265.
  expect(riskOf((await fit(arrays, { method: 'bilinear', rank: 1 })).maps.effect)).toBeLessThan(
    0.3,
  );
  images.forEach((image, scan) =>
    image.forEach((_, at) => ((at % 100) + scan) % 3 && (image[at] = NaN)),
  );
  const own = await fit(arrays, { method: 'bilinear', rank: 1 });
  expect(riskOf(own.maps.effect)).toBeLessThan(3);
  expect(await errorOn(own, arrays)).toBeLessThan(3);
});

it('features keeps the two weakest components, which drive the outcome, and nears the Bayes error of 0.093', async () => {
  const random = new Random(3);
  // Only with white scores are the sample's components the true ones.
  const own = await fit(featureStudy('binomial', 600, random, true), {
    method: 'features',
    penalty: 0.6,
    components: 6,
  });
  expect(own.tables.directions.map(({ selected }) => selected)).toEqual([0, 0, 0, 0, 1, 1]);
  expect(await errorOn(own, featureStudy('binomial', 1000, random))).toBeLessThan(0.12);
});

it('an index model with its indices swapped and reflected is aligned back', () => {
  const scores = noiseImages(50, 2);
  const none = range(50).map(() => new Float64Array());
  const [first, second, link] = noiseImages(3, 8, 2);
  const directions = [Float64Array.of(0.5, 0.5), Float64Array.of(0.5, -0.5)];
  const model = { directions, ridges: [first, second], link, covariates: none[0] };
  const negated = (values) => values.map((value) => -value);
  const twin = {
    ...model,
    directions: [negated(directions[1]), directions[0]],
    ridges: [negated(second).reverse(), negated(first)],
    link: link.toReversed(),
  };
  const [reference, own] = [model, twin].map((each) => evaluate(each, scores, none));
  expectClose(own.predictor, reference.predictor, 1e-12);
  expect(alignedFunctions(twin, own, reference)).toEqual([first, second, link]);
});

it("a spline's slope is its difference quotient", () => {
  const [coefficients] = noiseImages(1, 8);
  for (const at of [-2.9, -0.4, 0.61, 2.5]) {
    const [below, above] = splinesAt(Float64Array.of(at - 1e-6, at + 1e-6)).map((row) =>
      dot(row, coefficients),
    );
    expect(slopeAt(coefficients, at)).toBeCloseTo((above - below) / 2e-6, 7);
  }
});

it('any small, gappy or degenerate study gives finite predictions, or a refusal', () =>
  forAllAsync(
    fc.tuple(
      fc.constantFrom('pls', 'ridge', 'total-variation', 'bilinear', 'features'),
      fc.integer({ min: 8, max: 24 }),
      fc.integer({ min: 1, max: 9 }),
      fc.constantFrom(1e-6, 1, 1e6),
      fc.constantFrom('plain', 'gaps', 'copies', 'classes'),
    ),
    async ([method, n, size, unit, kind]) => {
      const { images, covariates } = study(n, size, kind === 'classes' ? 'binomial' : 'gaussian');
      const z = images.map((image, row) =>
        image.map((value, at) =>
          kind === 'gaps' && (row + at) % 4 === 0
            ? NaN
            : unit * (kind === 'copies' ? image[0] : value),
        ),
      );
      const own = await fit(
        { tracts: { t: { metrics: { z } } }, covariates },
        { method, folds: 3, maxIterations: 50 },
      ).catch((error) => void expect(error.name, error.stack).toBe('InputError'));
      if (own)
        expect(
          [...own.maps.effect, ...own.tables.predictions.map(({ predicted }) => predicted)].every(
            Number.isFinite,
          ),
        ).toBe(true);
    },
    30,
  ));
