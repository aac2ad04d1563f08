// Shape tests beside R's, tensor regression, clustering, and the elastic methods.
import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { grouped } from '../src/common/wording.js';
import { writeImage } from '../src/io/nifti/write.js';
import { writeTable } from '../src/io/table.js';
import { flatten, identity, transpose } from '../src/math/matrices.js';
import { Random } from '../src/math/probability/random.js';
import { range } from '../src/math/vectors.js';
import { hasRPackage } from '../validation/peers.js';
import { hook, unevenly } from '../validation/simulator/curves.js';
import { longRows } from '../validation/simulator/samples/shape-samples.js';
import { jittered, noisyTensor } from '../validation/simulator/shapes.js';
import { filesOf, peerScript, SHAPES } from '../validation/studies/shapes/shapes-real.js';
import {
  figure,
  measure,
  type Measurement,
  repeated,
  type Result,
  verdict,
  VOXTRACT,
} from './measure.js';

const FOLDER = resolve('.cache/bench/shapes');
const SUBJECTS = 100;
const VOXELS = 50_000;

async function prepare(): Promise<void> {
  if (existsSync(join(FOLDER, 'people.csv'))) return;
  mkdirSync(FOLDER, { recursive: true });
  const random = new Random(1);
  const pools = [0, 0.2].map((angle) => range(20_000).map(() => noisyTensor(angle, 0.2, random)));
  for (const subject of range(SUBJECTS)) {
    const parts = transpose(
      range(VOXELS).map((voxel) => pools[voxel < 2000 ? subject % 2 : 0][random.below(20_000)]),
    );
    await writeImage(
      join(FOLDER, `sub-${subject}.nii`),
      {
        shape: [50, 50, 20, 1, 6],
        affine: identity(4).map((own) => [...own]),
        data: Float32Array.from(flatten(parts)),
      },
      { intent: 'symmetric-matrix', parameters: [3] },
    );
  }
  await writeTable(
    join(FOLDER, 'curves.csv'),
    ['id', 'point', 'x', 'y'],
    range(200).flatMap((at) =>
      longRows(`c${at}`, jittered(unevenly(hook(random.normal()), 50, random), 0.2, random)),
    ),
  );
  await writeTable(
    join(FOLDER, 'people.csv'),
    ['id', 'group', 'age'],
    range(SUBJECTS).map((at) => [`sub-${at}`, at % 2, 20 + random.below(50)]),
  );
}

function ours(stage: string, options: Record<string, string | number>): Measurement {
  return measure(
    [
      ...VOXTRACT,
      stage,
      ...Object.entries(options).flatMap(([name, value]) => [
        `--${name}`,
        ...(value === 'true' ? [] : [String(value)]),
      ]),
      '--output',
      stage,
      '--force',
      '--no-report',
    ],
    FOLDER,
  );
}

function timed(work: string, { seconds, megabytes }: Measurement, most: number): Result {
  return [
    work,
    `${figure(seconds, 's')}, ${figure(megabytes, 'MB')}`,
    '',
    `target under ${most} s: ${seconds < most ? 'met' : 'MISSED'}`,
  ];
}

export async function benchShapes(): Promise<Result[]> {
  await prepare();
  const results = [
    timed(
      '`intrinsic-regression`: 100 subjects × 50,000 tensors, with 5,000 flips',
      ours('intrinsic-regression', {
        images: 'sub-*.nii',
        table: 'people.csv',
        formula: '~ group + age',
        contrasts: 'group',
      }),
      120,
    ),
  ];
  results.push(
    timed(
      '`elastic-distance`: 200 curves of 50 points',
      ours('elastic-distance', { curves: 'curves.csv' }),
      30,
    ),
  );
  if (!existsSync(SHAPES)) return results;
  const outlines = filesOf('adhd200-corpus-callosum');
  results.push(
    timed(
      '`shape-clusters`: 647 outlines, 15 candidates',
      ours('shape-clusters', { ...outlines, formula: '~ gender + age' }),
      120,
    ),
  );
  const regression = {
    curves: outlines.landmarks,
    table: outlines.table,
    closed: 'true',
    knots: 21,
    formula: '~ gender + age',
    resamples: 0,
  };
  results.push(
    timed(
      '`elastic-regression` of the same, before resampling',
      ours('elastic-regression', regression),
      60,
    ),
  );
  return results;
}

export function benchShapeTests(): Promise<Result[]> {
  mkdirSync(FOLDER, { recursive: true });
  const counts = existsSync(SHAPES) && hasRPackage('shapes') ? [1000, 5000] : [];
  return Promise.resolve(
    counts.map((resamples): Result => {
      const own = repeated(3, () =>
        ours('shape-test', {
          ...filesOf('gorillas'),
          group: 'sex',
          tests: 'goodall,hotelling,james',
          resamples,
        }),
      );
      const peer = measure(['Rscript', '-e', peerScript('gorillas', 'sex', resamples)], FOLDER);
      const ratio = peer.seconds / own.seconds;
      return [
        `\`shape-test\` of the gorillas: three tests, ${grouped(resamples)} resamples`,
        figure(own.seconds, 's'),
        `testmeanshapes: ${figure(peer.seconds, 's')}`,
        verdict(ratio, '× as fast', '20×', ratio >= 20),
      ];
    }),
  );
}
