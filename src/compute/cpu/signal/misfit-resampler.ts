import { range } from '../../../math/vectors.js';
import type { MisfitModel, MisfitResampler, MisfitVoxel } from '../../signal/misfit.js';
import { Arena } from '../heap.js';
import { interleave } from '../interleave.js';
import type { KernelCall } from '../kernel-calls.js';
import type { Threads } from '../threads.js';

interface Slot {
  voxels: Float32Array;
  counts: Float32Array;
  maxima: Float32Array;
  scratch: number;
}

const ALL_BUT_SIGN = 0x7fffffff;

export class CpuMisfitResampler implements MisfitResampler {
  readonly batchSize = 128;
  readonly concurrency: number;
  private readonly arena: Arena;
  private readonly draws: number;
  private readonly tiles: number;
  private readonly settings: (number | boolean)[];
  private readonly idle: Slot[] = [];

  constructor(
    private readonly threads: Threads,
    private readonly model: MisfitModel,
  ) {
    const { measurements, parameters, cramerFactor } = model;
    const arena = (this.arena = new Arena(threads.heap));
    this.concurrency = threads.count + 1;
    this.draws = model.multipliers.length / measurements;
    this.tiles = Math.ceil(this.draws / 8);
    const multipliers = arena.array(Float32Array, 8 * this.tiles * measurements).fill(0);
    interleave(model.multipliers, measurements, 8, multipliers, 0);
    const factor = range(Math.ceil(measurements / 4)).flatMap((group) =>
      range(measurements)
        .slice(4 * group)
        .flatMap((row) =>
          range(4).map((lane) =>
            4 * group + lane <= row ? cramerFactor[row * measurements + 4 * group + lane] : 0,
          ),
        ),
    );
    this.settings = [
      measurements,
      parameters,
      multipliers.byteOffset,
      this.tiles,
      arena.copy(Float32Array.from(factor)),
      model.studentised,
    ];
  }

  async resample(
    count: number,
    voxelAt: (index: number) => MisfitVoxel,
  ): ReturnType<MisfitResampler['resample']> {
    const { arena, tiles, draws } = this;
    const { measurements, parameters } = this.model;
    const voxelLength = 4 + measurements * (parameters + 7) + (2 * measurements + 2) * parameters;
    const slot = this.idle.pop() ?? {
      voxels: arena.array(Float32Array, this.batchSize * voxelLength).fill(0),
      counts: arena.array(Float32Array, 4 * this.batchSize),
      maxima: arena.array(Float32Array, 4 * 8 * tiles),
      scratch: arena.bytes(32 * (3 * measurements + parameters + 12)),
    };
    const { voxels, counts, maxima } = slot;
    const words = new Int32Array(voxels.buffer, voxels.byteOffset, voxels.length);
    const calls = range(count).map((index): KernelCall => {
      const { observed, amplitudes, order, ends, influence, sensitivities } = voxelAt(index);
      const start = index * voxelLength;
      voxels.set(observed, start);
      voxels.set(amplitudes, start + 4);
      let next = start + 4 + amplitudes.length;
      for (let place = 0; place < measurements; place++) {
        words[next++] = 32 * order[place];
        words[next++] = ends[place] * ALL_BUT_SIGN;
      }
      interleave(
        sensitivities,
        parameters,
        4,
        voxels,
        interleave(influence, measurements, 4, voxels, next),
      );
      return [
        'resampleMisfitVoxel',
        voxels.byteOffset + 4 * start,
        ...this.settings,
        slot.scratch,
        counts.byteOffset + 16 * index,
        maxima.byteOffset,
      ];
    });
    counts.fill(0);
    maxima.fill(0);
    await this.threads.run(calls);
    const greatest = new Float32Array(4 * draws);
    for (const test of range(4))
      greatest.set(maxima.subarray(8 * tiles * test, 8 * tiles * test + draws), test * draws);
    const exceedances = counts.slice(0, 4 * count);
    this.idle.push(slot);
    return { exceedances, maxima: greatest };
  }

  dispose(): void {
    this.arena.release();
  }
}
