// Fits in float32 on the GPU. Missing values are dealt with, and signals scaled, before they are
// uploaded. The few voxels that float32 cannot settle are fitted by the CPU, in float64.
import { indicesWhere, pickFrom, scatter } from '../../../math/vectors.js';
import { inBatches } from '../../batches.js';
import { CpuSignalFitter } from '../../cpu/signal/signal-fitter.js';
import type { Threads } from '../../cpu/threads.js';
import {
  type Column,
  type LikelihoodModel,
  type LogLinearModel,
  mapColumns,
  type SignalData,
  type SignalFitter,
  type SignalModel,
  STATUS,
} from '../../signal/signal-model.js';
import { sizeOf } from '../../signal/tables.js';
import type { TensorBackend } from '../backend.js';
import { Store } from '../store.js';
import { OperationSteps } from './operation-steps.js';
import { ShaderSteps } from './shader-steps.js';
import { type Batch, MOST_STEPS, type SignalSteps } from './steps.js';

/** One value a voxel. */
type Survey = Record<'greatest' | 'observed' | 'flaws', Float64Array>;

interface VoxelFit {
  /** Further values may follow them. */
  parameters: Float32Array;
  sigma: number;
  logLikelihood: number;
  status: number;
}

function survey(signals: readonly Column[]): Survey {
  const [{ length }] = signals;
  const greatest = new Float64Array(length);
  const observed = new Float64Array(length);
  const flaws = new Float64Array(length).fill(signals.length);
  for (const column of signals) {
    for (let voxel = 0; voxel < length; voxel++) {
      const value = column[voxel];
      if (!Number.isFinite(value)) continue;
      if (value > greatest[voxel]) greatest[voxel] = value;
      observed[voxel]++;
      if (value > 0) flaws[voxel]--;
    }
  }
  return { greatest, observed, flaws };
}

/** Signals over their scales, raised to their floors. Unused ones get the value 1 and no weight. */
function batchOf(
  { signals, weights }: SignalData,
  canFit: Uint8Array,
  scales: ArrayLike<number>,
  floors: Float64Array,
): Batch {
  const voxels = canFit.length;
  const signal = new Float32Array(signals.length * voxels).fill(1);
  const weight = new Float32Array(signal.length);
  signals.forEach((column, measurement) => {
    const given = weights?.[measurement];
    for (let voxel = 0; voxel < voxels; voxel++) {
      if (!canFit[voxel] || !Number.isFinite(column[voxel])) continue;
      signal[measurement * voxels + voxel] = Math.max(column[voxel] / scales[voxel], floors[voxel]);
      weight[measurement * voxels + voxel] = given ? given[voxel] : 1;
    }
  });
  return { voxels, signal, weight };
}

export class TensorSignalFitter implements SignalFitter {
  readonly batchSize: number;
  readonly concurrency = 2;
  /** How many voxels the CPU has had to fit. */
  handedOver = 0;
  private readonly store: Store;
  private readonly steps: SignalSteps;
  private readonly parameters: number;
  private onCpu?: CpuSignalFitter;

  constructor(
    backend: TensorBackend,
    private readonly threads: Threads,
    private readonly model: SignalModel,
  ) {
    const store = (this.store = new Store(backend));
    this.steps = store.filledBy(
      () => ShaderSteps.ifAllowed(store, model) ?? new OperationSteps(store, model),
    );
    this.batchSize = this.steps.batchSize;
    this.parameters = sizeOf(model).parameters;
  }

  async fit(given: SignalData, results: Float64Array[]): Promise<void> {
    const { model, parameters } = this;
    // The caller may reuse its arrays as soon as this waits.
    const data = mapColumns(given, (column) => new Float64Array(column));
    const surveyed = survey(data.signals);
    const { greatest, observed, flaws } = surveyed;
    const scales = data.scale ?? greatest;
    const canFit = Uint8Array.from(observed, (count, voxel) =>
      Number(scales[voxel] > 0 && count >= parameters && (!data.sigma || data.sigma[voxel] > 0)),
    );
    const [scale, sigma, logLikelihood, status, flawCounts] = results.slice(parameters);
    const fitted = await (model.kind === 'log-linear'
      ? this.fitLogLinear(model, data, surveyed, canFit)
      : this.fitLikelihood(model, data, surveyed, canFit));

    scale.set(scales);
    flawCounts.set(flaws);
    for (let voxel = 0; voxel < canFit.length; voxel++) {
      const fit = canFit[voxel] ? fitted(voxel) : undefined;
      for (let at = 0; at < parameters; at++) results[at][voxel] = fit?.parameters[at] ?? 0;
      sigma[voxel] = fit?.sigma ?? 0;
      logLikelihood[voxel] = fit?.logLikelihood ?? 0;
      status[voxel] = fit?.status ?? STATUS.unfitted;
    }
    const isUnsettled = (voxel: number): boolean =>
      canFit[voxel] === 1 &&
      (status[voxel] !== STATUS.converged || !Number.isFinite(sigma[voxel] + logLikelihood[voxel]));
    await this.handOver(indicesWhere(canFit.length, isUnsettled), data, results);
  }

  dispose(): void {
    this.store.release();
    this.onCpu?.dispose();
  }

  private async fitLogLinear(
    model: LogLinearModel,
    data: SignalData,
    { greatest, observed }: Survey,
    canFit: Uint8Array,
  ): Promise<(voxel: number) => VoxelFit> {
    const { parameters } = this;
    const floors = greatest.map((scale) => Math.min(model.floorShare, model.highestFloor / scale));
    const rows = await this.steps.fitLogLinear(model, batchOf(data, canFit, greatest, floors));
    return (voxel) => {
      const row = rows.subarray(voxel * (parameters + 2), (voxel + 1) * (parameters + 2));
      const df = observed[voxel] - parameters;
      return {
        parameters: row,
        sigma: df > 0 ? greatest[voxel] * Math.sqrt(row[parameters] / df) : 0,
        logLikelihood: 0,
        status: row[parameters + 1] === 1 ? STATUS.converged : STATUS.unfinished,
      };
    };
  }

  private async fitLikelihood(
    model: LikelihoodModel,
    data: SignalData,
    { observed }: Survey,
    canFit: Uint8Array,
  ): Promise<(voxel: number) => VoxelFit> {
    const { parameters } = this;
    const { sigma } = data;
    const scales = data.scale!;
    const isRician = model.noise === 'rician';
    const starts = new Float32Array(canFit.length * (parameters + 2));
    for (let voxel = 0; voxel < canFit.length; voxel++) {
      // A count of 0 tells the steps to pass a voxel over.
      if (!canFit[voxel]) continue;
      const row = voxel * (parameters + 2);
      for (let at = 0; at < parameters; at++) starts[row + at] = data.starts![at][voxel];
      if (sigma) starts[row + parameters] = 2 * Math.log(sigma[voxel] / scales[voxel]);
      starts[row + parameters + 1] = observed[voxel];
    }
    const floors = new Float64Array(canFit.length).fill(isRician ? 0 : -Infinity);
    const rows = await this.steps.fitLikelihood(model, {
      ...batchOf(data, canFit, scales, floors),
      starts,
      sigmaIsGiven: sigma !== undefined,
      mostSteps: Math.min(model.maxIterations, MOST_STEPS),
    });
    return (voxel) => {
      const row = rows.subarray(voxel * (parameters + 3), (voxel + 1) * (parameters + 3));
      const units = (isRician ? 2 : 1) * observed[voxel] * Math.log(scales[voxel]);
      return {
        parameters: row,
        sigma: scales[voxel] * Math.exp(row[parameters] / 2),
        logLikelihood: row[parameters + 1] - units,
        status: row[parameters + 2],
      };
    };
  }

  private async handOver(
    voxels: Int32Array,
    data: SignalData,
    results: Float64Array[],
  ): Promise<void> {
    if (voxels.length === 0) return;
    this.handedOver += voxels.length;
    const fitter = (this.onCpu ??= new CpuSignalFitter(this.threads, this.model));
    await inBatches(voxels.length, fitter, async (start, count) => {
      const batch = voxels.subarray(start, start + count);
      const fits = results.map(() => new Float64Array(count));
      await fitter.fit(
        mapColumns(data, (column) => pickFrom(column, batch)),
        fits,
      );
      fits.forEach((column, at) => scatter(column, batch, results[at]));
    });
  }
}
