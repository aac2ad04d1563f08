import { expect, it } from 'vitest';
import { warnOfNoiseFloor } from '../../src/methods/diffusion/shared/headlines.js';

// The cases of the table of bias, where MD is 0.0008.
it.each([
  [1000, 10, 'iwls', undefined],
  [2000, 10, 'iwls', /too low/],
  [2000, 10, 'rician', undefined],
  [3000, 10, 'rician', /no method is reliable/],
])('at b = %d and S0/σ = %d, %s warns of the noise floor: %s', (b, s0, method, expected) => {
  const warnings = [];
  const headlines = { medians: { s0, md: 8e-4, sigma: 1 }, shells: [{ b: 0 }, { b }] };
  warnOfNoiseFloor(headlines, method, 'dwi.nii', (own) => warnings.push(own));
  expect(warnings).toEqual(expected ? [expect.stringMatching(expected)] : []);
});
