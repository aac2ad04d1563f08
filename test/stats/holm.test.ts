import { expect, test } from 'vitest';
import { adjustByHolm } from '../../src/stats/corrections/holm.js';

test('steps down, never falls, stops at 1 and passes over NaN', () => {
  expect([...adjustByHolm([1 / 4, NaN, 1 / 64, 3 / 16, 3 / 4])]).toEqual([
    9 / 16,
    NaN,
    1 / 16,
    9 / 16,
    3 / 4,
  ]);
  expect([...adjustByHolm([0.6, 0.7])]).toEqual([1, 1]);
});
