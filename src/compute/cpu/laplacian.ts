// Cosine transforms diagonalise the first two axes, which leaves tridiagonal systems along the last.
import { flatten, type Rows, transpose } from '../../math/matrices.js';
import { range } from '../../math/vectors.js';
import { inBatches } from '../batches.js';
import type { Laplacian, LaplacianSolver } from '../data-matrix.js';
import { Arena } from './heap.js';
import type { KernelCall } from './kernel-calls.js';
import type { Threads } from './threads.js';

/** [frequency][place], orthonormal. */
function cosines(length: number): Rows {
  return range(length).map((wave) =>
    Float64Array.from(
      range(length),
      (at) =>
        Math.sqrt((wave > 0 ? 2 : 1) / length) * Math.cos((Math.PI * wave * (at + 0.5)) / length),
    ),
  );
}

function reciprocalPivots({ shape, scales, shift }: Laplacian): Float64Array {
  const [width, depth, height] = shape;
  const plane = width * depth;
  const coupling = scales[2] ** 2;
  const eigenvalue = (axis: number, wave: number): number =>
    (2 * scales[axis] * Math.sin((Math.PI * wave) / 2 / shape[axis])) ** 2;
  const pivots = new Float64Array(plane * height);
  for (let place = 0; place < plane; place++) {
    const level = shift + eigenvalue(0, place % width) + eigenvalue(1, Math.floor(place / width));
    for (let step = 0, before = 0; step < height; step++) {
      const sides = Number(step > 0) + Number(step < height - 1);
      before = pivots[step * plane + place] =
        1 / (level + coupling * sides - coupling ** 2 * before);
    }
  }
  return pivots;
}

export class CpuLaplacianSolver implements LaplacianSolver {
  private readonly arena: Arena;
  private readonly pivots: number;
  /** For each transformed axis, the cosines and their transpose. */
  private readonly bases: number[][];

  constructor(
    private readonly threads: Threads,
    private readonly laplacian: Laplacian,
  ) {
    this.arena = new Arena(threads.heap);
    this.pivots = this.arena.copy(reciprocalPivots(laplacian));
    this.bases = laplacian.shape
      .slice(0, 2)
      .map(cosines)
      .map((rows) => [rows, transpose(rows)].map((matrix) => this.arena.copy(flatten(matrix))));
  }

  solve(vectors: Rows): Promise<void> {
    const { count, heap } = this.threads;
    const batchSize = Math.min(8, Math.ceil(vectors.length / count));
    return inBatches(vectors.length, { batchSize, concurrency: count }, async (start, length) => {
      const arena = new Arena(heap);
      const batch = vectors.slice(start, start + length);
      try {
        const [spare, ...laid] = range(length + 1).map(() =>
          arena.array(Float64Array, batch[0].length),
        );
        laid.forEach((target, at) => target.set(batch[at]));
        await this.threads.run(
          laid.flatMap(({ byteOffset }) => this.callsFor(byteOffset, spare.byteOffset)),
        );
        laid.forEach((source, at) => batch[at].set(source));
      } finally {
        arena.release();
      }
    });
  }

  release(): void {
    this.arena.release();
  }

  private callsFor(values: number, spare: number): KernelCall[] {
    const {
      shape: [width, depth, height],
      scales,
    } = this.laplacian;
    const line = 8 * width;
    const plane = 8 * width * depth;
    const across = (at: number): KernelCall => [
      'solveAcrossPlanes',
      at,
      this.pivots,
      width * depth,
      height,
      scales[2] ** 2,
    ];
    if (width === 1) return [across(values)];
    const alongLines = (from: number, basis: number, to: number): KernelCall => [
      'combineRows',
      from,
      depth * height,
      basis,
      width,
      line,
      width,
      to,
      line,
    ];
    const alongDepth = (from: number, basis: number, to: number): KernelCall[] =>
      range(height).map((step) => [
        'combineRows',
        basis,
        depth,
        from + step * plane,
        depth,
        line,
        width,
        to + step * plane,
        line,
      ]);
    const [[waves, places], [deepWaves, deepPlaces]] = this.bases;
    const middle =
      depth === 1
        ? [across(spare)]
        : [
            ...alongDepth(spare, deepWaves, values),
            across(values),
            ...alongDepth(values, deepPlaces, spare),
          ];
    return [alongLines(values, places, spare), ...middle, alongLines(spare, waves, values)];
  }
}
