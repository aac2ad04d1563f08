import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  fitElasticDistance,
  fitElasticMean,
  fitElasticRegression,
  fitFieldAlignment,
  fitGeodesicRegression,
  fitIntrinsicRegression,
  fitMeanShape,
  fitProjectiveShape,
  fitShapeBoosting,
  fitShapeClusters,
  fitShapeTest,
} from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { expectClose, forAllAsync } from '../support/numbers.js';

const few = { resamples: 10, threads: 1 };
const FITS = [
  [fitMeanShape, few],
  [fitShapeTest, { ...few, group: 'g' }],
  [fitShapeClusters, { clusters: 1, factors: 0, maxIterations: 5 }],
  [fitGeodesicRegression, { ...few, formula: '~ g', loss: 'tukey' }],
  [fitIntrinsicRegression, { ...few, formula: '~ g' }],
  [fitProjectiveShape, { ...few, frameLandmarks: [1, 2, 3, 4] }],
  [fitFieldAlignment, { sweeps: 100, chains: 1, threads: 1 }],
  [fitElasticDistance, { closed: true, knots: 4, threads: 1 }],
  [fitElasticMean, { method: 'procrustes', knots: 4 }],
  [fitElasticRegression, { ...few, formula: '~ g', knots: 4 }],
  [fitShapeBoosting, { formula: '~ g', folds: 0, maxIterations: 3 }],
].map(([fit, options]) => [fit.name, fit, options]);

const coordinate = fc.integer({ min: -1, max: 2 });
const gridStudies = fc
  .tuple(fc.integer({ min: 2, max: 5 }), fc.integer({ min: 1, max: 10 }), fc.boolean())
  .chain(([size, count, areAlike]) =>
    fc
      .array(fc.array(fc.tuple(coordinate, coordinate), { minLength: size, maxLength: size }), {
        minLength: count,
        maxLength: count,
      })
      .map((specimens) => (areAlike ? specimens.map(() => specimens[0]) : specimens)),
  );
// Four points of so small a grid are rarely a projective frame in every specimen, so some studies get one.
const FRAME = [
  [-2, -2],
  [3, -2],
  [3, 3],
  [-2, 3],
];
const studies = fc.oneof(
  gridStudies,
  gridStudies.map((specimens) => specimens.map((points) => [...FRAME, points[0]])),
);

const inTwoGroups = (points) => ({ points, covariates: { g: points.map((_, at) => at % 2) } });

it.each(FITS)(
  '%s answers some small or degenerate studies, and refuses the rest',
  async (_, fit, options) => {
    let answers = 0;
    await forAllAsync(
      studies,
      async (points) => {
        const result = await fit(inTwoGroups(points), options).catch((error) =>
          error.name === 'InputError' ? undefined : Promise.reject(error),
        );
        if (!result) return;
        answers++;
        // Specimens that are all alike never differ.
        if (points.every((specimen) => String(specimen) === String(points[0])))
          expect((result.tables.tests ?? []).filter(({ p }) => p < 0.5)).toEqual([]);
      },
      40,
    );
    expect(answers).toBeGreaterThan(0);
  },
);

// The studies below are nearly degenerate, but have a known answer: a refusal fails.
const PENTAGON = [
  [0, 0],
  [4, 0],
  [5, 3],
  [2, 5],
  [-1, 2],
];
const JITTER = 0.001;

/** Twenty specimens that take the figures in turn, with each coordinate off by JITTER at most. */
function nearCopies(...figures) {
  const random = new Random(1);
  return inTwoGroups(
    range(20).map((specimen) =>
      figures[specimen % figures.length].map((point) =>
        point.map((value) => value + JITTER * (2 * random.uniform() - 1)),
      ),
    ),
  );
}

async function tablesOf(fit, study) {
  const [, , options] = FITS.find(([name]) => name === fit.name);
  return (await fit(study, options)).tables;
}

/** Bookstein's coordinates: the figure moved, turned and scaled until its baseline is the unit of x. */
function bookstein(figure, origin, end) {
  const across = end.x - origin.x;
  const up = end.y - origin.y;
  const square = across ** 2 + up ** 2;
  return figure.flatMap(({ x, y }) => [
    ((x - origin.x) * across + (y - origin.y) * up) / square,
    ((y - origin.y) * across - (x - origin.x) * up) / square,
  ]);
}

it.each([
  { fit: fitMeanShape, table: 'means' },
  { fit: fitShapeTest, table: 'means' },
  { fit: fitShapeClusters, table: 'means' },
  { fit: fitGeodesicRegression, table: 'predictions' },
  { fit: fitIntrinsicRegression, table: 'predictions' },
  { fit: fitShapeBoosting, table: 'fitted' },
])('$fit.name gives back the shape of near copies', async ({ fit, table }) => {
  const figure = (await tablesOf(fit, nearCopies(PENTAGON)))[table].slice(0, 5);
  // A landmark and both ends of the baseline are each off by JITTER, on a baseline of 4.
  expectClose(
    bookstein(figure, figure[0], figure[1]),
    PENTAGON.flat().map((value) => value / 4),
    JITTER,
  );
});

it('fitProjectiveShape gives near copies their cross-ratios', async () => {
  const { means } = await tablesOf(fitProjectiveShape, nearCopies(PENTAGON));
  // In the first three landmarks, the fifth has the barycentric coordinates (17, -13, 8) / 12 and
  // the fourth (11, -19, 20) / 12. The axis is their ratio.
  const [{ x, y, w }] = means;
  expectClose([x / w, y / w], [17 / 11 / (8 / 20), 13 / 19 / (8 / 20)], JITTER);
});

it('fitFieldAlignment lays exact copies on each other, wherever they were', async () => {
  const moved = PENTAGON.map(([x, y]) => [7 - y, x - 3]);
  // With the default chains: a single short one can stay on a wrong match of the corners.
  const points = [PENTAGON, moved, PENTAGON, moved];
  const { aligned } = (await fitFieldAlignment({ points }, { threads: 1 })).tables;
  const gaps = aligned.map(({ x, y }, at) =>
    Math.hypot(x - aligned[at % 5].x, y - aligned[at % 5].y),
  );
  expect(gaps).toHaveLength(20);
  // At its peak an overlap is flat, so rounding fixes a pose only to about √ε = 1.5e-8 of the size, 6.
  expect(Math.max(...gaps)).toBeLessThan(1e-7);
});

it('fitShapeTest gives identical specimens no small tabulated p-value', async () => {
  const { tests } = await tablesOf(fitShapeTest, inTwoGroups(range(20).map(() => PENTAGON)));
  expect(tests.filter((test) => test.p_table < 0.5)).toEqual([]);
});

it('fitElasticDistance and fitElasticRegression tell near copies of two figures apart', async () => {
  const study = nearCopies(PENTAGON, PENTAGON.with(3, [2, 12]));
  const { specimens } = await tablesOf(fitElasticDistance, study);
  expect(specimens.map(({ cluster }) => Number(cluster !== specimens[0].cluster))).toEqual(
    study.covariates.g,
  );
  const { tests } = await tablesOf(fitElasticRegression, study);
  expect(tests[0].p).toBe(1 / few.resamples);
});

it('fitElasticMean gives nearly straight curves a straight mean', async () => {
  const line = range(5).map((at) => [at, 2 * at]);
  const { means } = await tablesOf(fitElasticMean, nearCopies(line));
  const heights = bookstein(means, means[0], means.at(-1)).filter((_, at) => at % 2);
  // No point is further than 2√2 JITTER from its curve's chord, which is √80 long.
  expectClose(
    heights,
    means.map(() => 0),
    2 * JITTER * Math.sqrt(2 / 80),
  );
});
