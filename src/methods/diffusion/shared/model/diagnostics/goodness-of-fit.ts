// The Kolmogorov (CK) and Cramér-von Mises (CM) tests of a signal model (Li 2009, section 2.3).
import { misfitSample } from '../../../../../compute/sample.js';
import {
  MISFIT_TESTS,
  type MisfitModel,
  type MisfitResampler,
} from '../../../../../compute/signal/misfit.js';
import { Random } from '../../../../../math/probability/random.js';
import { range } from '../../../../../math/vectors.js';
import type { ModelContext } from '../../../../../stats/context.js';
import { adjustForFdr } from '../../../../../stats/corrections/fdr.js';
import { MaximumNull, tieMargin } from '../../../../../stats/corrections/maximum-null.js';
import { cramerFactor, standardiseColumns } from '../../../../../stats/resampling/cramer-kernel.js';
import { onDevice } from '../../../../../stats/tasks/executors.js';
import { runTask } from '../../../../../stats/tasks/run-task.js';
import { newColumns, writeVoxel } from '../fits.js';
import type { VoxelLikelihood } from '../voxel-likelihood.js';
import { MisfitBuilder } from './misfit-voxel.js';

export interface MisfitSettings {
  /** Counting the data themselves. */
  resamples: number;
  multipliers: 'signs' | 'normal';
  misfitCovariates: 'design' | 'design-and-order';
}

/** Where a voxel cannot be tested, the statistic is NaN and each p is 1. */
export type MisfitMaps = Record<'stat' | 'p' | 'p_fdr' | 'p_fwe', Float64Array>;

const FAINT_SNR = 2;
/** With more than this share of faint measurements, a linear stand-in for the refit fails in the far tail. */
const MOST_FAINT = 0.25;

/** Each voxel's entries are 0 until it is tested. The maxima are over voxels, for each draw. */
interface MisfitTally extends Record<'statistics' | 'counts' | 'maxima', Float64Array[]> {
  /** How many fitted measurements are under `FAINT_SNR`. */
  faint: number;
}

function emptyTally(size: number, draws: number): MisfitTally {
  const [statistics, counts, maxima] = [size, size, draws].map((length) =>
    newColumns(MISFIT_TESTS.length, length),
  );
  return { statistics, counts, maxima, faint: 0 };
}

/** @param start The first voxel of `part`. */
function addTally(total: MisfitTally, part: MisfitTally, start = 0): void {
  total.faint += part.faint;
  MISFIT_TESTS.forEach((_, test) => {
    for (const key of ['statistics', 'counts'] as const)
      part[key][test].forEach((value, voxel) => (total[key][test][start + voxel] += value));
    const maxima = total.maxima[test];
    part.maxima[test].forEach((value, draw) => (maxima[draw] = Math.max(maxima[draw], value)));
  });
}

function drawMultipliers(
  measurements: number,
  { resamples, multipliers }: MisfitSettings,
  seed: number,
): Float32Array {
  const values = new Float32Array((resamples - 1) * measurements);
  for (const draw of range(resamples - 1)) {
    const random = new Random(seed, draw + 1);
    for (let row = 0; row < measurements; row++)
      values[draw * measurements + row] = multipliers === 'signs' ? random.sign() : random.normal();
  }
  return values;
}

/** One set of maps for each of `MISFIT_TESTS`. */
export async function testGoodnessOfFit(
  likelihood: VoxelLikelihood,
  covariates: readonly number[][],
  size: number,
  settings: MisfitSettings,
  context: ModelContext,
): Promise<MisfitMaps[]> {
  const { measurements, estimated } = likelihood;
  const draws = settings.resamples - 1;
  const rows = covariates.map((row, index) =>
    settings.misfitCovariates === 'design' ? row : [...row, index],
  );
  const model: MisfitModel = {
    measurements,
    parameters: estimated,
    studentised: settings.multipliers === 'signs',
    multipliers: drawMultipliers(measurements, settings, context.seed),
    cramerFactor: cramerFactor(standardiseColumns(rows)),
  };
  const builder = new MisfitBuilder(likelihood, model);
  const device = await context.device(
    2 * size * draws * measurements * (measurements + 3 * estimated),
  );
  const testBatch = async (
    resampler: MisfitResampler,
    start: number,
    count: number,
  ): Promise<MisfitTally> => {
    const tally = emptyTally(count, draws);
    const batch = await resampler.resample(count, (index) => {
      const { observed } = builder.build(start + index);
      if (!Number.isNaN(observed[0]))
        for (const mean of likelihood.mean)
          tally.faint += Number(mean * mean < FAINT_SNR ** 2 * likelihood.variance);
      writeVoxel(tally.statistics, index, observed);
      observed.forEach((value, test) => (observed[test] = value - tieMargin(value) || 0));
      return builder;
    });
    batch.exceedances.forEach((value, at) => (tally.counts[at % 4][at >> 2] = value));
    tally.maxima.forEach((maxima, test) =>
      maxima.set(batch.maxima.subarray(test * draws, (test + 1) * draws)),
    );
    return tally;
  };
  const sample = misfitSample(model, size, (voxel) => builder.build(voxel));
  const [total, ...earlier] = await runTask<MisfitTally, MisfitTally>(context, {
    key: 'Testing the fit',
    count: size,
    executor: onDevice(device, { kernel: 'misfit', sample }, (chosen) => {
      const resampler = chosen.misfitResampler(model);
      return {
        batchSize: resampler.batchSize,
        concurrency: resampler.concurrency,
        run: (start, count) => testBatch(resampler, start, count),
        dispose: () => resampler.dispose(),
      };
    }),
    empty: () => emptyTally(size, draws),
    add: addTally,
  });
  for (const tally of earlier) addTally(total, tally);

  const { faint, statistics, counts, maxima } = total;
  if (faint > MOST_FAINT * size * measurements) {
    context.warn(
      `${Math.round((100 * faint) / size / measurements)}% of the fitted signal is under ${FAINT_SNR} sigma. There the family-wise error of CM1 can be twice alpha: rely on CK1, CK2 and CM2.`,
    );
  }
  return statistics.map((stat, test) => {
    const p = stat.map((value, voxel) =>
      Number.isNaN(value) ? NaN : (1 + counts[test][voxel]) / (1 + draws),
    );
    // The data's own maximum reaches every score.
    const distribution = new MaximumNull(Float64Array.from([...maxima[test], Infinity]));
    return {
      stat,
      p: p.map((value) => value || 1),
      p_fdr: adjustForFdr(p.map(Math.log), 'bh').map(Math.exp),
      p_fwe: stat.map((value) => distribution.p(value - tieMargin(value))),
    };
  });
}
