// Products with a matrix of observations × locations that a device holds.
import type { Rows } from '../math/matrices.js';

export interface MatrixSource {
  count: number;
  size: number;
  /** Asked for in turn, so that the data need not be held twice; and again, if a GPU fails. */
  rowAt(row: number): ArrayLike<number>;
  /** Set where float32 would not do. A GPU then leaves the work to the CPU. */
  needsDoubles?: boolean;
}

/** Calls must not overlap. */
export interface DataMatrix {
  /** [vector][row]: each vector's dot product with each row. */
  times(vectors: Rows): Promise<Rows>;
  /** [vector][location]: the sums of the rows under each vector of weights. */
  combine(weights: Rows): Promise<Rows>;
  gram(): Promise<Rows>;
  release(): void;
}

export function sourceOf(rows: readonly ArrayLike<number>[], needsDoubles = false): MatrixSource {
  return { count: rows.length, size: rows[0].length, rowAt: (row) => rows[row], needsDoubles };
}

export async function using<Held extends { release(): void }, Result>(
  held: Held,
  work: (held: Held) => Promise<Result>,
): Promise<Result> {
  try {
    return await work(held);
  } finally {
    held.release();
  }
}

/** A box's weighted Laplacian, with nothing flowing through its walls, plus `shift` times the identity. */
export interface Laplacian {
  /** The first is 1 or a multiple of 8, and is 1 only if the second is. */
  shape: readonly number[];
  /** What differences along each axis are multiplied by. */
  scales: readonly number[];
  shift: number;
}

export interface LaplacianSolver {
  /** In place, in float64. */
  solve(vectors: Rows): Promise<void>;
  release(): void;
}
