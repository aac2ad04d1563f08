import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packStreamlines } from '../../../src/domain/streamlines.js';
import { sampleBundle } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';
import { prepareBundle } from '../../../src/methods/tracts/shared/model/bundles/bundle.js';
import {
  directTract,
  profileBundle,
} from '../../../src/methods/tracts/shared/model/bundles/tract.js';
import { type Path, simulateBundle } from '../../../validation/simulator/diffusion/bundles.js';
import { profilesOfBoth } from '../../../validation/studies/tracts/profile-peers.js';
import { expectClose, forAll } from '../../support/numbers.js';
import { hasPython, hasRealData } from '../../support/requirements.js';
import { linesOf, mapOf, shifted } from './support.js';

const WEIGHTS = ['gaussian', 'inverse-distance', 'equal', 'median'] as const;
const linear = (x, y, z) => 1 + 0.02 * x - 0.01 * y + 0.005 * z;
const LINEAR = mapOf(linear);
const straight: Path = (along) => [-30 + 60 * along, -10 + 20 * along, 5 - 30 * along];
const alongX: Path = (along) => [-30 + 60 * along, 0, 0];
const AROUND = [
  [0, 3, 1],
  [0, -3, -1],
  [1, 0, 2],
  [-1, 0, -2],
  [2, 1, 0],
  [-2, -1, 0],
];
const fractions = (nodes) => range(nodes).map((node) => node / (nodes - 1));

test.each(['RAS', 'LAS'])('a linear map stored %s is exact along a line and an arc', (order) => {
  const map = mapOf(linear, order);
  const arc: Path = (along) => [-25 * Math.cos(Math.PI * along), 25 * Math.sin(Math.PI * along), 3];
  // The points crowd at one end, so equal steps of index would not do.
  const uneven = fractions(2000).map((along) => along ** 2);
  for (const [path, length] of [[straight, 70] as const, [arc, 25 * Math.PI] as const])
    for (const weights of WEIGHTS) {
      const profile = sampleBundle(shifted(path, AROUND, uneven), map, { weights });
      expectClose(
        profile.values,
        fractions(100).map((along) => linear(...path(along))),
        1e-6,
      );
      // Chords fall short of a half circle by (π/99)²/24.
      expectClose(
        profile.position,
        fractions(100).map((along) => along * length),
        5e-5,
      );
      expect(profile).toMatchObject({ start: 'left', reversed: 3, outside: 0, warnings: [] });
    }
});

test('each weighting has its closed form on a flat sheet', () => {
  const sideways = [-4, -2, 0, 6];
  const squares = sideways.map((y) => y ** 2 / 14);
  const average = (weights) =>
    weights.reduce((sum, weight, at) => sum + weight * sideways[at] ** 2, 0) /
    weights.reduce((sum, weight) => sum + weight);
  const expected = {
    gaussian: average(squares.map((square) => Math.exp(-square / 2))),
    'inverse-distance': 0,
    equal: 14,
    median: 10,
  };
  const bundle = shifted(
    alongX,
    sideways.map((y) => [0, y, 0]),
  );
  const map = mapOf((_, y) => y * y);
  for (const weights of WEIGHTS)
    expectClose(
      sampleBundle(bundle, map, { weights, nodes: 3 }).values,
      Array(3).fill(expected[weights]),
      1e-4,
    );
});

test('one streamline is enough, and those of no length are left out', () => {
  const lines = [[0, 0, 0, 0, 0, 0, 10, 0, 0], [1, 1, 1], [], [0, 0, 0, NaN, 1, 1]];
  for (const weights of WEIGHTS) {
    const profile = sampleBundle(packStreamlines(lines), LINEAR, { nodes: 3, weights });
    expectClose(profile.values, [1, 1.1, 1.2], 1e-7);
    expect(profile.streamlines).toBe(1);
  }
  expect(() => sampleBundle(packStreamlines(lines.slice(1)), LINEAR)).toThrow(/is empty/);
});

test('points outside, NaN and declared zeros are missing, and pull nothing towards 0', () => {
  const long = shifted((along) => [60 * along, 0, 0], [[0, 0, 0]]);
  const flat = mapOf(() => 5);
  const beyond = sampleBundle(long, flat, { nodes: 121 });
  expectClose(
    beyond.values,
    range(121).map((node) => (node <= 82 ? 5 : NaN)),
    1e-12,
  );
  expect(beyond.warnings[0]).toMatch(/outside the image/);

  const line = shifted(alongX, [[0.25, 0, 0]]);
  const expected = range(121).map((node) => (node / 2 - 29.75 < 11 ? 5 : NaN));
  const holed = (filling) => mapOf((x) => (x > 10 ? filling : 5));
  expectClose(sampleBundle(line, holed(NaN), { nodes: 121 }).values, expected, 1e-12);
  expectClose(
    sampleBundle(line, holed(0), { nodes: 121, zeros: 'missing' }).values,
    expected,
    1e-12,
  );
  expect(sampleBundle(line, holed(0)).warnings[0]).toMatch(/on zeros/);
  expect(sampleBundle(line, holed(0), { zeros: 'data' }).warnings).toEqual([]);

  const straddling = (ys) =>
    shifted(
      alongX,
      ys.map((y) => [0, y, 0]),
    );
  const half = mapOf((_, y) => (y > 10 ? NaN : 5));
  for (const weights of WEIGHTS) {
    expectClose(
      sampleBundle(straddling([0, 4, 20]), half, { nodes: 2, weights }).values,
      [5, 5],
      1e-12,
    );
    expectClose(
      sampleBundle(straddling([0, 18, 20]), half, { nodes: 2, weights }).values,
      [NaN, NaN],
      0,
    );
  }
  expect(() => sampleBundle(shifted(alongX, [[60, 0, 0]]), flat)).toThrow(/mostly outside/);
});

test("neither the streamlines' order nor their stored directions matter", () => {
  const hook: Path = (along) => [
    8 * Math.sin(5 * along),
    20 * Math.sin(Math.PI * along),
    9 * along,
  ];
  const lines = linesOf(simulateBundle(hook, { count: 12 }, new Random(1)));
  const { values } = sampleBundle(packStreamlines(lines), LINEAR);
  const backwards = (line) =>
    range(line.length / 3)
      .flatMap((at) => line.slice(3 * at, 3 * at + 3).reverse())
      .reverse();
  const cases = fc.tuple(fc.shuffledSubarray(lines, { minLength: 12 }), fc.nat(2 ** 12));
  forAll(
    cases,
    ([order, bits]) => {
      const mixed = order.map((line, at) => ((bits >> at) & 1 ? backwards(line) : line));
      expectClose(sampleBundle(packStreamlines(mixed), LINEAR).values, values, 1e-6);
    },
    50,
  );
});

test('cleaning removes a stray streamline and keeps the rest', () => {
  const ring = range(40).map((at) => [0, 2 * Math.cos(at), 2 * Math.sin(at)]);
  const clean = sampleBundle(shifted(alongX, [...ring, [0, 30, 0]]), LINEAR, { clean: 4 });
  expect(clean.streamlines).toBe(40);
  expectClose(clean.values, sampleBundle(shifted(alongX, ring), LINEAR).values, 1e-7);
});

const profileOf = (path, stream) =>
  profileBundle(
    prepareBundle(simulateBundle(path, {}, new Random(2, stream)), { nodes: 10, weights: 'equal' }),
    [],
  );

test('a borderline bundle runs one way in all subjects, though alone they would differ', () => {
  const profiles = range(20).map((subject) => {
    const tilt = subject - 9.5;
    return profileOf(
      (along) => [100 * subject, (40 + tilt) * along, -(40 - tilt) * along],
      subject,
    );
  });
  const rises = ({ core }) => core.at(-2) > core[1];
  expect(new Set(profiles.map((own) => rises(directTract([own]).profiles[0]))).size).toBe(2);
  const together = directTract(profiles);
  expect(new Set(together.profiles.map(rises)).size).toBe(1);
  expect(together.isBorderline).toBe(true);
  for (const start of ['anterior', 'inferior'] as const) {
    const chosen = directTract(profiles, start);
    expect([chosen.isBorderline, chosen.profiles.some(rises)]).toEqual([false, false]);
  }
});

test('a U whose tips cross in some subjects runs one way, and a stranger is noticed', () => {
  const horseshoe = (turn) => (along) => {
    const angle = turn * Math.PI * (2 * along - 1);
    return [25 * Math.sin(angle), 30 * Math.cos(angle), 0];
  };
  const profiles = [0.85, 0.9, 0.95, 1, 1.05, 1.1].map((turn, at) =>
    profileOf(horseshoe(turn), at),
  );
  const tract = directTract([...profiles, profileOf((along) => [0, 0, 50 * along], 9)]);
  expect(tract).toMatchObject({ start: 'left', isBorderline: false });
  for (const { core, agreement } of tract.profiles.slice(0, -1))
    expect([core[3 * 2] < -15, agreement > 0.9]).toEqual([true, true]);
  expect(tract.profiles.at(-1).agreement).toBeLessThan(0.2);
});

test('two crossing bundles in one draw a warning', () => {
  const across = shifted((along) => [0, -30 + 60 * along, 0], AROUND.slice(2));
  const both = packStreamlines([
    ...linesOf(shifted(alongX, [...AROUND, ...AROUND])),
    ...linesOf(across),
  ]);
  expect(sampleBundle(both, LINEAR).warnings.join()).toMatch(/running across the rest/);
});

test.runIf(hasRealData() && hasPython('dipy'))("real bundles give DIPY's profiles", async () => {
  const { ours, theirs } = await profilesOfBoth(3);
  expect(ours.equal.length).toBe(300);
  // Both hold coordinates in 32 bits.
  expectClose(ours.equal, theirs.equal, 1e-5);
  expectClose(ours.median, theirs.median, 1e-5);
  expectClose(ours.gaussian, theirs.density, 1e-5);
  expectClose(ours['inverse-distance'], theirs.full, 1e-5);
});
