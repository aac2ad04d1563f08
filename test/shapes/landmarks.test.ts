import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  fitFieldAlignment,
  fitMeanShape,
  fitProjectiveShape,
  fitShapeClusters,
  fitShapeTest,
  shapeTest,
} from '../../src/index.js';
import { randIndices } from '../../src/math/linkage.js';
import { flatten, transpose } from '../../src/math/matrices.js';
import { Random } from '../../src/math/probability/random.js';
import { dot, mean, norm, range, sum } from '../../src/math/vectors.js';
import { tFields } from '../../src/methods/shapes/field-alignment/model/t-field.js';
import { variogram } from '../../src/methods/shapes/field-alignment/model/variogram.js';
import { OffsetNormal } from '../../src/methods/shapes/shape-clusters/model/offset-normal.js';
import { contrastsOf, quarterTurn } from '../../src/stats/manifolds/shapes.js';
import {
  arch,
  CUBES,
  CUBES_FRAME,
  jittered,
  misplaced,
  photograph,
} from '../../validation/simulator/shapes.js';
import { RECONSTRUCTIONS } from '../../validation/studies/shapes/projective.js';
import { scratch } from '../support/files.js';
import { expectClose } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython, hasRealData, realData } from '../support/requirements.js';

const random = new Random(4);
const real = (name, options) =>
  shapeTest({
    landmarks: realData(`shapes/${name}/landmarks.csv`),
    table: realData(`shapes/${name}/subjects.csv`),
    output: join(scratch(), 'out'),
    report: false,
    ...options,
  });

it.skipIf(!hasRealData())(
  'gives the published tests of schizophrenia and of gorillas',
  async () => {
    const [goodall, hotelling] = (
      await real('schizophrenia', { group: 'group', tests: ['goodall', 'hotelling'] })
    ).results.tests;
    expect([
      goodall.stat.toFixed(2),
      goodall.df,
      goodall.df2,
      hotelling.p_table.toFixed(2),
    ]).toEqual(['1.89', 22, 572, '0.66']);
    expect(Math.abs(goodall.p - 0.04)).toBeLessThan(0.01);
    const { tests } = (
      await real('gorillas', { group: 'sex', tests: ['hotelling', 'pivotal'], resamples: 0 })
    ).results;
    expectClose(
      tests.map(({ stat }) => stat),
      [26.47, 248.722],
      1e-3,
    );
  },
);

it.each(['goodall', 'hotelling', 'james', 'pivotal', 'empirical-likelihood', 'time-series'])(
  '%s ignores placement, and tells groups apart',
  async (tests) => {
    const group = range(60).map((at) => at % 2);
    const points = group.map((own) => jittered(arch(0, 4, 12 + 1.8 * own), 1, random));
    const run = async (own, resamples) =>
      (
        await fitShapeTest(
          { points: own, covariates: { group } },
          { group: 'group', tests, resamples },
        )
      ).tables.tests[0];
    const first = await run(points, 40);
    expect(first.p).toBeLessThanOrEqual(0.05);
    expectClose(
      [
        (
          await run(
            points.map((own) => misplaced(own, random)),
            0,
          )
        ).stat,
      ],
      [first.stat],
      1e-4,
    );
    expect(
      (
        await run(
          points.map((_, at) => points[at >> 1]),
          0,
        )
      ).stat,
    ).toBeLessThan(1e-6);
  },
);

it.each(['pivotal', 'hotelling', 'empirical-likelihood', 'distance'])(
  'the %s region holds its own mean, and not a far shape',
  async (region) => {
    const points = range(40).map(() => misplaced(jittered(arch(0, 4), 1, random), random));
    const run = async (template) =>
      (await fitMeanShape({ points, template }, { region, resamples: 100 })).tables;
    const { regions, means, variances } = await run(arch(0, 4, 16));
    expect(regions[0].p).toBe(0.01);
    expect((await run(means.map(({ x, y }) => [x, y]))).regions[0].p).toBe(1);
    // Noise of SD 1 on a shape of this size, in 4 dimensions.
    expectClose(
      [sum(variances.map(({ variance }) => variance))],
      [4 / norm(contrastsOf(Float64Array.from(arch(0, 4).flat()), 2)) ** 2],
      0.3,
      0,
    );
  },
);

it('the offset-normal density has its closed form, and its moments', () => {
  const unseen = (analyser, noise, values) =>
    new OffsetNormal(analyser, new Float64Array(values.length).fill(noise)).unseen(
      Float64Array.from(values),
      quarterTurn(Float64Array.from(values)),
      new Float64Array(2),
    );
  expect(
    Math.exp(unseen({ mean: new Float64Array(4), loadings: [] }, 1, [1, 0, 0.3, 0.8]).logDensity),
  ).toBeCloseTo(1 / Math.PI / 1.73 ** 2, 10);
  const own = unseen(
    {
      mean: Float64Array.of(1, 0, 1, 1, 0, 1),
      loadings: [Float64Array.of(0.1, -0.1, 0.2, 0, 0.3, 0.2)],
    },
    0.04,
    [1, 0, 0.8, 1.1, -0.1, 0.9],
  );
  expectClose(
    [own.logDensity, own.along, own.across, own.alongs, own.both, own.acrosses],
    [1.086852, 1.087856, -0.132598, 1.199556, -0.153155, 0.043306],
    1e-6,
  );
});

it('shape-clusters finds two planted clusters, and large penalties erase them', async () => {
  const truth = range(80).map((at) => at % 2);
  const arrays = {
    points: truth.map((own) => misplaced(jittered(arch(3 * own, 16), 0.4, random), random)),
    covariates: { truth },
  };
  const { results, tables } = await fitShapeClusters(arrays, {
    clusters: [1, 2],
    factors: 1,
    compare: 'truth',
    threads: 1,
  });
  expect(results).toMatchObject({ clusters: 2, adjusted_rand: 1, converged: true });
  const trace = tables.trace.map((own) => own.log_likelihood);
  expect(trace).toEqual(trace.toSorted((a, b) => a - b));
  const erased = (
    await fitShapeClusters(arrays, {
      clusters: 2,
      factors: 1,
      fusionPenalty: 1e4,
      loadingPenalty: 1e4,
      maxIterations: 5,
    })
  ).tables.parameters;
  expectClose(
    erased.slice(30).flatMap((own) => [own.mean, own.loading1]),
    erased.slice(0, 30).flatMap((own) => [own.mean, 0]),
    1e-3,
  );
  const cells = [391, 10, 13, 233].flatMap((count, cell) => range(count).map(() => cell));
  expectClose(
    randIndices(
      cells.map((own) => own >> 1),
      cells.map((own) => own % 2),
    ),
    [0.931324, 0.862182],
    1e-6,
  );
});

const TABLE_3 = [
  [0.22, 0.26, -0.31, -0.26, 0.52, -0.09, -0.05, -0.42, -0.31, 0.85, 0, 0.68, -0.47, -0.39],
  [0.77, 0.66, 0.46, 0.66, 0.67, 0.58, 0.58, 0.11, 0.46, 0.42, 0.31, 0.11, -0.47, 0.1],
  [-0.33, 0.39, 0.46, -0.39, 0.09, 0.13, -0.68, 0.64, -0.69, 0, -0.92, 0.68, 0.7, -0.89],
  [0.5, 0.59, 0.69, 0.59, 0.52, 0.8, 0.45, 0.64, 0.46, 0.32, 0.23, 0.25, 0.26, 0.22],
];

it("photographs of the cubes give the paper's Table 3, and a changed design is rejected", async () => {
  const run = async (objects, template, resamples) => {
    const points = objects.map((own, at) => [
      ...photograph(own, -0.3 - at / 100),
      ...photograph(own, 0.6),
    ]);
    return (
      await fitProjectiveShape(
        {
          points,
          template,
          pointValues: { view: points.map(() => range(38).map((at) => Number(at > 18))) },
        },
        { frameLandmarks: CUBES_FRAME, view: 'view', resamples },
      )
    ).tables;
  };
  const { axes } = await run(
    range(4).map(() => CUBES),
    undefined,
    0,
  );
  expectClose(
    axes.slice(0, 14).flatMap(({ x, y, z, w }) => [x, y, z, w].map((own) => own * Math.sign(w))),
    flatten(transpose(TABLE_3)),
    0.005,
  );
  const { means } = await run(
    range(30).map(() => jittered(CUBES, 0.02, random)),
    CUBES.with(0, [0, 0, 21]),
    300,
  );
  expect(means.filter((own) => own.p_fwe <= 0.05).map(({ point }) => point)).toEqual(['1']);
  await expect(
    fitProjectiveShape({ points: range(4).map(() => CUBES) }, { frameLandmarks: [1, 2, 3, 4, 17] }),
  ).rejects.toThrow(/lie in one plane/);
});

it.runIf(hasPython('numpy', 'nibabel'))(
  "six of the paper's objects give the statistics that NumPy does",
  async () => {
    const points = [0, 1, 2, 3, 5, 6].map((at) => RECONSTRUCTIONS[at]);
    const theirs = python(
      `frame = np.array(given['frame']) - 1
def axes(points):
    homogeneous = np.c_[points, np.ones(len(points))]
    in_frame = homogeneous @ np.linalg.inv(homogeneous[frame[:4]])
    ratios = np.delete(in_frame / in_frame[frame[4]], frame, 0)
    return ratios / np.linalg.norm(ratios, axis=1, keepdims=True)
def statistic(sample, blueprint):
    values, vectors = np.linalg.eigh(sample.T @ sample / len(sample))
    scores = sample @ vectors
    influence = scores[:, :3] * scores[:, 3:] / (values[3] - values[:3])
    tangent = blueprint @ vectors[:, :3]
    return len(sample) * tangent @ np.linalg.solve(influence.T @ influence / len(sample), tangent)
samples = np.stack([axes(points) for points in given['points']], 1)
result = [statistic(*pair) for pair in zip(samples, axes(given['template']))]`,
      { points, template: CUBES, frame: CUBES_FRAME },
    );
    const { tables } = await fitProjectiveShape(
      { points, template: CUBES },
      { frameLandmarks: CUBES_FRAME, resamples: 0 },
    );
    // Both work in float64, and the covariance of six axes is inverted with the loss of a few digits.
    expectClose(
      tables.means.map(({ stat }) => stat),
      theirs,
      1e-8,
    );
  },
);

it('field-alignment puts shuffled rigid copies back, and its poses do so too', async () => {
  const original = range(12).map((at) => [
    at * (1 - at / 40),
    2 * Math.sin(at) * (1 + at / 10),
    Math.cos(2 * at),
  ]);
  const orders = range(3).map(() => random.permutation(12));
  const points = orders.map((order) =>
    misplaced(
      order.map((at) => original[at]),
      random,
      false,
    ),
  );
  const { tables } = await fitFieldAlignment({ points }, { sweeps: 1000, threads: 1 });
  const placeOf = (set, atom) =>
    Object.values(tables.aligned[12 * set + orders[set].indexOf(atom)]).slice(3, 6);
  for (const set of [1, 2])
    expectClose(
      range(12).flatMap((atom) => placeOf(set, atom)),
      range(12).flatMap((atom) => placeOf(0, atom)),
      0.15,
    );
  const { r11, r12, r13, x } = tables.poses[1];
  expect(x + dot([r11, r12, r13], points[1][0])).toBeCloseTo(tables.aligned[12].x, 8);
  expect(Math.max(...tables.distances.map((own) => own.distance))).toBeLessThan(0.005);
});

it("the variogram's impacts are those of deleting each point, and the t map is Student's", async () => {
  const sets = range(4).map(() => ({
    points: new Float64Array(16).map(() => random.uniform()),
    marks: [new Float64Array(8).map(() => random.normal())],
  }));
  // Two far points fix the classes, whichever other one goes.
  const framed = { points: Float64Array.of(0, 0, 3, 3), marks: [new Float64Array(2)] };
  const level = (point) =>
    mean(
      variogram(
        [
          framed,
          {
            points: sets[0].points.filter((_, at) => at >> 1 !== point),
            marks: [sets[0].marks[0].filter((_, at) => at !== point)],
          },
          ...sets.slice(1),
        ],
        0,
        2,
      ).values,
    );
  const [, impacts] = variogram([framed, ...sets], 0, 2).impacts;
  expectClose([impacts[1] - impacts[0]], [((level(0) - level(1)) * 34) / 33], 1e-10);

  const kernel = { kernel: 'gaussian', ranges: [4], shares: [1], axes: 2 };
  const clouds = [1, 2, 4, 7].map((weight) => ({
    points: new Float64Array(2),
    weights: [Float64Array.of(weight)],
  }));
  const [{ data }] = await tFields(clouds, [0, 0, 1, 1], kernel, { progress() {}, warn() {} }, 0);
  expectClose(
    data,
    data.map(() => 4 / Math.sqrt(2.5)),
    1e-6,
  );
});
