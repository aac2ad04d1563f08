import { expect, it } from 'vitest';
import { halveStep } from '../../src/math/optimise/line-search.js';

function search(longestAccepted, floor) {
  const tried = [];
  const length = halveStep((trial) => {
    tried.push(trial);
    return trial <= longestAccepted;
  }, floor);
  return { length, tried };
}

it('step halving stops at the first length that is accepted', () => {
  expect(search(1, 1e-4)).toEqual({ length: 1, tried: [1] });
  expect(search(0.3, 1e-4)).toEqual({ length: 0.25, tried: [1, 0.5, 0.25] });
});

it('step halving tries nothing at or under its floor, and then gives 0', () => {
  expect(search(0.25, 0.25)).toEqual({ length: 0, tried: [1, 0.5] });
  for (const floor of [1, Infinity, NaN])
    expect(search(1, floor)).toEqual({ length: 0, tried: [] });
});
