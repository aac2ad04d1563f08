import { combine, identity } from '../../../src/math/matrices.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range, times } from '../../../src/math/vectors.js';
import { fitGeodesic } from '../../../src/methods/manifolds/geodesic-regression/model/fit.js';
import { tuningFor } from '../../../src/methods/manifolds/geodesic-regression/model/tuning.js';
import { distance } from '../../../src/stats/manifolds/manifold.js';
import { sphere } from '../../../src/stats/manifolds/spheres.js';
import { markdownTable } from '../../markdown.js';
import { meanWithError, replicate } from '../../replicates.js';
import { SPHERE } from '../../simulator/directions.js';
import { scattered } from '../../simulator/shapes.js';

const LOSSES = ['l2', 'l1', 'huber', 'tukey'] as const;

export async function robustEfficiency(): Promise<string> {
  const rows: string[][] = [];
  for (const [size, published] of [
    [3, '0.778, 0.943, 0.945'],
    [4, '0.857, 0.949, 0.949'],
  ] as const) {
    const space = sphere(size);
    const axes = identity(size);
    const tuning = tuningFor(size - 1, 0.95);
    const slopes = [times(Math.PI / 4, axes[1]), times(-Math.PI / 6, axes[size - 1])].slice(
      0,
      size - 2,
    );
    const errors = await replicate(1024, (random) => {
      const covariates = range(256).map(() =>
        Float64Array.from(slopes, () => random.uniform() - 0.5),
      );
      const points = covariates.map((row) =>
        scattered(space, space.exp(axes[0], combine(row, slopes)), Math.PI / 8, random),
      );
      return Promise.resolve(
        LOSSES.map(
          (loss) =>
            distance(space, axes[0], fitGeodesic(space, points, covariates, loss, tuning).base) **
            2,
        ),
      );
    });
    const ratios = errors.slice(1).map((own) => {
      const ratio = mean(errors[0]) / mean(own);
      return meanWithError(
        own.map((value, at) => ratio + (errors[0][at] - ratio * value) / mean(own)),
      );
    });
    rows.push([`${size - 1}-sphere`, published, ...ratios]);
  }
  return `${markdownTable(['Space', 'Published', '`l1`', '`huber`', '`tukey`'], rows)}\n\nThe efficiency of the base point beside least squares, in 1,024 studies of 256 values.`;
}

export async function robustErrors(): Promise<string> {
  const axes = identity(3);
  const tuning = tuningFor(2, 0.95);
  const noises: [string, (random: Random) => number, number[]][] = [
    [
      't, 3 df',
      (random) => Math.PI / 16 / Math.sqrt(mean(range(3).map(() => random.normal() ** 2))),
      [35, 20, 21, 20],
    ],
    [
      'A tenth are wild',
      (random) => Math.PI / (random.uniform() < 0.1 ? 6 : 24),
      [13.9, 8.5, 7.6, 7.4],
    ],
  ];
  const rows: string[][] = [];
  for (const [name, spreadOf, reference] of noises) {
    const errors = await replicate(512, (random) => {
      const x = range(64).map(() => random.uniform() - 0.5);
      const points = x.map((own) =>
        scattered(
          SPHERE,
          SPHERE.exp(axes[0], times((own * Math.PI) / 4, axes[1])),
          spreadOf(random),
          random,
        ),
      );
      const covariates = x.map((own) => Float64Array.of(own - mean(x)));
      return Promise.resolve(
        LOSSES.map((loss) => {
          const { base, slopes } = fitGeodesic(SPHERE, points, covariates, loss, tuning);
          return 1e4 * distance(SPHERE, axes[0], SPHERE.exp(base, times(-mean(x), slopes[0]))) ** 2;
        }),
      );
    });
    rows.push([name, ...errors.map((own, at) => `${meanWithError(own, 1)}; ${reference[at]}`)]);
  }
  return `${markdownTable(['Noise', ...LOSSES.map((own) => `\`${own}\``)], rows)}\n\nThe base point's MSE × 10,000 in 512 studies of 64 directions, and then that of a separate implementation.`;
}
