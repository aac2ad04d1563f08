import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { fitBayesianTract } from '../../../src/index.js';
import { cubicSplines } from '../../../src/math/b-splines.js';
import { Random } from '../../../src/math/probability/random.js';
import { evenPositions, mean, range } from '../../../src/math/vectors.js';
import { posteriorFdrThreshold } from '../../../src/methods/tracts/bayesian-tract/model/decisions.js';
import { simulateCoefficients } from '../../../validation/simulator/tracts/random-coefficients.js';
import { bump } from '../../../validation/simulator/tracts/tracts.js';
import { fitVariants } from '../../../validation/studies/tracts/bayesian-variants.js';
import { expectClose, forAllAsync } from '../../support/numbers.js';

const QUICK = { chains: 1, warmup: 60, draws: 120, factors: 4, formula: '~ group' };
const positions = evenPositions(30);
const column = (rows, key) => rows.map((row) => row[key]);

/** Subjects alternate between two groups. Each has a level of its own, of SD `spread`. */
function study(subjects, curve, { spread = 0.02, noise = 0.01 } = {}) {
  const random = new Random(1);
  const levels = range(subjects).map(() => spread * random.normal());
  const fa = levels.map((level, subject) =>
    positions.map((s) => 0.5 + level + curve(s, subject % 2, subject) + noise * random.normal()),
  );
  const group = range(subjects).map((subject) => subject % 2);
  return { tracts: { cst: { positions, metrics: { fa } } }, covariates: { group } };
}

const lesion = (s, group) => -0.08 * group * bump(s, 0.6);

test('the posterior FDR rule takes the longest leading set, with ties together', () => {
  expect(posteriorFdrThreshold([0.8, 0.99, 0.92, 0.97], 0.05)).toBe(0.92);
  expect(posteriorFdrThreshold([0.99, 0.92, 0.92], 0.05)).toBe(0.99);
  expect(posteriorFdrThreshold([0.94, 0.5], 0.05)).toBe(Infinity);
});

test('with many subjects, effects and errors are those of spline least squares', async () => {
  const arrays = study(300, lesion);
  const { local, noise } = await fitBayesianTract(arrays, { ...QUICK, draws: 500 });
  const splines = new Matrix(cubicSplines(positions, 10, [0, 1]));
  const curves = splines.mmul(solve(splines, new Matrix(arrays.tracts.cst.metrics.fa).transpose()));
  const [first, second] = range(2).map((group) =>
    curves.subMatrixColumn(range(150).map((at) => 2 * at + group)),
  );
  const effects = range(30).map((node) => second.mean('row')[node] - first.mean('row')[node]);
  const errors = range(30).map((node) =>
    Math.sqrt((first.variance('row')[node] + second.variance('row')[node]) / 150),
  );
  expectClose(column(local, 'effect'), effects, errors[0] / 3);
  expectClose(column(local, 'se'), errors, 0.12, 0);
  expectClose([mean(column(noise, 'sd'))], [0.01], 0.1, 0);
});

test('a planted effect is found where it is, inside its band, though nodes are missing', async () => {
  const arrays = study(60, lesion);
  arrays.tracts.cst.metrics.fa.forEach((own, at) => own.fill(NaN, at % 27, (at % 27) + 3));
  const { local, global } = await fitBayesianTract(arrays, { ...QUICK, chains: 2 });
  for (const { position, lower, upper, significant } of local) {
    const truth = lesion(position, 1);
    expect(lower < truth && truth < upper).toBe(true);
    if (truth < -0.04) expect(significant).toBe(1);
    if (truth > -0.001) expect(significant).toBe(0);
  }
  expect(global[0]).toMatchObject({ n: 60, converged: 0 });
});

test('a negligible size narrows the findings, and gives each node a probability', async () => {
  const { local } = await fitBayesianTract(study(60, lesion), {
    ...QUICK,
    negligible: { fa: 0.03 },
  });
  expect(column(local, 'significant')).toEqual(local.map(({ upper }) => +(upper < -0.03)));
  expect([local[0].probability, local[17].probability]).toEqual([0, 1]);
});

test('planted subgroups share clusters', async () => {
  const hidden = (s, _, subject) => (subject < 15 ? 0.05 : -0.05) * Math.cos(5 * s);
  const arrays = study(30, hidden, { spread: 0 });
  const { coclustering } = await fitBayesianTract(arrays, { chains: 2, warmup: 300, draws: 100 });
  const side = (id) => Number(id.slice(5)) <= 15;
  const shared = (isAlike) =>
    mean(
      coclustering
        .filter((row) => (side(row.id) === side(row.other_id)) === isAlike)
        .map((row) => row.shared_factors),
    );
  expect(shared(true) - shared(false)).toBeGreaterThan(0.3);
});

test('a planted correlation between metrics is recovered', async () => {
  const design = { subjects: 80, nodes: 20, strength: 1, smoothness: 0.99, slopeSpread: 0 };
  const { arrays } = simulateCoefficients({ ...design, correlation: -0.7 }, 1);
  const options = { ...QUICK, factors: 10, warmup: 150, formula: '~ age' };
  const { correlations } = await fitBayesianTract(arrays, options);
  const ofCurves = correlations.filter(({ contrast }) => contrast === undefined);
  // The sampling error of a correlation is (1 - 0.7²) / √80 = 0.06.
  expectClose([mean(column(ofCurves, 'correlation'))], [-0.7], 0.15);
});

test('results follow the units, and not the other tracts', async () => {
  const arrays = study(20, lesion);
  const { local } = await fitBayesianTract(arrays, QUICK);
  const fa = arrays.tracts.cst.metrics.fa.map((own) => own.map((value) => value / 1024));
  const tracts = { other: arrays.tracts.cst, cst: { positions, metrics: { fa } } };
  const small = (await fitBayesianTract({ ...arrays, tracts }, QUICK)).local.slice(30);
  for (const key of ['effect', 'lower', 'upper'])
    expect(small.map((row) => 1024 * row[key])).toEqual(column(local, key));
});

test('nodes that one group lacks give no group effect', async () => {
  const arrays = study(30, (s) => 0.3 * s);
  arrays.tracts.cst.metrics.fa.forEach((own, at) => at % 2 && own.fill(NaN, 0, 8));
  const { local, warnings } = await fitBayesianTract(arrays, QUICK);
  expect(local.map(({ effect }) => Number.isNaN(effect))).toEqual(range(30).map((at) => at < 8));
  expect(warnings.join()).toMatch(/left out of an effect.*group in cst fa \(8\)/);
});

test.each([10, 30])('the band of %d splines holds a sharp effect', async (splines) => {
  const sharp = (s, group) => 0.08 * group * bump(s, 0.5, 0.03);
  const { local, warnings } = await fitBayesianTract(study(40, sharp), { ...QUICK, splines });
  expect(/sharper than/.test(warnings.join())).toBe(splines === 10);
  for (const { position, effect, se } of local)
    expect(Math.abs(effect - sharp(position, 1))).toBeLessThan(3.5 * se);
});

test.each([
  [{ effect: 'sample' }, /too narrow/],
  [{ decision: 'posterior-fdr' }, /does not control false positives/],
  [{ band: 'paper' }, /1 - alpha \/ 2/],
])("the paper's %j warns, and is what the studies measure", async (variant, warning) => {
  const arrays = study(20, lesion);
  const { local, warnings } = await fitBayesianTract(arrays, { ...QUICK, ...variant });
  expect(warnings.join()).toMatch(warning);
  const { own, standard } = await fitVariants(arrays, QUICK, { own: variant, standard: {} });
  expect(local.map((row) => ({ ...row, rhat: NaN, ess: NaN }))).toEqual(own);
  expect(own).not.toEqual(standard);
});

test('any small, gappy or degenerate study gives finite bands or a refusal', async () => {
  const shapes = fc.record({
    subjects: fc.integer({ min: 1, max: 14 }),
    nodes: fc.integer({ min: 1, max: 12 }),
    missing: fc.constantFrom(0, 0.1, 0.6),
    noise: fc.constantFrom(0, 1e-9, 1),
    outlier: fc.constantFrom(0, 1e6),
    formula: fc.constantFrom('~ 1', '~ group', '~ 0 + factor(group)', '~ group * age'),
    seed: fc.nat(),
  });
  let answered = 0;
  const holds = async ({ subjects, nodes, missing, noise, outlier, formula, seed }) => {
    const random = new Random(seed);
    const group = range(subjects).map((at) => at % 2);
    const metric = () =>
      group.map((own, at) =>
        range(nodes).map((node) =>
          random.uniform() < missing
            ? NaN
            : own * node + noise * random.normal() + (at ? 0 : outlier),
        ),
      );
    const arrays = {
      tracts: { cst: { metrics: { fa: metric(), md: metric() } } },
      covariates: { group, age: group.map(() => random.normal()) },
    };
    const options = { formula, seed, chains: 1, warmup: 20, draws: 20, alpha: 0.25 };
    const fit = await fitBayesianTract(arrays, options).catch((error) => {
      expect(error.name, error.stack).toBe('InputError');
    });
    answered += +Boolean(fit);
    for (const { effect, lower, upper, significant } of fit?.local ?? [])
      expect(Number.isNaN(effect) ? significant === 0 : upper - lower < Infinity).toBe(true);
  };
  await forAllAsync(shapes, holds, 100);
  expect(answered).toBeGreaterThan(20);
});
