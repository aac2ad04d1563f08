import { expect, test } from 'vitest';
import { range } from '../../src/math/vectors.js';
import { Shuffler } from '../../src/stats/resampling/shuffler.js';

const all = (shuffler) => range(shuffler.count).map((index) => shuffler.at(index));
const PAIRS = [0, 0, 1, 1, 2, 2];
const DISTINCT = range(6);

test.each([
  ['two groups', { kind: 'permute' }, [0, 0, 0, 1, 1, 1], 20],
  ['distinct rows', { kind: 'permute' }, DISTINCT, 720],
  ['signs', { kind: 'flip' }, DISTINCT, 64],
  ['both', { kind: 'both' }, [0, 0, 0, 0, 0, 1], 6 * 64],
  ['within blocks', { kind: 'permute', blocks: { labels: PAIRS, mode: 'within' } }, DISTINCT, 8],
  ['whole blocks', { kind: 'permute', blocks: { labels: PAIRS, mode: 'whole' } }, DISTINCT, 6],
  ['whole and within', { kind: 'permute', blocks: { labels: PAIRS, mode: 'both' } }, DISTINCT, 48],
  ['signs of blocks', { kind: 'flip', blocks: { labels: PAIRS, mode: 'whole' } }, DISTINCT, 8],
])('enumerates each shuffle once, the identity first: %s', (_, scheme, classes, count) => {
  const shuffler = new Shuffler(scheme as never, classes, 5000, 1);
  expect(shuffler).toMatchObject({ count, exhaustive: true });
  const assignments = all(shuffler).map(({ order, signs }) => {
    const given = [];
    order.forEach((observation, row) => (given[observation] = `${classes[row]} ${signs[row]}`));
    return given.join();
  });
  expect(new Set(assignments).size).toBe(count);
  expect([...shuffler.at(0).order]).toEqual(DISTINCT);
  expect([...shuffler.at(0).signs]).toEqual([1, 1, 1, 1, 1, 1]);
});

test('random shuffles respect interleaved blocks', () => {
  const labels = range(40).map((row) => row % 10);
  const shuffles = (kind, mode) =>
    all(new Shuffler({ kind, blocks: { labels, mode } }, range(40), 50, 1));
  for (const { order } of shuffles('permute', 'within'))
    expect([...order].map((row) => labels[row])).toEqual(labels);
  for (const { order, signs } of shuffles('both', 'whole')) {
    expect([...order]).toEqual(labels.map((label, row) => order[label] + row - label));
    expect([...signs]).toEqual(labels.map((label) => signs[label]));
  }
});

test('a shuffle depends on the seed and its index alone', () => {
  const at = (requested, seed) => new Shuffler({ kind: 'both' }, range(30), requested, seed).at(7);
  expect(at(10, 1)).toEqual(at(9999, 1));
  expect(at(10, 1)).not.toEqual(at(10, 2));
});
