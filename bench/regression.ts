// Total variation: tuned on 300 slices of 64 × 64, and one fit on the Group workload.
import { mkdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Summary, writeImage, writeTable } from '../src/index.js';
import { flatten, identity } from '../src/math/matrices.js';
import { Random } from '../src/math/probability/random.js';
import { shapeStudy } from '../validation/simulator/prediction/predictors.js';
import { FOLDER, prepare, runOurs } from './group.js';
import { figure, type Measurement, type Result } from './measure.js';

const SLICES = resolve('.cache/bench/slices');
const resultsIn = (folder: string): Summary['results'] =>
  (JSON.parse(readFileSync(join(folder, 'scalar-on-image/summary.json'), 'utf8')) as Summary)
    .results;

function row(
  name: string,
  folder: string,
  { seconds, megabytes }: Measurement,
  most: number,
): Result {
  const isMet = seconds < most && megabytes < 1536 && resultsIn(folder).converged === true;
  return [
    name,
    `${figure(seconds, 's')}, ${figure(megabytes, 'MB')}`,
    '',
    `target converged, under ${most} s and 1.5 GB: ${isMet ? 'met' : 'MISSED'}`,
  ];
}

export async function benchRegression(): Promise<Result[]> {
  await prepare();
  mkdirSync(SLICES, { recursive: true });
  const { images, covariates } = shapeStudy('checkerboard', 0.5, 300, new Random(1));
  await writeImage(join(SLICES, 'all.nii'), {
    shape: [64, 64, 1, 300],
    affine: identity(4).map((own) => [...own]),
    data: flatten(images),
  });
  await writeTable(
    join(SLICES, 'participants.tsv'),
    ['y'],
    covariates.y.map((value) => [value]),
  );
  const common = { method: 'total-variation', contrasts: undefined, tail: undefined };
  const tuned = runOurs(
    'scalar-on-image',
    { ...common, images: 'all.nii', mask: undefined, formula: undefined, outcome: 'y' },
    SLICES,
  );
  const single = runOurs('scalar-on-image', {
    ...common,
    formula: '~ sex',
    outcome: 'age',
    penalty: 0.01,
    folds: 0,
  });
  return [
    row('300 × 64 × 64, with nested cross-validation', SLICES, tuned, 30),
    row('Group: age, one fit with a penalty of 0.01', FOLDER, single, 120),
  ];
}
