import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  elasticDistance,
  elasticMean as elasticMeanStage,
  elasticRegression,
  shapeBoosting,
} from '../../../src/index.js';
import { markdownTable } from '../../markdown.js';
import { inScratch } from '../../scratch.js';
import { filesOf, SHAPES } from '../shapes/shapes-real.js';

export function curvesOnRealData(): Promise<string> {
  if (!existsSync(SHAPES)) return Promise.resolve('Skipped: this needs ../shared/data.');
  return inScratch(async (folder) => {
    const run = { output: join(folder, 'out'), force: true, report: false };
    const threes = filesOf('digit3').landmarks;
    const mice = {
      curves: join(SHAPES, 'mice/outlines.csv'),
      table: filesOf('mice').table,
      closed: true,
      knots: 31,
      ...run,
    };
    const { landmarks: curves, table } = filesOf('adhd200-corpus-callosum');
    const jobs: [string, () => Promise<{ findings: string[] }>][] = [
      [
        'Threes: `procrustes`',
        () => elasticMeanStage({ curves: threes, method: 'procrustes', ...run }),
      ],
      ['Threes: distances', () => elasticDistance({ curves: threes, ...run })],
      [
        "Mice's vertebrae: `procrustes`, as open curves",
        () =>
          elasticMeanStage({
            ...mice,
            closed: false,
            knots: 25,
            method: 'procrustes',
            covariance: 'dense',
            by: 'group',
          }),
      ],
      [
        'The same: elastic `shape-boosting`',
        () =>
          shapeBoosting({
            ...mice,
            elastic: true,
            formula: '~ group',
            df: 2,
            step: 0.3,
            maxIterations: 20,
          }),
      ],
      [
        'The same: `elastic-regression`, with `rotate`',
        () => elasticRegression({ ...mice, rotate: true, formula: '~ group' }),
      ],
      [
        'An arcuate fasciculus, of DIPY',
        () =>
          elasticMeanStage({
            curves: join(SHAPES, '../streamlines/dipy-minimal-bundles/sub_1/AF_L.trk'),
            ...run,
          }),
      ],
      [
        'Callosal outlines',
        () =>
          elasticRegression({
            curves,
            table,
            closed: true,
            knots: 21,
            formula: '~ age + gender',
            ...run,
          }),
      ],
    ];
    const rows: string[][] = [];
    for (const [name, job] of jobs) rows.push([name, (await job()).findings.join(' ')]);
    return markdownTable(['Data', 'Ours'], rows);
  });
}
