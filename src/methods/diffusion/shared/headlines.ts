// A scan's main results, for summary.json and for the terminal.
import type { Warn } from '../../../common/errors.js';
import { counted, shortNumber } from '../../../common/wording.js';
import { MISFIT_TESTS } from '../../../compute/signal/misfit.js';
import { describeShells, type Shell } from '../../../domain/gradients.js';
import { quantile } from '../../../math/vectors.js';
import type { ScanResult } from './model/analyse.js';
import type { OutlierCount } from './model/diagnostics/outliers.js';
import type { Method } from './model/fit-link.js';
import { FLAGS } from './model/map-list.js';

export interface ScanHeadlines {
  voxels: number;
  shells?: Shell[];
  flagged: ScanResult['flagged'];
  /** Over an even sample of the fitted voxels. */
  medians: Record<string, number>;
  worst_slice?: OutlierCount;
  /** For each test, the voxels where it could not be made, and those where it rejects. */
  misfit?: Record<string, Record<'untested' | 'uncorrected' | 'fdr' | 'fwe', number>>;
}

const SUMMARISED = /^(s0|fa|md|adc|t1|t2|sigma|fraction)(_\d)?$/;
const SAMPLE_SIZE = 10_000;

export function scanHeadlines(
  { maps, flagged, outliers }: ScanResult,
  shells: Shell[] | undefined,
  alpha: number,
): ScanHeadlines {
  const [flags] = maps.get('flags')!;
  const stride = Math.ceil((flags.length - flagged.unfitted) / SAMPLE_SIZE);
  const sample: number[] = [];
  for (let voxel = 0, fitted = 0; voxel < flags.length; voxel++)
    if (!(flags[voxel] & FLAGS.unfitted) && fitted++ % stride === 0) sample.push(voxel);
  const medians = [...maps]
    .filter(([key]) => SUMMARISED.test(key))
    .map(
      ([key, [values]]) =>
        [
          key,
          quantile(
            sample.map((voxel) => values[voxel]),
            0.5,
          ),
        ] as const,
    );
  const count = (key: string, test = (p: number): boolean => p <= alpha): number =>
    maps.get(key)![0].filter(test).length;
  const misfit = MISFIT_TESTS.filter((test) => maps.has(`${test}.p`)).map(
    (test) =>
      [
        test,
        {
          untested: count(`${test}.stat`, Number.isNaN),
          uncorrected: count(`${test}.p`),
          fdr: count(`${test}.p_fdr`),
          fwe: count(`${test}.p_fwe`),
        },
      ] as const,
  );
  return {
    voxels: flags.length,
    shells,
    flagged,
    medians: Object.fromEntries(medians),
    worst_slice: outliers?.[0],
    misfit: misfit.length > 0 ? Object.fromEntries(misfit) : undefined,
  };
}

/** In sigmas. Under this, fits that ignore the noise floor are some 5% low. */
const WEAK_SIGNAL = 2.5;
/** Under this, no fit is reliable. */
const LOST_SIGNAL = 1.1;

export function warnOfNoiseFloor(
  { medians: { s0, md, sigma }, shells = [] }: ScanHeadlines,
  method: Method,
  source: string,
  warn: Warn,
): void {
  const ratio = (s0 * Math.exp(-md * Math.max(...shells.map(({ b }) => b)))) / sigma;
  const start = `${source}: at the largest b, a typical voxel's signal is only about ${shortNumber(ratio, 2)} sigma`;
  if (ratio < LOST_SIGNAL)
    warn(`${start}, where no method is reliable. Leave that shell out with "exclude-volumes".`);
  else if (ratio < WEAK_SIGNAL && method !== 'rician')
    warn(`${start}, so the noise floor makes MD and FA too low. The Rician fit allows for it.`);
}

export function describeScan(
  { voxels, shells, flagged, medians, worst_slice: worst, misfit }: ScanHeadlines,
  alpha: number,
): string[] {
  const typical = Object.entries(medians).map(
    ([key, value]) => `${key} ${Number(value.toPrecision(3))}`,
  );
  const rejections = Object.entries(misfit ?? {}).map(
    ([test, { uncorrected, fwe }]) => `${test.toUpperCase()} ${uncorrected} (${fwe} after FWE)`,
  );
  return [
    shells && `${describeShells(shells)}.`,
    `${counted(voxels - flagged.unfitted, 'voxel')} fitted, ${flagged.negative} with a negative diffusivity or rate; median ${typical.join(', ')}.`,
    worst &&
      `Most outliers: volume ${worst.volume}, slice ${worst.slice} (counting from 0), with ${worst.outliers} of ${counted(worst.voxels, 'voxel')}.`,
    misfit && `Voxels that misfit at ${alpha}: ${rejections.join(', ')}.`,
  ].filter((line) => line !== undefined);
}

/** A row of the cohort's table. */
export function scanRow({
  voxels,
  flagged,
  medians,
  worst_slice: worst,
}: ScanHeadlines): Record<string, number> {
  return {
    voxels,
    ...flagged,
    ...Object.fromEntries(Object.entries(medians).map(([key, value]) => [`median_${key}`, value])),
    ...(worst && {
      worst_volume: worst.volume,
      worst_slice: worst.slice,
      worst_outliers: worst.outliers,
    }),
  };
}
