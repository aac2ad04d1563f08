import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  densityPca,
  elasticMean as elasticMeanStage,
  fitDensityPca,
  fitElasticDistance,
  fitElasticMean,
  fitElasticRegression,
  fitShapeBoosting,
  readImage,
  readTable,
} from '../../src/index.js';
import { writeTck } from '../../src/io/streamlines/tck.js';
import { combine, flatten, rowsOf, transpose } from '../../src/math/matrices.js';
import { minimiseNewton } from '../../src/math/optimise/minimise.js';
import { Random } from '../../src/math/probability/random.js';
import { gaussHermite } from '../../src/math/quadrature.js';
import { dot, evenPositions, mean, range, sum, times, unit } from '../../src/math/vectors.js';
import { planarCovariance } from '../../src/methods/curves/elastic-mean/model/hermitian.js';
import { transformed } from '../../src/methods/curves/elastic-mean/model/procrustes.js';
import { bestLimits, SEARCH } from '../../src/methods/curves/shared/model/distances.js';
import { textColumn } from '../../src/stats/design/table.js';
import { align } from '../../src/stats/elastic/align.js';
import { elasticMean, meanSquare } from '../../src/stats/elastic/mean.js';
import { turnedOnto } from '../../src/stats/elastic/rotation.js';
import { basisRow, STEPS } from '../../src/stats/elastic/spline-fit.js';
import {
  polygonOf,
  squaredNorm,
  traceCurve,
  velocityOf,
} from '../../src/stats/elastic/velocity.js';
import { rotationOnto, turned } from '../../src/stats/manifolds/shapes.js';
import {
  asRows,
  densityDraws,
  hook,
  spiral,
  templateCurve,
  unevenly,
} from '../../validation/simulator/curves.js';
import { arch, misplaced } from '../../validation/simulator/shapes.js';
import { outputPath, sample, scratch } from '../support/files.js';
import { expectClose } from '../support/numbers.js';
import { hasRealData, realData } from '../support/requirements.js';

const random = new Random(6);
const placesOf = (records) => records.flatMap(({ x, y }) => [x, y]);
const WORKED = [
  [
    [-3, 0],
    [2, -4],
    [-4, 2],
    [0, -3],
  ],
  [
    [-3, 1],
    [1, -3],
  ],
].map(
  (own) =>
    traceCurve({ degree: 0, knots: evenPositions(own.length + 1), coefficients: asRows(own) }, 1)
      .points,
);

it('the worked pair are 2.523378 apart, and their exact mean is half way', async () => {
  expect(
    (await fitElasticDistance({ points: WORKED }, { orient: false, threads: 1 })).tables
      .distances[0].distance,
  ).toBeCloseTo(2.523378028, 7);
  const polygons = WORKED.map(polygonOf).map((own, at) => ({
    ...own,
    times: at ? Float64Array.of(0, 0.25, 1) : evenPositions(5),
  }));
  const { alignments } = elasticMean(
    polygons,
    { degree: 0, knots: evenPositions(5) },
    { fitting: 'exact', leastGain: 1e-12 },
  );
  expectClose(
    alignments.map((own) => own.distance),
    [1.261689014, 1.261689014],
    1e-5,
  );
});

it('a closed curve may start anywhere and run either way, and its mean closes', async () => {
  const outline = arch(2, 20);
  const copies = [0, 7, 13].map((start) => [...outline.slice(start), ...outline.slice(0, start)]);
  const points = [...copies, copies[1].toReversed(), arch(0, 17, 25)];
  const { tables, warnings } = await fitElasticDistance({ points }, { closed: true, threads: 1 });
  expect(tables.specimens.map((own) => own.cluster)).toEqual([1, 1, 1, 1, 2]);
  expect(Math.max(...tables.distances.slice(0, 3).map((own) => own.distance))).toBeLessThan(0.01);
  expect(warnings).toEqual([expect.stringMatching(/^Reversed 1 curve.*: 4/)]);
  for (const fitting of ['midpoints', 'resampled', 'exact']) {
    const { means, specimens } = (
      await fitElasticMean(
        {
          points: [0, 5.3, 11.7].map((start) =>
            range(20).map((at) =>
              [Math.cos, Math.sin].map((own) => own(((at + start) * Math.PI) / 10)),
            ),
          ),
        },
        { closed: true, knots: 21, fitting },
      )
    ).tables;
    expectClose(placesOf(means.slice(-1)), placesOf(means.slice(0, 1)), 1e-7);
    // A regular polygon's squared distance from its circle is its length times a twelfth of its turn squared.
    expect(specimens[0].distance ** 2).toBeLessThan((1.1 * 2 * Math.PI * (Math.PI / 10) ** 2) / 12);
  }
});

it('the classifier has the fewest errors, with one task or two', () => {
  expect(bestLimits(asRows([[1], [2], [6], [3], [8]]), [false, false, true, false, true])).toEqual([
    4.5,
  ]);
  expect(
    bestLimits(
      asRows([
        [1, 1],
        [2, 2],
        [6, 1],
        [1, 8],
      ]),
      [false, false, true, true],
    ),
  ).toEqual([4, 5]);
});

it('the Hermitian smoother recovers a turning function from any phases', () => {
  const spline = { degree: 1, knots: evenPositions(6) };
  const truth = range(6).map((at) => Float64Array.of(Math.cos(at), Math.sin(at) + at / 4));
  const samples = range(12).map((at) => {
    const clock = range(6).map(() => random.uniform());
    return {
      times: clock,
      weights: clock.map(() => 1),
      values: clock.map((time) =>
        turned(combine(basisRow(spline, time), truth), [
          Math.cos(at),
          -Math.sin(at),
          Math.sin(at),
          Math.cos(at),
        ]),
      ),
    };
  });
  const { values, functions } = planarCovariance(samples, spline, {
    covariance: 'smoothed',
    noiseVariance: 'none',
    penalty: 0,
  });
  const length = squaredNorm({ ...spline, coefficients: truth });
  expectClose([values[0], sum(values)], [length, length], 1e-6);
  expectClose(
    turned(functions[0], rotationOnto(flatten(truth), functions[0], 2)),
    times(length ** -0.5, flatten(truth)),
    1e-6,
  );
});

it('the Procrustes mean of sparse spirals is the spiral, however they lie', async () => {
  const points = range(9).map(() => unevenly(spiral, 20, random));
  const run = async (own) =>
    (await fitElasticMean({ points: own }, { method: 'procrustes', knots: 14 })).tables.means;
  const means = await run(points);
  expectClose(
    placesOf(await run(points.map((own) => misplaced(own, random)))),
    placesOf(means),
    1e-4,
  );
  const truth = polygonOf(asRows([...STEPS].map(spiral)));
  expect(
    align(
      velocityOf(transformed(truth, -13, 1 / truth.length)),
      polygonOf(asRows(means.map(({ x, y }) => [x, y]))),
    ).distance,
  ).toBeLessThan(0.25);
});

it.skipIf(!hasRealData())("the threes' first eigenvalue is 0.892418", async () => {
  const options = {
    method: 'inelastic',
    clock: 'equal',
    degree: 0,
    knots: 13,
    covariance: 'dense',
    penalty: 0,
    noiseVariance: 'none',
    report: false,
  };
  const { results } = await elasticMeanStage({
    curves: realData('shapes/digit3/landmarks.csv'),
    output: join(scratch(), 'out'),
    ...options,
  });
  expect(1 - results.variance).toBeCloseTo(0.892418, 6);
});

it.each(['quotient', 'frechet', 'prealign-velocity', 'prealign-curve', 'iterate-curve'])(
  '%s regression predicts the planted curves',
  async (method) => {
    const bend = range(12).map((at) => 2 * (at % 2));
    const arrays = {
      points: bend.map((own) => unevenly(hook(own), 14, random)),
      covariates: { bend: bend.map((own) => `b${own}`) },
    };
    const { tables } = await fitElasticRegression(arrays, {
      formula: '~ bend',
      method,
      knots: 7,
      resamples: 200,
      threads: 1,
    });
    // A polygon is some way from even its own smooth curve.
    const least = meanSquare(
      arrays.points.map((own, at) =>
        align(
          velocityOf(polygonOf(asRows([...STEPS].map(hook(bend[at]))))),
          polygonOf(asRows(own)),
          SEARCH,
        ),
      ),
    );
    expect(meanSquare(tables.specimens)).toBeLessThan(1.25 * least);
    expect(tables.tests[0].p).toBeLessThan(0.02);
    for (const own of [0, 2]) {
      const line = tables.predictions.filter(({ name }) => name === `b${own}`);
      expectClose([line.at(-1).x - line[0].x, line.at(-1).y - line[0].y], hook(own)(1), 0.05, 20);
    }
  },
);

it.skipIf(!hasRealData())('the threes are as far apart as elasdics finds', async () => {
  const table = await readTable(realData('shapes/digit3/landmarks.csv'));
  const [x, y] = ['x', 'y'].map((name) => textColumn(table, name).map(Number));
  const points = rowsOf(flatten(transpose([x, y])), 26)
    .slice(0, 4)
    .map((own) => rowsOf(own, 2));
  const { distances } = (await fitElasticDistance({ points }, { orient: false, threads: 1 }))
    .tables;
  const between = (first, second) =>
    distances.find(({ id, other_id }) => [id, other_id].sort().join() === `${first},${second}`)
      .distance;
  expectClose([between(2, 3), between(3, 4)], [3.49728, 4.102444], 1e-5);
  expect(between(1, 2)).toBeLessThan(5.872538);
});

it('closed regression finds the planted outlines, wherever they start and however they are turned', async () => {
  const height = range(12).map((at) => 8 + 8 * (at % 2));
  const points = height.map((own) => {
    const outline = misplaced(arch(1, 30, own), random, false);
    const start = random.below(30);
    return [...outline.slice(start), ...outline.slice(0, start)];
  });
  const { tables } = await fitElasticRegression(
    { points, covariates: { height: height.map((own) => `h${own}`) } },
    { formula: '~ height', closed: true, rotate: true, knots: 21, resamples: 200, threads: 1 },
  );
  expect(tables.tests[0].p).toBeLessThan(0.02);
  const planted = [8, 16].map((own) =>
    polygonOf(asRows([...arch(1, 30, own), arch(1, 30, own)[0]])),
  );
  for (const [at, name] of ['h8', 'h16'].entries()) {
    const fit = polygonOf(
      rowsOf(Float64Array.from(placesOf(tables.predictions.filter((own) => own.name === name))), 2),
    );
    expectClose(fit.points.at(-1), fit.points[0], 1e-8);
    const away = planted.map(
      (own) => align(velocityOf(own, true), turnedOnto(own, fit, true)).distance,
    );
    expect(away[at]).toBeLessThan(away[1 - at] / 2);
  }
});

it('refits and the bootstrap tell a real covariate from an idle one', async () => {
  const [real, idle] = range(2).map(() => range(20).map(() => 2 * random.uniform() - 1));
  const arrays = {
    points: real.map((own) => templateCurve(own, 0, 12, random)),
    covariates: { real, idle },
  };
  const { results, tables } = await fitElasticRegression(arrays, {
    formula: '~ real + idle',
    knots: 6,
    refits: 10,
    bootstrap: 20,
    importance: true,
    threads: 1,
  });
  expect(results.p).toBe(0.1);
  const [first, second] = tables.importance.map((own) => own.added_error);
  expect(first).toBeGreaterThan(5 * second);
  expect(tables.knots[0].p).toBe(1 / 21);
  expect(tables.regions.every(({ radius }) => radius > 0 && radius < 1)).toBe(true);
});

it('boosting a form takes a share of least squares at each step, and chooses the real term', async () => {
  const [x, idle] = range(2).map(() => range(20).map(() => random.normal()));
  const points = x.map((own) => misplaced(arch(0, 8, 12 + own), random, false));
  const { tables, results } = await fitShapeBoosting(
    { points, covariates: { x, idle } },
    { formula: '~ x + idle', space: 'form', maxIterations: 10, folds: 0 },
  );
  expect(results.shares).toEqual([
    { term: 'x', share: expect.closeTo(1, 8) },
    { term: 'idle', share: 0 },
  ]);
  expectClose(
    [
      tables.path[10].fitted / tables.path[0].fitted,
      tables.variances[0].variance / tables.path[0].fitted,
    ],
    [0.9 ** 20, (1 - 0.9 ** 10) ** 2],
    1e-5,
  );
});

it('boosting finds a smooth effect on shapes, and elastic symmetric fits are their own mirror images', async () => {
  const x = range(16).map((at) => at / 8 - 1);
  const outlineAt = (own, count) =>
    arch(0, 4 * count, 12 + 8 * own ** 2).map((_, at, all) => all[(at + count) % all.length]);
  const options = {
    formula: '~ x',
    smoothTerms: 'x',
    step: 0.5,
    maxIterations: 25,
    folds: 2,
    threads: 1,
  };
  const plain = await fitShapeBoosting(
    { points: x.map((own) => misplaced(outlineAt(own, 3), random)), covariates: { x } },
    options,
  );
  expect(plain.results.held_out_r2).toBeGreaterThan(0.8);
  const points = x.map((own, at) => misplaced(outlineAt(own, 5 + (at % 3)), random));
  const { results, tables } = await fitShapeBoosting(
    { points, covariates: { x } },
    { ...options, folds: 0, maxIterations: 8, elastic: true, closed: true, symmetric: true },
  );
  expect(results.shares[1].share).toBeGreaterThan(0.8);
  const fit = tables.fitted.slice(0, 61);
  expectClose(
    placesOf(fit.toReversed().map(({ x: across, y }) => ({ x: -across, y }))),
    placesOf(fit),
    1e-8,
  );
});

it('density-pca of two categories is a random-intercept logit model', async () => {
  const yes = range(60).map(() => {
    const chance = 1 / (1 + Math.exp(-0.5 - 1.2 * random.normal()));
    return range(8).filter(() => random.uniform() < chance).length;
  });
  const { nodes, weights } = gaussHermite(40);
  const likelihood = ([level, spread], count) =>
    dot(
      weights,
      nodes.map(
        (own) =>
          Math.exp(count * (level + spread * own)) / (1 + Math.exp(level + spread * own)) ** 8,
      ),
    );
  const { point } = minimiseNewton(
    (own) => -sum(yes.map((count) => Math.log(likelihood(own, count)))),
    Float64Array.of(0, 1),
  );
  const { tables } = await fitDensityPca(
    { yes, no: yes.map((own) => 8 - own) },
    { counts: ['yes', 'no'], draws: 400, tolerance: 1e-4 },
  );
  expectClose(
    [2 * tables.eigenfunctions[0].mean, Math.sqrt(2 * tables.variances[0].variance)],
    point,
    0.02,
  );
});

it('density-pca gives densities, and refuses a value beyond the interval', async () => {
  const value = range(20).flatMap(() => densityDraws(200, random).draws);
  const columns = { id: value.map((_, at) => Math.floor(at / 200)), value };
  const { tables } = await fitDensityPca(columns, {
    value: 'value',
    interval: [0, 1],
    bins: 40,
    components: 4,
  });
  expect(mean(tables.densities.map((own) => own.density))).toBeCloseTo(1, 10);
  const [first, truth] = [
    tables.eigenfunctions.map((own) => own.component1),
    tables.eigenfunctions.map(({ at }) => Math.sin(10 * (at - 0.5))),
  ].map((own) => Float64Array.from(own));
  expectClose([sum(first), dot(first, first) / 40], [0, 1], 1e-8);
  expect(Math.abs(dot(unit(first), unit(truth)))).toBeGreaterThan(0.8);
  await expect(fitDensityPca(columns, { value: 'value', interval: [0, 0.5] })).rejects.toThrow(
    /line \d+: .* is beyond the interval/,
  );
});

it('curves come from streamlines, and densities from images', async () => {
  const folder = scratch();
  const line = [...evenPositions(12)].map((time) => [...hook(0)(time), 5 * time]);
  const points = Float32Array.from([line, line.toReversed(), line].flat(2));
  await writeTck(join(folder, 'bundle.tck'), { points, offsets: Uint32Array.of(0, 12, 24, 36) });
  const { results, warnings } = await elasticMeanStage({
    curves: join(folder, 'bundle.tck'),
    output: join(folder, 'mean'),
    report: false,
  });
  expect([results.variance < 1, warnings.length]).toEqual([true, 1]);
  const mask = sample('group/mask.nii.gz');
  await densityPca({
    images: sample('group/sub-0*.nii.gz'),
    mask,
    interval: [-1, 2],
    bins: 20,
    components: 2,
    maxIterations: 0,
    output: join(folder, 'densities'),
    report: false,
  });
  const { rows } = await readTable(outputPath(join(folder, 'densities'), 'scores'));
  expect(Number(rows[0].cells[1])).toBe((await readImage(mask)).data.filter(Boolean).length);
});

it('boosting takes curves that are each seen at their own few times', async () => {
  const x = range(60).map(() => random.normal());
  const time = x.map(() => range(6).map((at) => (at + random.uniform()) / 6));
  const points = x.map((own, at) => misplaced(time[at].map(hook(own)), random, false));
  const options = {
    formula: '~ x',
    space: 'form',
    knots: 12,
    time: 'time',
    step: 0.5,
    maxIterations: 20,
    folds: 2,
    threads: 1,
  };
  expect(
    (await fitShapeBoosting({ points, pointValues: { time }, covariates: { x } }, options)).results
      .held_out_r2,
  ).toBeGreaterThan(0.8);
});
