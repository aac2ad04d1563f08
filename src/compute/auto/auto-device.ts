// What `auto` gives a long job. It is the CPU, but it hands each kernel to a GPU that does a sample
// of the job right and faster, and takes the kernel back if that GPU fails.
import type { Warn } from '../../common/errors.js';
import type { DataMatrix, Laplacian, LaplacianSolver, MatrixSource } from '../data-matrix.js';
import { DeviceFailure } from '../device-failure.js';
import type { Device, DeviceName, Sample } from '../device.js';
import type { MultiplierModel, Multipliers, MultiplierStatistics } from '../multiplier-model.js';
import { agrees, matrixSample, multiplierSample, trySample } from '../sample.js';
import type { Gpus } from './gpus.js';

export class AutoDevice implements Device {
  /** Of the device that last finished some work. */
  name: DeviceName = 'cpu';
  readonly description: string;
  readonly resampler: Device['resampler'];
  readonly signalFitter: Device['signalFitter'];
  readonly misfitResampler: Device['misfitResampler'];
  readonly smoothGated: Device['smoothGated'];
  readonly routineRunner: Device['routineRunner'];
  /** A job may call one kernel many times, and only its first call is tried. */
  private readonly choices = new Map<string, Promise<Device>>();

  constructor(
    private readonly cpu: Device,
    private readonly gpus: Gpus,
    private readonly warn: Warn,
  ) {
    this.description = cpu.description;
    this.resampler = (...given) => cpu.resampler(...given);
    this.signalFitter = (model) => cpu.signalFitter(model);
    this.misfitResampler = (model) => cpu.misfitResampler(model);
    this.smoothGated = (...given) => cpu.smoothGated(...given);
    this.routineRunner = (...given) => cpu.routineRunner(...given);
  }

  async delegate<Result>(
    kernel: string,
    sample: Sample,
    work: (device: Device) => Promise<Result>,
  ): Promise<Result> {
    if (!this.choices.has(kernel)) this.choices.set(kernel, this.fastestFor(sample));
    const chosen = await this.choices.get(kernel)!;
    if (this.gpus.isSound(chosen)) {
      try {
        const result = await work(chosen);
        this.name = chosen.name;
        return result;
      } catch (error) {
        this.giveUp(chosen, error);
      }
    }
    this.name = 'cpu';
    return work(this.cpu);
  }

  multiplierStatistics(
    model: MultiplierModel,
    multipliers: Multipliers,
  ): Promise<MultiplierStatistics> {
    // The speed for one draw says nothing of that for thousands.
    const kernel = `multipliers, about 2^${Math.round(Math.log2(multipliers.draws))} draws`;
    return this.delegate(kernel, multiplierSample(model, multipliers), (device) =>
      device.multiplierStatistics(model, multipliers),
    );
  }

  dataMatrix(source: MatrixSource): DataMatrix {
    if (source.needsDoubles) return this.cpu.dataMatrix(source);
    let held: { device: Device; matrix: DataMatrix } | undefined;
    const release = (): void => {
      held?.matrix.release();
      held = undefined;
    };
    const multiply = <Result>(product: (matrix: DataMatrix) => Promise<Result>): Promise<Result> =>
      this.delegate('matrix', matrixSample(source), (device) => {
        if (held?.device !== device) release();
        held ??= { device, matrix: device.dataMatrix(source) };
        return product(held.matrix);
      });
    return {
      times: (vectors) => multiply((matrix) => matrix.times(vectors)),
      combine: (weights) => multiply((matrix) => matrix.combine(weights)),
      gram: () => multiply((matrix) => matrix.gram()),
      release,
    };
  }

  laplacianSolver(laplacian: Laplacian): LaplacianSolver {
    return this.cpu.laplacianSolver(laplacian);
  }

  warmUp(): void {
    this.cpu.warmUp?.();
  }

  /** The devices belong to whoever made this. */
  close(): Promise<void> {
    return Promise.resolve();
  }

  private async fastestFor(sample: Sample): Promise<Device> {
    const gpus = await this.gpus.sound(this.warn);
    if (gpus.length === 0) return this.cpu;
    const onCpu = await trySample(sample, this.cpu);
    // A sample with no results could not show a GPU to be wrong.
    if (!Array.from(onCpu.values).some((value) => Number.isFinite(value) && value !== 0))
      return this.cpu;
    let best = { device: this.cpu, secondsEach: onCpu.secondsEach };
    for (const gpu of gpus) {
      try {
        const { values, secondsEach } = await trySample(sample, gpu);
        if (!agrees(values, onCpu.values))
          throw new DeviceFailure(gpu.name, "its results on a sample differ from the CPU's");
        if (secondsEach < best.secondsEach) best = { device: gpu, secondsEach };
      } catch (error) {
        this.giveUp(gpu, error);
      }
    }
    return best.device;
  }

  /** Any other error, such as a full disk, is not the GPU's. */
  private giveUp(gpu: Device, error: unknown): void {
    if (!(error instanceof DeviceFailure)) throw error;
    if (this.gpus.drop(gpu)) this.warn(error.asWarning());
  }
}
