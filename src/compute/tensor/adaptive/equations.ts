import { positionsByLabel, range } from '../../../math/vectors.js';
import { type EquationShape, LEAST_PIVOT_SHARE } from '../../adaptive-model.js';
import type { Tensor, TensorOps } from '../backend.js';
import { gatherRows } from '../gather.js';
import { solveSystems } from '../solve.js';

/** The algebra of a part's estimating equations. Every tensor has one row a location. */
export class TensorEquations {
  readonly parameters: number;
  /** The rows of the subject that has most, times the subjects. */
  readonly paddedRows: number;
  private readonly designValues: Float32Array;
  /** [subject][visit]: the row, and its value in each column. A missing visit's values are 0. */
  private readonly visitRows: Int32Array;
  private readonly visitColumns: Float32Array;

  constructor(
    private readonly tf: TensorOps,
    private readonly shape: EquationShape,
  ) {
    const { basis, responses, subjects } = shape;
    const rows = subjects.length;
    this.parameters = basis.length * responses;
    const design = range(responses * rows).flatMap((at) =>
      range(this.parameters).map((parameter) =>
        parameter % responses === Math.floor(at / rows)
          ? basis[Math.floor(parameter / responses)][at % rows]
          : 0,
      ),
    );
    this.designValues = Float32Array.from(design);
    const rowsBySubject = positionsByLabel(subjects);
    const mostVisits = rowsBySubject.reduce((most, { length }) => Math.max(most, length), 0);
    const visits = rowsBySubject.flatMap((subjectRows) =>
      range(mostVisits).map((visit) => subjectRows.at(visit)),
    );
    this.paddedRows = visits.length;
    this.visitRows = Int32Array.from(visits, (row) => row ?? 0);
    this.visitColumns = Float32Array.from(
      visits.flatMap((row) => basis.map((column) => (row === undefined ? 0 : column[row]))),
    );
  }

  /** [response × row, parameter]. */
  design(): Tensor {
    const { parameters, designValues } = this;
    return this.tf.tensor(designValues, [designValues.length / parameters, parameters]);
  }

  /** [location, side²] blocks × [location, parameter] vectors. */
  inform(blocks: Tensor, vectors: Tensor): Tensor {
    const { tf } = this;
    const { side } = this.shape;
    const [count] = blocks.shape;
    const products =
      side === 1
        ? tf.mul(tf.reshape(vectors, [count, -1]), blocks)
        : tf.matMul(tf.reshape(vectors, [count, -1, side]), tf.reshape(blocks, [-1, side, side]));
    return tf.reshape(products, vectors.shape);
  }

  /** The inverses of [location, side²] or [location, side, side] matrices, in the same shape. */
  invert(matrices: Tensor, side: number): Tensor {
    const { tf } = this;
    if (side === 1) return tf.tidy(() => tf.div(1, tf.add(matrices, 1e-24)));
    return tf.tidy(() => {
      const identity = tf.tensor(
        range(side).map((row) => range(side).map((column) => Number(row === column))),
      );
      const squares = tf.reshape(matrices, [-1, side, side]);
      const steadied = tf.add(
        squares,
        tf.mul(identity, tf.add(tf.mul(squares, LEAST_PIVOT_SHARE), 1e-24)),
      );
      return tf.reshape(
        solveSystems(tf, steadied, tf.broadcastTo(identity, squares.shape), 0).solution,
        matrices.shape,
      );
    });
  }

  /** The estimates that solve the equations with the `tested` last parameters held at 0. */
  restricted(blocks: Tensor, moments: Tensor, tested: number): Tensor {
    const { tf, parameters } = this;
    const { side } = this.shape;
    const isFree = range(parameters).map((at) => Number(at < parameters - tested));
    const cut = isFree
      .slice(0, side)
      .map((row, at, free) =>
        free.map((column, other) => [row * column, Number(at === other && !row)]),
      );
    const [kept, added] = [0, 1].map((which) => tf.tensor(cut.flat().map((pair) => pair[which])));
    return this.inform(
      this.invert(tf.add(tf.mul(blocks, kept), added), side),
      tf.mul(moments, tf.tensor(isFree)),
    );
  }

  /** [location, parameter, parameter], from residuals and the inverse of the information's block. */
  covariance(residuals: Tensor, inverse: Tensor): Tensor {
    const { tf, parameters } = this;
    const { responses, subjects, basis } = this.shape;
    const [count] = residuals.shape;
    const subjectCount = subjects.at(-1)! + 1;
    const visits = this.paddedRows / subjectCount;
    const byRow = tf.transpose(tf.reshape(residuals, [-1, subjects.length]));
    const sums = tf.matMul(
      tf.reshape(gatherRows(tf, byRow, tf.tensor(this.visitRows)), [subjectCount, visits, -1]),
      tf.tensor(this.visitColumns, [subjectCount, visits, basis.length]),
      true,
    );
    const scores = tf.transpose(
      tf.reshape(sums, [subjectCount, count, responses, basis.length]),
      [1, 0, 3, 2],
    );
    const influence = this.inform(inverse, tf.reshape(scores, [count, -1, parameters]));
    return tf.matMul(influence, influence, true);
  }

  /** The last `count` of each row's parameters. */
  last(values: Tensor, count: number): Tensor {
    return this.tf.slice(values, [0, this.parameters - count], [-1, count]);
  }

  /** [location, 1]: the quadratic forms of vectors in [location, side²] matrices. */
  form(vectors: Tensor, matrices: Tensor): Tensor {
    const { tf } = this;
    const [count, side] = vectors.shape as [number, number];
    const products = tf.matMul(
      tf.reshape(vectors, [count, 1, side]),
      tf.reshape(matrices, [count, side, side]),
    );
    return tf.maximum(tf.sum(tf.mul(tf.reshape(products, vectors.shape), vectors), 1, true), 0);
  }
}
