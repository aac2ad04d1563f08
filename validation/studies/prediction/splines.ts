import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { domainOf } from '../../../src/analysis/inputs/arrays.js';
import { noProgress } from '../../../src/common/progress.js';
import { CpuDevice } from '../../../src/compute/cpu/cpu-device.js';
import { fitImageOnScalar, imageOnScalar } from '../../../src/index.js';
import { mean, pickFrom, range } from '../../../src/math/vectors.js';
import {
  fitCoefficientMap,
  type MapSettings,
} from '../../../src/methods/prediction/image-on-scalar/model/coefficient-map.js';
import { SlicedSplines } from '../../../src/methods/prediction/image-on-scalar/model/slices.js';
import { designFromMatrix } from '../../../src/stats/design/design.js';
import { TractDesign } from '../../../src/stats/functional/tract-design.js';
import { markdownTable } from '../../markdown.js';
import { markedRate } from '../../rates.js';
import { meanWithError, replicate } from '../../replicates.js';
import { inScratch } from '../../scratch.js';
import { normals } from '../../simulator/prediction/predictors.js';
import { meanSquaredGap, SLICE, sliceStudy, TRUE_MAPS } from '../../simulator/responses.js';
import { checkedCoverage, checkedRate, type Measurement } from '../../verdict.js';

const DEFAULTS: MapSettings = {
  undersmoothing: 10,
  corridor: 'maximum',
  resamples: 500,
  alpha: 0.05,
  seed: 1,
};
const CALLOSUM = resolve('../shared/data/group-volumes/chung-autism-callosum');

interface Row {
  name: string;
  n: number;
  count: number;
  variances?: number[];
  basis?: 'constant';
  settings?: Partial<MapSettings>;
}

const ROWS: Row[] = [
  { name: 'Defaults', n: 50, count: 200 },
  { name: 'Defaults', n: 100, count: 100 },
  { name: 'Variances 0.2 and 0.05', n: 50, count: 60, variances: [0.2, 0.05] },
  { name: 'Defaults', n: 20, count: 100 },
  { name: '`undersmoothing: 1`', n: 50, count: 60, settings: { undersmoothing: 1 } },
  {
    name: '`corridor: pointwise-maximum`',
    n: 50,
    count: 30,
    settings: { corridor: 'pointwise-maximum' },
  },
  { name: '`basis: constant`', n: 50, count: 60, basis: 'constant' },
];

export async function splineTable(): Promise<string> {
  const domain = domainOf(SLICE, TRUE_MAPS);
  const device = new CpuDevice(1);
  const context = { device: () => Promise.resolve(device), progress: noProgress };
  const truths = [
    ...TRUE_MAPS.map((map) => pickFrom(map, domain.places)),
    new Float64Array(domain.size),
  ];
  const rows: string[][] = [];
  for (const { name, n, count, variances = [0.1, 0.02], basis = 'smooth', settings } of ROWS) {
    const splines = await SlicedSplines.of(
      domain.lattice!(),
      n,
      { basis, degree: 5, smoothness: 1 },
      context,
    );
    const measures = await replicate(count, async (random, turn) => {
      const {
        images,
        covariates: { x1, x2, idle },
      } = sliceStudy(n, variances, random);
      const design = new TractDesign(
        designFromMatrix(range(n).map((row) => [1, x1[row], x2[row], idle[row]])),
        Int32Array.from(range(n)),
      );
      const coefficients = await splines.project(
        images.map((image) => pickFrom(image, domain.places)),
        device,
        context,
      );
      const outcomes: number[] = [];
      for (const [column, truth] of truths.entries()) {
        const { maps } = await fitCoefficientMap(
          splines,
          coefficients,
          design,
          range(4).map((at) => Number(at === column)),
          range(n),
          { ...DEFAULTS, ...settings, seed: turn + 1 },
          device,
        );
        const [whole, each] = ['', 'pointwise_'].map((kind) =>
          mean(
            truth.map((value, at) =>
              Number(maps[`${kind}lower`][at] <= value && value <= maps[`${kind}upper`][at]),
            ),
          ),
        );
        outcomes.push(
          meanSquaredGap(maps.effect, truth),
          Number(whole === 1),
          mean(maps.upper) - mean(maps.lower),
          each,
          Number(maps.p_fwe.some((p) => p <= 0.05)),
        );
      }
      return outcomes;
    });
    const at = (column: number, measure: number): number => mean(measures[5 * column + measure]);
    const three = (text: (column: number) => string): string => range(3).map(text).join(', ');
    // The stage warns of each option that a row sets.
    const isJudged = basis === 'smooth' && settings === undefined;
    const measured = (column: string, rate: number): Measurement => ({
      cell: `${name}, ${n} subjects: ${column}`,
      rate,
      replicates: count,
    });
    const coverage = (column: string, rate: number): string =>
      isJudged ? checkedCoverage(measured(column, rate)) : markedRate(rate, count, 0.95);
    const pointwise = mean(range(3).map((column) => at(column, 3)));
    if (isJudged) checkedCoverage(measured('pointwise', pointwise));
    rows.push([
      name,
      String(n),
      String(count),
      three((column) => at(column, 0).toFixed(4)),

      three((column) => coverage(`corridor of map ${column + 1}`, at(column, 1))),
      three((column) => at(column, 2).toFixed(2)),
      pointwise.toFixed(3),
      coverage('corridor of no effect', at(3, 1)),
      isJudged ? checkedRate(measured('p_fwe', at(3, 4))) : markedRate(at(3, 4), count),
    ]);
  }
  await device.close();
  return `${markdownTable(['Options', 'Subjects', 'Studies', 'MSE of the three maps', 'Corridor covers', 'Its width', 'Pointwise covers', 'No effect: corridor', 'No effect: p_fwe'], rows)}\n\n500 resamples. The Monte Carlo error at 0.95 is 0.015 for 200 studies, and 0.028 for 60.`;
}

/** Yu et al.'s example 1. The fit is linear, so a truth of 0 stands for any that is constant on each triangle. */
export async function constantTable(): Promise<string> {
  const [width, height] = SLICE.shape;
  const rows: string[][] = [];
  for (const [n, published] of [
    [50, '0.0088, 0.0090'],
    [100, '0.0044, 0.0044'],
  ] as const) {
    const [level, slope, covered, theory] = await replicate(100, async (random, turn) => {
      const x = normals(n, random).map((value) => Math.max(-3, Math.min(3, value)));
      const images = range(n).map(() => {
        const first = 0.56 * Math.sqrt(0.03) * random.normal();
        const second = 0.61 * Math.sqrt(0.006) * random.normal();
        return Float64Array.from(
          SLICE.mask,
          (inside, at) =>
            inside &&
            first * Math.sin((2 * Math.PI * (at % width)) / width) +
              second * Math.cos((2 * Math.PI * Math.floor(at / width)) / height) +
              2 * random.normal(),
        );
      });
      const { maps, results } = await fitImageOnScalar(
        { ...SLICE, images, covariates: { x } },
        {
          formula: '~ x',
          contrasts: { level: 'intercept', x: 'x' },
          basis: 'constant',
          triangles: 346,
          resamples: 200,
          threads: 1,
          seed: turn + 1,
        },
      );
      const none = new Float64Array(SLICE.mask.length);
      return [
        meanSquaredGap(maps['level.effect'], none),
        meanSquaredGap(maps['x.effect'], none),
        Number(!maps['x.side'].some(Boolean)),
        (4 * Number(results.triangles)) / n / SLICE.mask.filter(Boolean).length + 0.005 / n,
      ];
    });
    rows.push([
      String(n),
      published,
      mean(theory).toFixed(4),
      meanWithError(level, 4),
      meanWithError(slope, 4),
      checkedCoverage({ cell: `${n} subjects: corridor`, rate: mean(covered), replicates: 100 }),
    ]);
  }
  return `${markdownTable(['Subjects', 'Published MSE', 'The same formula on our mesh', 'Intercept', 'Slope', 'Corridor covers'], rows)}\n\n100 studies each, with Monte Carlo errors.`;
}

export async function splinesOnRealData(): Promise<string> {
  if (!existsSync(CALLOSUM)) return 'Skipped: it needs the real images.';
  const { findings, warnings } = await inScratch((output) =>
    imageOnScalar({
      table: `${CALLOSUM}/participants.csv`,
      images: `${CALLOSUM}/*.nii.gz`,
      formula: '~ group + age',
      report: false,
      output,
    }),
  );
  return [...findings, ...warnings].map((line) => `- ${line}`).join('\n');
}
