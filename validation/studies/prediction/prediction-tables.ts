import {
  type FitScalarOnImageOptions,
  fitScalarOnImage,
  predictScalarOnImage,
  type WholeArrays,
  type WholeFit,
} from '../../../src/index.js';
import { mean } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { meanWithError, replicate } from '../../replicates.js';
import { bilinearStudy, shapeStudy } from '../../simulator/prediction/predictors.js';

const fit = (arrays: WholeArrays, options: FitScalarOnImageOptions): Promise<WholeFit> =>
  fitScalarOnImage(arrays, { outcome: 'y', threads: 1, ...options });

export async function testError({ model }: WholeFit, arrays: WholeArrays): Promise<number> {
  return ((await predictScalarOnImage(model, arrays)).results.accuracy as { rmse: number }).rmse;
}

export async function variationTable(): Promise<string> {
  const published = {
    checkerboard: ['6.27 (1.09)', '1.45 (0.11)', '1.10 (0.08)'],
    T: ['2.04 (0.51)', '1.47 (0.09)', '1.23 (0.10)'],
  };
  const rows: string[][] = [];
  for (const shape of ['checkerboard', 'T'] as const)
    for (const [at, decay] of [0, 0.5, 1].entries()) {
      const errors = async (count: number, options: FitScalarOnImageOptions): Promise<string> =>
        meanWithError(
          (
            await replicate(count, async (random) => [
              await testError(
                await fit(shapeStudy(shape, decay, 300, random), {
                  method: 'total-variation',
                  ...options,
                }),
                shapeStudy(shape, decay, 400, random),
              ),
            ])
          )[0],
          2,
        );
      rows.push([
        shape,
        String(decay),
        published[shape][at],
        await errors(10, { penalty: 1 / 256 / 300, folds: 0 }),
        await errors(3, {}),
      ]);
    }
  return `${markdownTable(['Shape', 'q', 'Published (SD)', "The paper's penalty, 10 studies", 'Cross-validated, 3 studies'], rows)}\n\nOur brackets hold Monte Carlo errors.`;
}

export async function bilinearTable(): Promise<string> {
  const first: [number, number] = [1, 0];
  const third: [number, number] = [1, 4];
  const both: [number, number][] = [first, [0.4, 4]];
  const designs: [
    string,
    [number, number][],
    n: number,
    rank: number,
    seen: number,
    count: number,
  ][] = [
    ['1', [first], 128, 1, 100, 20],
    ['1', [first], 256, 1, 100, 20],
    ['3', [third], 128, 1, 100, 20],
    ['3', [third], 256, 1, 100, 20],
    ['5', both, 256, 1, 100, 10],
    ['5', both, 256, 2, 100, 10],
    ...[10, 30, 50].map((seen): (typeof designs)[number] => ['5', both, 128, 1, seen, 4]),
  ];
  const rows: string[][] = [];
  for (const [name, terms, n, rank, seen, count] of designs) {
    const [risks, converged] = await replicate(count, async (random) => {
      const { images, y, riskOf } = bilinearStudy(terms, n, random);
      for (const image of seen < 100 ? images : [])
        for (const point of random.permutation(100).slice(seen))
          for (let at = point; at < image.length; at += 100) image[at] = NaN;
      const { maps, results } = await fit(
        { images, shape: [100, 100], covariates: { y } },
        { method: 'bilinear', kernel: 'zero-mean', rank, folds: 0 },
      );
      return [riskOf(maps.effect), Number(results.converged)];
    });
    rows.push([
      name,
      ...[n, rank, seen, count].map(String),
      meanWithError(risks),
      mean(converged).toFixed(2),
    ]);
  }
  return markdownTable(
    ['Setting', 'Subjects', 'Rank', 'Points seen', 'Studies', 'Excess risk (error)', 'Converged'],
    rows,
  );
}
