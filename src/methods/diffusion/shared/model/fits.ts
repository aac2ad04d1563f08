// Fits of many voxels, kept as columns, and the loop that gets them from a device.
import { fittingSample } from '../../../../compute/sample.js';
import {
  FIT_FACTS,
  mapColumns,
  type SignalData,
  type SignalModel,
  type Sliceable,
} from '../../../../compute/signal/signal-model.js';
import { sizeOf } from '../../../../compute/signal/tables.js';
import { range } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { onDevice } from '../../../../stats/tasks/executors.js';
import { mapBatches } from '../../../../stats/tasks/map.js';
import { isKept, type Task } from '../../../../stats/tasks/run-task.js';

export type Fits = Record<(typeof FIT_FACTS)[number], Float64Array> & {
  parameters: Float64Array[];
};

function columnsOf(fits: Fits): Float64Array[] {
  return [...fits.parameters, ...FIT_FACTS.map((fact) => fits[fact])];
}

export function readVoxel(
  columns: readonly ArrayLike<number>[],
  voxel: number,
  target: Float64Array,
): Float64Array {
  for (let index = 0; index < columns.length; index++) target[index] = columns[index][voxel];
  return target;
}

export function writeVoxel(
  columns: readonly Float64Array[],
  voxel: number,
  source: Float64Array,
): void {
  for (let index = 0; index < columns.length; index++) columns[index][voxel] = source[index];
}

export function newColumns(count: number, size: number): Float64Array[] {
  return range(count).map(() => new Float64Array(size));
}

export function copyFit(
  target: Fits,
  source: Fits,
  pairs: Iterable<[to: number, from: number]>,
): void {
  const targets = columnsOf(target);
  const sources = columnsOf(source);
  for (const [to, from] of pairs)
    targets.forEach((column, index) => (column[to] = sources[index][from]));
}

function newFits(model: SignalModel, size: number): Fits {
  const facts = FIT_FACTS.map((fact) => [fact, new Float64Array(size)]);
  return {
    parameters: newColumns(sizeOf(model).parameters, size),
    ...Object.fromEntries(facts),
  } as Fits;
}

/** Unless it says otherwise, the fits are not kept. */
export type FitTask = Omit<Task, 'count'>;

/** Receives the fits of `count` voxels from `start`. Their arrays are reused afterwards. */
export type TakeFits = (fits: Fits, start: number, count: number) => void;

export async function streamFits(
  model: SignalModel,
  data: SignalData<Sliceable>,
  { key, checkpoint = 'none' }: FitTask,
  context: ModelContext,
  take: TakeFits,
): Promise<void> {
  const size = data.signals[0].length;
  const { measurements, parameters } = sizeOf(model);
  const passes = model.kind === 'log-linear' ? 1 + model.reweightings : 8 * model.terms.length ** 2;
  const device = await context.device(size * passes * measurements * (parameters ** 2 + 100));
  const sample = fittingSample(model, data);
  const task = { key, count: size, checkpoint };
  // A checkpoint holds on to the arrays of each batch.
  const reusesArrays = !isKept(context, task);
  const idle: Fits[] = [];
  await mapBatches<Fits>(context, {
    ...task,
    executor: onDevice(device, { kernel: 'signal', sample }, (chosen) => {
      const fitter = chosen.signalFitter(model);
      // Another device's batches may be larger.
      idle.length = 0;
      return {
        batchSize: fitter.batchSize,
        concurrency: fitter.concurrency,
        dispose: () => fitter.dispose(),
        async run(start, count) {
          const length = reusesArrays ? Math.min(size, fitter.batchSize) : count;
          const fits = idle.pop() ?? newFits(model, length);
          const batch = mapColumns(data, (column) => column.subarray(start, start + count));
          await fitter.fit(batch, columnsOf(fits));
          return fits;
        },
      };
    }),
    merge(fits, start, count) {
      take(fits, start, count);
      if (reusesArrays) idle.push(fits);
    },
  });
}

export async function fitVoxels(
  model: SignalModel,
  data: SignalData,
  task: FitTask,
  context: ModelContext,
): Promise<Fits> {
  const all = newFits(model, data.signals[0].length);
  const columns = columnsOf(all);
  await streamFits(model, data, task, context, (fits, start, count) => {
    columnsOf(fits).forEach((column, index) =>
      columns[index].set(column.subarray(0, count), start),
    );
  });
  return all;
}
