import { fitJointModel, type FitJointModelOptions } from '../../../src/index.js';
import { mean, quantile, standardDeviation } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { meanWithError, replicate } from '../../replicates.js';
import {
  JOINT_DESIGNS,
  jointStudy,
  RESCAN,
  rescannedStudy,
} from '../../simulator/prediction/joint-study.js';
import { meanSquaredGap } from '../../simulator/responses.js';

const THREE = { basis: 'pca', scoreComponents: 3, hazardComponents: 3 } as const;
const ROWS: [
  design: 'a' | 'b',
  n: number,
  name: string,
  Partial<FitJointModelOptions>,
  count: number,
][] = [
  ['b', 200, 'Defaults', {}, 50],
  ['b', 500, 'Defaults', {}, 50],
  ['b', 200, '`pca`, three components', THREE, 50],
  ['a', 200, 'Defaults', {}, 20],
  ['a', 200, '`pca`', { basis: 'pca' }, 20],
];

export async function jointTable(): Promise<string> {
  const rows: string[][] = [];
  for (const [design, n, name, options, count] of ROWS) {
    const truth = JOINT_DESIGNS[design];
    const [score, hazard, association, converged] = await replicate(count, async (random) => {
      const { maps, results } = await fitJointModel(jointStudy(truth, n, random), {
        score: 'y',
        followUp: 'end',
        event: 'event',
        formula: '~ z',
        folds: 0,
        threads: 1,
        ...options,
      });
      return [
        9 * meanSquaredGap(maps.score, truth.score),
        9 * meanSquaredGap(maps.hazard, truth.hazard),
        Number(results.association),
        Number(results.converged),
      ];
    });
    rows.push([
      design,
      String(n),
      name,
      String(count),
      ...[score, hazard].map((own) => `${quantile(own, 0.5).toFixed(3)}; ${meanWithError(own)}`),
      meanWithError(association, 2),
      mean(converged).toFixed(2),
    ]);
  }
  return markdownTable(
    [
      'Design',
      'Subjects',
      'Options',
      'Studies',
      "Score's map: median; mean (error)",
      "Hazard's map",
      'Association (true: 2)',
      'Converged',
    ],
    rows,
  );
}

export async function jointSpread(): Promise<string> {
  const truths = {
    association: RESCAN.association,
    'score: time': 0,
    'variance: noise': 0.25,
    'variance: level': 1,
  };
  const measure = (count: number, bootstrap: number): Promise<Float64Array[]> =>
    replicate(count, async (random) => {
      const { tables } = await fitJointModel(rescannedStudy(150, random), {
        score: 'y',
        followUp: 'end',
        event: 'event',
        scanTime: 'year',
        folds: 0,
        threads: 1,
        scoreComponents: 2,
        hazardComponents: 2,
        bootstrap,
      });
      return Object.keys(truths).map((name) =>
        Number(
          tables.coefficients.find(({ quantity }) => quantity === name)![
            bootstrap ? 'sd' : 'estimate'
          ],
        ),
      );
    });
  const estimates = await measure(100, 0);
  const spreads = await measure(8, 25);
  return `${markdownTable(
    ['Quantity', 'True', 'Mean estimate', 'Its SD', "The bootstrap's SD"],
    Object.entries(truths).map(([name, truth], at) => [
      name,
      String(truth),
      meanWithError(estimates[at]),
      standardDeviation(estimates[at]).toFixed(3),
      meanWithError(spreads[at]),
    ]),
  )}\n\n100 studies of 150 subjects, so an SD is known to 7%. The last column is from 8 studies of 25 refits.`;
}
