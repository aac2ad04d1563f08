import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  fitGeodesicRegression,
  fitGlm,
  fitIntrinsicMaps,
  fitIntrinsicRegression,
  fitMedialRegression,
  intrinsicRegression,
} from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { mean, range, sum } from '../../src/math/vectors.js';
import { tuningFor } from '../../src/methods/manifolds/geodesic-regression/model/tuning.js';
import { distance } from '../../src/stats/manifolds/manifold.js';
import { shapes } from '../../src/stats/manifolds/shapes.js';
import {
  anisotropies,
  arch,
  atomArrays,
  jittered,
  medialAtom,
  misplaced,
  tensorParts,
} from '../../validation/simulator/shapes.js';
import { outputPath, scratch } from '../support/files.js';
import { expectClose } from '../support/numbers.js';

const random = new Random(3);
const normals = (count) => range(count).map(() => random.normal());
const column = (records, key) => records.map((own) => own[key]);

it("gives Shin and Oh's constants", () => {
  const constants = (dimension) => Object.values(tuningFor(dimension, 0.95));
  expectClose(
    [1, 3, 6].flatMap(constants),
    [
      0.63662, 0.67449, 1.345, 4.68506, 0.84883, 1.53817, 1.62799, 5.49025, 0.92039, 2.3126,
      1.86934, 6.35622,
    ],
    1e-5,
  );
  const { median, tukey, huber, l1 } = tuningFor(96, 0.95);
  expect([median, tukey, l1].map((own) => own.toFixed(5))).toEqual([
    '9.76392',
    '14.72356',
    '0.99481',
  ]);
  expect(huber).toBeUndefined();
});

it('in a flat space both regressions are least squares, with White errors', async () => {
  const x = normals(30);
  const noise = normals(30);
  const covariates = {
    x,
    a: x.map((own, at) => 2 * own + noise[at] * (1 + own ** 2)),
    b: normals(30),
  };
  const centredX = x.map((own) => own - mean(x));
  const slope =
    sum(centredX.map((own, at) => own * covariates.a[at])) / sum(centredX.map((own) => own ** 2));
  const error =
    Math.hypot(
      ...centredX.map((own, at) => own * (covariates.a[at] - mean(covariates.a) - slope * own)),
    ) / sum(centredX.map((own) => own ** 2));
  const options = { response: ['a', 'b'], space: 'euclidean', formula: '~ x', resamples: 0 };
  const [{ estimate, se }] = (await fitIntrinsicRegression({ covariates }, options)).tables
    .coefficients;
  expectClose(
    [
      estimate,
      se,
      (await fitGeodesicRegression({ covariates }, options)).tables.coefficients[2].estimate,
    ],
    [slope, error, slope],
    1e-5,
  );
  const twice = Object.fromEntries(
    Object.entries({ ...covariates, who: range(30) }).map(([name, own]) => [
      name,
      [...own, ...own],
    ]),
  );
  const [doubled] = (
    await fitIntrinsicRegression({ covariates: twice }, { ...options, subject: 'who' })
  ).tables.coefficients;
  expectClose([doubled.estimate, doubled.se], [slope, error], 1e-5);
});

it('the two regressions of shapes agree, whatever the placement, and a template is tested', async () => {
  const x = normals(40);
  const points = x.map((own) => jittered(arch(0, 5, 12 + 3 * own), 1, random));
  const options = { formula: '~ x', resamples: 200 };
  const first = await fitIntrinsicRegression(
    { points, covariates: { x }, template: arch(0, 5, 20) },
    { ...options, estimator: 'least-squares' },
  );
  const second = await fitGeodesicRegression(
    { points: points.map((own) => misplaced(own, random)), covariates: { x } },
    options,
  );
  expectClose(
    column(first.tables.specimens, 'distance'),
    column(second.tables.specimens, 'distance'),
    1e-5,
  );
  expect([...column(first.tables.tests, 'p'), second.tables.tests[0].p]).toEqual([
    0.005, 0.005, 0.005,
  ]);
});

it.each(['l1', 'huber', 'tukey'])('%s resists reflected outlines', async (loss) => {
  const x = normals(44);
  const points = x.map((own) => jittered(arch(own, 12), 0.3, random));
  const flipped = points.map((own, at) => own.map(([a, b]) => [a, at < 34 ? b : -b]));
  const space = shapes(12, 2);
  const centre = async (own, name) =>
    space.read(
      Float64Array.from(
        column(
          (
            await fitGeodesicRegression(
              { points: own, covariates: { x } },
              { formula: '~ x', loss: name, resamples: 0 },
            )
          ).tables.coefficients.slice(0, 24),
          'estimate',
        ),
      ),
    );
  const clean = await centre(points, 'l2');
  expect(5 * distance(space, clean, await centre(flipped, loss))).toBeLessThan(
    distance(space, clean, await centre(flipped, 'l2')),
  );
});

it('annealing finds a slope that wraps around the circle', async () => {
  const x = range(40).map(() => random.uniform());
  const covariates = { x, angle: x.map((own) => 14 * own + 0.1 * random.normal()) };
  const slope = async (annealing) =>
    (
      await fitIntrinsicRegression(
        { covariates },
        { response: 'angle', space: 'angle', formula: '~ x', annealing, resamples: 0 },
      )
    ).tables.coefficients[0].estimate;
  expect(Math.abs((await slope(600)) - 14)).toBeLessThan(0.3);
});

it("the kernel's peaks are those of whole flipped maps, with gaps and an untested voxel", async () => {
  const own = new Random(5);
  const covariates = { x: range(30).map(() => own.normal()) };
  const parts = tensorParts(() => 0, [30, 70], own);
  Object.values(parts)[0].forEach((image, subject) => (image[0] = image[1 + subject] = NaN));
  const nullOf = async (correction) => {
    const { contrasts } = await fitIntrinsicMaps(
      { shape: [70, 1, 1], covariates, parts },
      { formula: '~ x', resamples: 1100, correction, threads: 1 },
    );
    return contrasts[0].corrected.fwe.nullMaxima;
  };
  const peaks = await nullOf(['fwe']);
  expect(new Set(peaks).size).toBeGreaterThan(1000);
  expectClose(peaks, await nullOf(['fwe', 'tfce']), 1e-5);
});

it('a rotation of tensors is found where it was planted, and FA does not show it', async () => {
  const group = range(40).map((at) => at % 2);
  const parts = tensorParts(
    (subject, voxel) => (voxel < 10 ? 0.3 * group[subject] : 0),
    [40, 40],
    random,
  );
  const arrays = { shape: [40, 1, 1], covariates: { group } };
  const options = { formula: '~ group', resamples: 300, threads: 1 };
  const found = ({ contrasts }) => [...contrasts[0].corrected.fwe.p].map((p) => p <= 0.05);
  for (const space of ['tensor', 'log-tensor'])
    expect(found(await fitIntrinsicMaps({ ...arrays, parts }, { ...options, space }))).toEqual(
      range(40).map((voxel) => voxel < 10),
    );
  expect(found(await fitGlm({ ...arrays, images: anisotropies(parts) }, options))).not.toContain(
    true,
  );

  // The quick path for tensors is the general one, by differences.
  const maps = await fitIntrinsicMaps({ ...arrays, parts }, { ...options, resamples: 0 });
  const covariates = {
    group,
    ...Object.fromEntries(
      Object.entries(parts).map(([name, own]) => [name, own.map((image) => image[3])]),
    ),
  };
  const single = await fitIntrinsicRegression(
    { covariates },
    { formula: '~ group', response: Object.keys(parts).reverse(), resamples: 0 },
  );
  expectClose([6 * maps.contrasts[0].stat[3]], [single.tables.tests[0].stat], 1e-3);

  const rows = group.flatMap((_, subject) =>
    range(12).map((node) =>
      [`s${subject}`, 'CST', node, ...Object.values(parts).map((own) => own[subject][node])].join(),
    ),
  );
  const folder = scratch({
    'nodes.csv': ['subject,tract,node,Dxx,Dxy,Dyy,Dxz,Dyz,Dzz', ...rows].join('\n'),
    'people.csv': ['subject,group', ...group.map((own, at) => `s${at},${own}`)].join('\n'),
  });
  await intrinsicRegression({
    profiles: join(folder, 'nodes.csv'),
    table: join(folder, 'people.csv'),
    ...options,
    output: join(folder, 'out'),
  });
  const [names, ...cells] = readFileSync(outputPath(join(folder, 'out'), 'local'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expectClose(
    cells.map((own) => Number(own[names.indexOf('stat')])),
    maps.contrasts[0].stat.slice(0, 12),
    1e-4,
  );
  await expect(
    fitIntrinsicMaps({ ...arrays, parts: { ...Object.values(parts) } }, options),
  ).rejects.toThrow(/tensor-order/);
});

it.each(['exponential', 'angles'])(
  'medial-regression finds the changed atom, with the %s link',
  async (link) => {
    const group = range(60).map((at) => at % 2);
    const atoms = group.map((own) =>
      range(3).map((atom) => medialAtom(atom, atom === 1 ? 0.4 * own : 0, random)),
    );
    const { tables } = await fitMedialRegression(
      { ...atomArrays(atoms), covariates: { group } },
      { formula: '~ group', link, resamples: 200 },
    );
    expect(
      tables.tests.filter(({ p }) => p < 1e-3).map(({ part, point }) => `${part} ${point}`),
    ).toEqual(['atom 2', 'radius 2', 'spokes 2']);
    const meanX = (label) => mean(atoms.filter((_, at) => group[at] === label).map(([[x]]) => x));
    expect(
      tables.coefficients.find(({ term, part }) => term === 'group' && part === 'x').estimate,
    ).toBeCloseTo(meanX(1) - meanX(0), 5);
  },
);

it('each centre has its own mean, with a slope in common', async () => {
  const x = normals(20);
  const site = range(20).map((at) => at % 2);
  const covariates = { x, site, angle: x.map((own, at) => 0.3 * own + 2 * site[at]) };
  const { coefficients, specimens } = (
    await fitIntrinsicRegression(
      { covariates },
      { response: 'angle', space: 'angle', formula: '~ x', centres: 'site', resamples: 0 },
    )
  ).tables;
  expectClose(
    [coefficients[0].estimate, ...column(specimens, 'distance')],
    [0.3, ...x.map(() => 0)],
    1e-5,
  );
});
