import { cubicSplines } from '../../../../math/b-splines.js';
import type { Rows } from '../../../../math/matrices.js';

/** Cubic B-splines at a tract's nodes. Only four are not 0 at any node. */
export class SplineBasis {
  /** [node][spline]. */
  readonly rows: Rows;
  /** Each node's first spline, and the values of its four. */
  readonly firsts: Int32Array;
  readonly values: Float64Array;

  constructor(
    positions: Float64Array,
    readonly count: number,
  ) {
    this.rows = cubicSplines(positions, count, [positions[0], positions.at(-1)!]);
    this.firsts = Int32Array.from(this.rows, (row) =>
      Math.min(
        count - 4,
        row.findIndex((value) => value > 1e-30),
      ),
    );
    this.values = new Float64Array(4 * positions.length);
    this.firsts.forEach((first, node) =>
      this.values.set(this.rows[node].subarray(first, first + 4), 4 * node),
    );
  }

  /** The value at a node of the curve whose coefficients begin at `start`. */
  at(node: number, coefficients: Float64Array, start = 0): number {
    const { values } = this;
    const first = start + this.firsts[node];
    return (
      values[4 * node] * coefficients[first] +
      values[4 * node + 1] * coefficients[first + 1] +
      values[4 * node + 2] * coefficients[first + 2] +
      values[4 * node + 3] * coefficients[first + 3]
    );
  }
}
