import { fitShapeClusters } from '../../../src/index.js';
import { mean, range, sum } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { meanWithError, replicate } from '../../replicates.js';
import { arch, jittered, misplaced } from '../../simulator/shapes.js';

export async function clusterRecovery(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, factor, options] of [
    ['Independent noise', 0, {}],
    ['Two factors on 30 landmarks', 1, {}],
    ['The same, penalised', 1, { fusionPenalty: 0.1, loadingPenalty: 1 }],
    ['Independent noise; 1 to 3 clusters tried', 0, { clusters: [1, 2, 3] }],
  ] as const) {
    const [index, isTwo] = await replicate(20, async (random, seed) => {
      const z = range(100).map(() => 2 * random.uniform() - 1);
      const truth = z.map((own) => Number(random.uniform() > 1 / (1 + Math.exp(-2 - own))));
      const loadings = range(4).map(() =>
        arch(0).map((_, at) => range(2).map(() => (at < 30 ? factor * random.normal() : 0))),
      );
      const spreads = [0.5 + 0.1 * random.uniform(), 0.8 + 0.2 * random.uniform()];
      const points = truth.map((own) => {
        const scores = [random.normal(), random.normal()];
        return misplaced(
          jittered(arch(3 * own), spreads[own], random).map((point, at) =>
            point.map(
              (value, axis) =>
                value +
                sum(scores.map((score, which) => score * loadings[2 * own + which][at][axis])),
            ),
          ),
          random,
        );
      });
      const { results } = await fitShapeClusters(
        { points, covariates: { z, truth } },
        {
          formula: '~ z',
          clusters: 2,
          factors: 2,
          compare: 'truth',
          seed,
          threads: 1,
          ...(options as object),
        },
      );
      return [Number(results.adjusted_rand), Number(results.clusters === 2)];
    });
    rows.push([name, meanWithError(index), mean(isTwo).toFixed(2)]);
  }
  return `${markdownTable(['Outlines', 'Adjusted Rand index', 'Share with two clusters'], rows)}\n\n20 studies of 100 outlines, of which about 13 are in the second cluster.`;
}
