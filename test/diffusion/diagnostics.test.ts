import { join } from 'node:path';
import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { fitRician, fitTensor, readImage, readTable, tensor } from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { mean, range } from '../../src/math/vectors.js';
import { ricianResidualVariance } from '../../src/methods/diffusion/shared/model/diagnostics/leverage.js';
import { cramerKernel } from '../../src/stats/resampling/cramer-kernel.js';
import { shareAtMost } from '../../validation/rates.js';
import { randomDirection, scheme } from '../../validation/simulator/diffusion/diffusion.js';
import { DROPOUT } from '../../validation/simulator/samples/diffusion-samples.js';
import { outputMap, sample, scratch } from '../support/files.js';
import { expectClose, noiseImages } from '../support/numbers.js';
import { residualsOf } from '../support/reference-glm.js';
import { LINKS, noisyLink, tensorVoxels } from '../support/scans.js';

test('the variance of a Rician residual has its known values', () => {
  expectClose(
    [0.5, 1, 2, 3, 5, 10].map(ricianResidualVariance),
    [0.201696, 0.521447, 0.852632, 0.940151, 0.979562, 0.994974],
    2e-5,
  );
});

test("at high SNR a linear model gives the studentised residuals and Cook's distances of least squares", async () => {
  const design = LINKS.linear[0]['design'];
  const values = noisyLink('linear', 1, 1).volumes.map(([value]) => 2000 + value);
  const { maps } = await fitRician(
    { design, volumes: values.map((value) => [value]) },
    { link: 'linear', diagnostics: 'outliers' },
  );
  const x = new Matrix(design);
  const leverages = x
    .mmul(inverse(x.transpose().mmul(x)))
    .mmul(x.transpose())
    .diag();
  const residuals = residualsOf(design, values);
  const sigma = Math.hypot(...residuals) / Math.sqrt(values.length);
  const standardised = residuals.map((value, row) => value / sigma / Math.sqrt(1 - leverages[row]));
  expectClose(maps.residuals, standardised, 1e-4);
  expectClose(
    maps.cook,
    standardised.map((value, row) => (value ** 2 * leverages[row]) / (1 - leverages[row])),
    1e-4,
  );
});

test('a lone b = 0 volume has no residual', async () => {
  const { maps } = await fitTensor(tensorVoxels(1, 3, scheme(1, 20, [1000])), {
    diagnostics: 'outliers',
  });
  expect([...maps.residuals].map(Number.isNaN)).toEqual(range(21).map((row) => row === 0));
});

test('the Cramér-von Mises kernel is the average over random directions', () => {
  const rows = noiseImages(7, 3).map((row) => [...row]);
  rows.push(rows[0]);
  const [residuals] = noiseImages(1, 8, 2);
  const random = new Random(3);
  const draws = range(20_000).map(() => {
    const along = new Matrix(rows).mmul(Matrix.columnVector(randomDirection(random))).to1DArray();
    return mean(
      along.map(
        (limit) =>
          residuals.reduce((sum, value, row) => sum + (along[row] <= limit ? value : 0), 0) ** 2,
      ),
    );
  });
  const form = cramerKernel(rows).reduce(
    (sum, value, at) => sum + value * residuals[at >> 3] * residuals[at & 7],
    0,
  );
  expectClose([form], [mean(draws)], 0.02, 0);
});

test('under the model the tests hold their level, whatever the unit of the signal', async () => {
  const scan = tensorVoxels(1500, 5);
  const run = async (unit) =>
    (
      await fitTensor(
        { ...scan, volumes: scan.volumes.map((volume) => volume.map((value) => value * unit)) },
        { diagnostics: 'goodness-of-fit' },
      )
    ).maps;
  const maps = await run(1);
  const rescaled = await run(1e4);
  for (const name of ['ck1', 'ck2', 'cm1', 'cm2']) {
    expect(Math.abs(shareAtMost(maps[`${name}.p`], 0.05) - 0.05)).toBeLessThan(0.025);
    expectClose(rescaled[`${name}.p`], maps[`${name}.p`], 1.01e-3);
  }
});

test('a planted dropout tops the outlier table, and crossing fibres misfit', async () => {
  const output = scratch();
  await tensor({
    dwi: sample('scan/dwi.nii.gz'),
    diagnostics: ['outliers', 'goodness-of-fit'],
    resamples: 200,
    output,
  });
  const [worst, next] = (await readTable(join(output, 'outliers.tsv'))).rows.map(({ cells }) =>
    cells.map(Number),
  );
  expect(worst.slice(0, 2)).toEqual([DROPOUT.slice, DROPOUT.volume]);
  expect(worst[3]).toBeGreaterThan(5 * next[3]);
  const crossing = (await readImage(sample('cohort/truth.nii.gz'))).data;
  expect(
    shareAtMost(
      (await outputMap(output, 'cm1.p')).filter((_, voxel) => crossing[voxel]),
      0.05,
    ),
  ).toBeGreaterThan(0.7);
});
