// A small piece of a job, on which devices can be compared: with the job's own kernel, design and data.
import { range } from '../math/vectors.js';
import { type Batching, inBatches } from './batches.js';
import { type MatrixSource, using } from './data-matrix.js';
import type { Device, Sample } from './device.js';
import type { Shuffle, ShuffledModel } from './linear-model.js';
import type { MultiplierModel, Multipliers } from './multiplier-model.js';
import type { Reduction } from './reductions.js';
import type { MisfitModel, MisfitVoxel } from './signal/misfit.js';
import {
  FIT_FACTS,
  mapColumns,
  type SignalData,
  type SignalModel,
  type Sliceable,
  STATUS,
} from './signal/signal-model.js';
import { sizeOf } from './signal/tables.js';

export interface Trial {
  values: ArrayLike<number>;
  secondsEach: number;
  roundSeconds: number;
}

/** Enough to fill a GPU. */
const SAMPLE_LOCATIONS = 2 ** 15;
const SAMPLE_VALUES = 2 ** 23;
const SAMPLE_OPERATIONS = 2e9;
const MISFIT_VOXELS = 16;
const LEAST_SECONDS = 0.25;

export async function trySample(sample: Sample, device: Device): Promise<Trial> {
  return using(await sample(device), async (loaded) => {
    device.startThreads?.();
    const values = await loaded.values();
    // The first round pays for starting threads and compiling shaders.
    await loaded.round();
    const start = performance.now();
    const elapsed = (): number => (performance.now() - start) / 1000;
    let items = 0;
    let rounds = 0;
    for (; elapsed() < LEAST_SECONDS; rounds++) items += await loaded.round();
    return { values, secondsEach: elapsed() / items, roundSeconds: elapsed() / rounds };
  });
}

/** Rounding can tip a cut-off or an ill-posed fit, so a few values may differ by more than it. */
export function agrees(values: ArrayLike<number>, expected: ArrayLike<number>): boolean {
  const known = range(expected.length).filter((at) => Number.isFinite(expected[at]));
  const typical = known.reduce((sum, at) => sum + Math.abs(expected[at]), 0) / known.length;
  const close = known.filter(
    (at) => Math.abs(values[at] - expected[at]) <= 2e-3 * (typical + Math.abs(expected[at])),
  );
  return close.length >= 0.99 * known.length;
}

function middleOf(length: number, most: number): [start: number, end: number] {
  const start = Math.max(0, Math.floor((length - most) / 2));
  return [start, Math.min(length, start + Math.ceil(most))];
}

/** One batch for each that can be under way at once. */
async function fullRound(
  batching: Batching,
  work: (start: number, count: number) => Promise<unknown>,
): Promise<number> {
  const total = batching.batchSize * batching.concurrency;
  await inBatches(total, batching, async (start, count) => void (await work(start, count)));
  return total;
}

/** Items are shuffles. */
export function resamplingSample(
  model: ShuffledModel,
  reductions: readonly Reduction[],
  shuffleAt: (index: number) => Shuffle,
  locations = Math.min(SAMPLE_LOCATIONS, SAMPLE_VALUES / model.observations),
): Sample {
  const share = Math.min(1, locations / model.size);
  return async (device) => {
    const parts = model.parts.map((part) => ({
      ...part,
      locations: part.locations.subarray(
        ...middleOf(part.locations.length, share * part.locations.length),
      ),
    }));
    const resampler = await device.resampler({ ...model, parts, sampledShare: share }, reductions);
    const visit = model.visitsMaps ? (): void => {} : undefined;
    return {
      values: async () => {
        const map = new Float32Array(model.size);
        await resampler.maxima([shuffleAt(1)], (heights) => map.set(heights));
        return map;
      },
      round: () =>
        fullRound(resampler, (_, count) => resampler.maxima(range(count).map(shuffleAt), visit)),
      release: () => resampler.dispose(),
    };
  };
}

/** Items are voxels. */
export function fittingSample(model: SignalModel, data: SignalData<Sliceable>): Sample {
  const { measurements, parameters } = sizeOf(model);
  const most = Math.min(SAMPLE_LOCATIONS, SAMPLE_VALUES / measurements);
  const [first, end] = middleOf(data.signals[0].length, most);
  return (device) => {
    const fitter = device.signalFitter(model);
    const results = range(parameters + FIT_FACTS.length).map(() => new Float64Array(end - first));
    const round = async (): Promise<number> => {
      await inBatches(end - first, fitter, (start, count) =>
        fitter.fit(
          mapColumns(data, (column) => column.subarray(first + start, first + start + count)),
          results.map((column) => column.subarray(start, start + count)),
        ),
      );
      return end - first;
    };
    const status = results[parameters + FIT_FACTS.indexOf('status')];
    const values = async (): Promise<number[]> => {
      await round();
      const [scale, sigma] = results.slice(parameters);
      return [
        ...results.slice(0, parameters),
        sigma.map((level, voxel) => level / scale[voxel]),
      ].flatMap((column) =>
        Array.from(column, (value, voxel) => (status[voxel] === STATUS.converged ? value : NaN)),
      );
    };
    return Promise.resolve({ values, round, release: () => fitter.dispose() });
  };
}

/** Items are voxels. */
export function misfitSample(
  model: MisfitModel,
  size: number,
  voxelAt: (index: number) => MisfitVoxel,
): Sample {
  const spread = (index: number): MisfitVoxel => voxelAt((Math.floor(size / 2) + index) % size);
  return (device) => {
    const resampler = device.misfitResampler(model);
    return Promise.resolve({
      values: async () => {
        const maxima: Float32Array[] = [];
        for (const voxel of range(MISFIT_VOXELS))
          maxima.push((await resampler.resample(1, () => spread(voxel))).maxima);
        return maxima.flatMap((values) => [...values]);
      },
      round: () => fullRound(resampler, (_, count) => resampler.resample(count, spread)),
      release: () => resampler.dispose(),
    });
  };
}

/** Items are locations. */
export function multiplierSample(model: MultiplierModel, multipliers: Multipliers): Sample {
  const each = multipliers.values.length * (model.tested + model.fitted) * model.responses;
  const size = Math.min(model.size, Math.ceil(SAMPLE_OPERATIONS / each));
  return (device) => {
    const values = async (): Promise<Float64Array> =>
      (await device.multiplierStatistics({ ...model, size }, multipliers)).maxima;
    return Promise.resolve({ values, round: () => values().then(() => size), release: () => {} });
  };
}

/** An item is the upload of a corner of the matrix, and its product with itself. */
export function matrixSample(source: MatrixSource): Sample {
  const size = Math.min(source.size, SAMPLE_LOCATIONS);
  const count = Math.min(source.count, Math.ceil(SAMPLE_VALUES / SAMPLE_LOCATIONS));
  const rowAt = (row: number): Float32Array => Float32Array.from(source.rowAt(row)).slice(0, size);
  return (device) => {
    const rows = range(count).map(rowAt);
    const values = async (): Promise<number[]> => {
      const matrix = device.dataMatrix({ count, size, rowAt: (row) => rows[row] });
      return (await using(matrix, () => matrix.gram())).flatMap((row) => [...row]);
    };
    return Promise.resolve({ values, round: () => values().then(() => 1), release: () => {} });
  };
}
