// The functions on arrays take what their stages take, and warn alike.
import { expect, test } from 'vitest';
import { fitGlm, fitScalarOnImage, fitVaryingCoefficient } from '../../src/index.js';
import { range } from '../../src/math/vectors.js';
import { noiseImages } from '../support/numbers.js';

const SUBJECTS = 30;
const [age, score] = noiseImages(2, SUBJECTS, 3);
const covariates = { age, score, group: range(SUBJECTS).map((row) => (row % 2 ? 'a' : 'b')) };
const noise = noiseImages(SUBJECTS, 12);
const withGaps = (marker) =>
  noise.map((image, row) => image.map((value, at) => ((row + at) % 23 === 0 ? marker : value)));

test('a contrast may be one expression or a list, each named as it is written', async () => {
  const fit = (contrasts) =>
    fitGlm({ images: noise, covariates }, { formula: '~ group + age', contrasts, resamples: 50 });
  expect(await fit('group')).toEqual(await fit({ group: 'group' }));
  expect(await fit(['group', 'age'])).toEqual(await fit({ group: 'group', age: 'age' }));
});

test.each([
  [
    'whole images',
    (images, options) =>
      fitScalarOnImage({ images, covariates }, { outcome: 'score', method: 'ridge', ...options }),
  ],
  [
    'profiles',
    (profiles, options) =>
      fitVaryingCoefficient(
        { tracts: { tract: { metrics: { FA: profiles } } }, covariates },
        { formula: '~ age', resamples: 50, ...options },
      ),
  ],
])('zeros in %s are missing on request, and otherwise get a warning', async (_, fit) => {
  const aboutZeros = async (options) =>
    (await fit(withGaps(0), options)).warnings.filter((warning) => warning.includes('"zeros"'));
  expect(await fit(withGaps(0), { zeros: 'missing' })).toEqual(await fit(withGaps(NaN), {}));
  expect(await aboutZeros({})).toHaveLength(1);
  expect(await aboutZeros({ zeros: 'data' })).toEqual([]);
});

test('a covariate that separates the outcomes is reported', async () => {
  const warningsWith = async (isCase) => {
    const arrays = { images: noise, covariates: { ...covariates, isCase } };
    const options = { outcome: 'isCase', family: 'binomial', method: 'ridge', formula: '~ age' };
    const { warnings } = await fitScalarOnImage(arrays, options as never);
    return warnings.filter((warning) => warning.includes('covariates alone'));
  };
  expect(await warningsWith(age.map((value) => Number(value > 0)))).toHaveLength(1);
  expect(await warningsWith(range(SUBJECTS).map((row) => row % 2))).toEqual([]);
});
