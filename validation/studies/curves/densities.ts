import { noProgress } from '../../../src/common/progress.js';
import {
  centred,
  centreOf,
  flatten,
  innerProducts,
  transpose,
} from '../../../src/math/matrices.js';
import { norm, plus, range, times, type Vector } from '../../../src/math/vectors.js';
import {
  type DensityModel,
  fitDensities,
  kernelStart,
} from '../../../src/methods/curves/density-pca/model/latent-pca.js';
import { markdownTable } from '../../markdown.js';
import { meanWithError, replicate } from '../../replicates.js';
import { densityDraws } from '../../simulator/curves.js';

export async function densityErrors(): Promise<string> {
  const rows: string[][] = [];
  for (const [count, bandwidth] of [
    [20, 0.12],
    [40, 0.09],
    [160, 0.07],
  ]) {
    const errors = await replicate(20, (random, seed) => {
      const units = range(30).map(() => densityDraws(count, random));
      const counts = units.map(({ draws }) =>
        draws.reduce(
          (own, value) => own.with(Math.floor(100 * value), own[Math.floor(100 * value)] + 1),
          new Float64Array(100),
        ),
      );
      const start = kernelStart(counts, 100 * bandwidth, 10);
      const fit = fitDensities(
        counts,
        start,
        { proposal: 'posterior', draws: 40, tolerance: 2e-3, maxIterations: 1000, seed },
        noProgress,
      );
      const truth = units.map(({ logs }) => logs);
      const covariance = flatten(
        innerProducts(transpose(centred(truth).map((own) => times(30 ** -0.5, own)))),
      );
      const covarianceOf = ({ components, variances }: DensityModel): Vector =>
        flatten(
          innerProducts(
            transpose(components.map((own, at) => times(Math.sqrt(variances[at]), own))),
          ),
        );
      return Promise.resolve([
        ...[start, fit].map((own) => norm(plus(own.mean, -1, centreOf(truth))) / 10),
        ...[start, fit].map((own) => norm(plus(covarianceOf(own), -1, covariance)) / 100),
        Number(fit.converged),
      ]);
    });
    rows.push([String(count), ...errors.map((own) => meanWithError(own, 2))]);
  }
  return `${markdownTable(['Draws a unit', 'Mean: kernel PCA', 'Latent', 'Covariance: kernel PCA', 'Latent', 'Converged'], rows)}\n\nL2 errors in 20 studies of 30 units.`;
}
