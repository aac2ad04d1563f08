// Rows lie in short chunks of locations, so that each chunk of all rows stays in the cache.
import { type Rows, zeros } from '../../math/matrices.js';
import { range } from '../../math/vectors.js';
import type { DataMatrix, MatrixSource } from '../data-matrix.js';
import { Arena } from './heap.js';
import type { KernelCall } from './kernel-calls.js';
import type { Threads } from './threads.js';

/** A multiple of 8, but no power of 2, which would crowd a few lines of the cache. */
const CHUNK = 120;
/** Sums are taken in this many parts whatever the threads, so that they round alike. */
const MOST_PARTS = 8;
const PRODUCTS_A_PART = 2 ** 21;
const MOST_PARTIAL_SUMS = 2 ** 22;

export class CpuMatrix implements DataMatrix {
  private readonly arena: Arena;
  private readonly address: number;
  private readonly count: number;
  private readonly size: number;
  private readonly chunks: number;

  constructor(
    private readonly threads: Threads,
    source: MatrixSource,
  ) {
    const { count, size } = source;
    [this.count, this.size, this.chunks] = [count, size, Math.ceil(size / CHUNK)];
    this.arena = new Arena(threads.heap);
    const data = this.arena.array(Float64Array, this.chunks * count * CHUNK);
    this.address = data.byteOffset;
    const padded = new Float64Array(this.chunks * CHUNK);
    for (let row = 0; row < count; row++) {
      padded.set(source.rowAt(row));
      for (let chunk = 0; chunk < this.chunks; chunk++)
        data.set(
          padded.subarray(chunk * CHUNK, (chunk + 1) * CHUNK),
          (chunk * count + row) * CHUNK,
        );
    }
  }

  times(vectors: Rows): Promise<Rows> {
    return this.withArena((arena) => {
      const stride = this.chunks * CHUNK;
      const laid = arena.array(Float64Array, vectors.length * stride);
      vectors.forEach((vector, at) => {
        laid.set(vector, at * stride);
        laid.fill(0, at * stride + this.size, (at + 1) * stride);
      });
      return this.dots(
        arena,
        vectors.length,
        (chunk) => laid.byteOffset + 8 * CHUNK * chunk,
        8 * stride,
        false,
      );
    });
  }

  async gram(): Promise<Rows> {
    const gram = await this.withArena((arena) =>
      this.dots(arena, this.count, (chunk) => this.chunkAt(chunk), 8 * CHUNK, true),
    );
    gram.forEach((values, row) => {
      for (let column = 0; column < row; column++) gram[column][row] = values[column];
    });
    return gram;
  }

  combine(weights: Rows): Promise<Rows> {
    return this.withArena(async (arena) => {
      const { count, size } = this;
      const stride = this.chunks * CHUNK;
      const [laid, out] = [count, stride].map((length) =>
        arena.array(Float64Array, weights.length * length),
      );
      weights.forEach((vector, at) => laid.set(vector, at * count));
      await this.inParts(this.partCount(weights.length), (chunk) => [
        'combineRows',
        laid.byteOffset,
        weights.length,
        this.chunkAt(chunk),
        count,
        8 * CHUNK,
        CHUNK,
        out.byteOffset + 8 * CHUNK * chunk,
        8 * stride,
      ]);
      return weights.map((_, at) => out.slice(at * stride, at * stride + size));
    });
  }

  release(): void {
    this.arena.release();
  }

  private chunkAt(chunk: number): number {
    return this.address + 8 * CHUNK * this.count * chunk;
  }

  private partCount(vectors: number): number {
    return Math.min(
      MOST_PARTS,
      this.chunks,
      Math.ceil((vectors * this.count * this.size) / PRODUCTS_A_PART) || 1,
    );
  }

  private async inParts(
    parts: number,
    callFor: (chunk: number, part: number) => KernelCall,
  ): Promise<void> {
    const calls = range(parts).map((): KernelCall[] => []);
    for (let chunk = 0; chunk < this.chunks; chunk++) {
      const part = Math.floor((chunk * parts) / this.chunks);
      calls[part].push(callFor(chunk, part));
    }
    await Promise.all(calls.map((threadCalls) => this.threads.run(threadCalls)));
  }

  private async dots(
    arena: Arena,
    lefts: number,
    leftAt: (chunk: number) => number,
    leftStride: number,
    isLower: boolean,
  ): Promise<Rows> {
    const { count } = this;
    const width = count + 3;
    const height = lefts + 1;
    const parts = Math.min(this.partCount(lefts), Math.ceil(MOST_PARTIAL_SUMS / (width * height)));
    const sums = range(parts).map(() => arena.array(Float64Array, width * height).fill(0));
    await this.inParts(parts, (chunk, part) => [
      'addDots',
      leftAt(chunk),
      lefts,
      leftStride,
      this.chunkAt(chunk),
      count,
      8 * CHUNK,
      CHUNK,
      sums[part].byteOffset,
      8 * width,
      isLower,
    ]);
    const result = zeros(lefts, count);
    for (const part of sums)
      result.forEach((row, left) => {
        for (let right = 0; right < count; right++) row[right] += part[left * width + right];
      });
    return result;
  }

  private withArena(work: (arena: Arena) => Promise<Rows>): Promise<Rows> {
    const arena = new Arena(this.threads.heap);
    return work(arena).finally(() => arena.release());
  }
}
