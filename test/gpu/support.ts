import { range } from '../../src/math/vectors.js';
import { expectClose, noiseImages } from '../support/numbers.js';

/** Noise with a weak effect of `x`, in people with two visits each. */
export function smallField(
  shape,
  rows = 24,
  change: (value, row, voxel) => number = (value) => value,
) {
  const size = shape[0] * shape[1] * shape[2];
  const [x, ...others] = noiseImages(7, rows, 5).map((values) => [...values]);
  const images = noiseImages(rows, size).map((image, row) =>
    image.map((value, voxel) => change(20 + value + 0.5 * (voxel % 2) * x[row], row, voxel)),
  );
  const covariates = {
    x,
    ...Object.fromEntries(others.map((values, at) => [`c${at}`, values])),
    person: range(rows).map((row) => `p${row >> 1}`),
  };
  return { shape, images, covariates };
}

/** Rounding can tip a close call, so a few p-values may be one resample apart. */
export function expectSameP(actual, expected, resamples) {
  expectClose(actual, expected, 1.01 / resamples);
  const differing = expected.filter((p, at) => Math.abs(p - actual[at]) > 0.01 / resamples);
  if (differing.length > 0.01 * expected.length)
    throw new Error(`${differing.length} of ${expected.length} p-values differ.`);
}

export function expectSameInference({ contrasts: [actual] }, { contrasts: [expected] }, resamples) {
  expectSameP(actual.p, expected.p, resamples);
  for (const [name, { p, nullMaxima }] of Object.entries<{ p; nullMaxima }>(expected.corrected)) {
    if (!nullMaxima) continue;
    expectClose(actual.corrected[name].nullMaxima, nullMaxima, 1e-3);
    expectSameP(actual.corrected[name].p, p, resamples);
  }
}
