import { InputError } from '../../../common/errors.js';
import { formatSize } from '../../../common/memory.js';
import { range } from '../../../math/vectors.js';
import { type AdaptivePart, LEAST_PIVOT_SHARE, type NullFit } from '../../adaptive-model.js';
import type { Tensor, TensorOps } from '../backend.js';
import { solveSystems } from '../solve.js';

/** A part's estimating equations on the device. Every tensor has one row for each of its locations. */
export class TensorEquations {
  readonly kept: Tensor[] = [];
  readonly parameters: number;
  /** Precision and the two sums of squares. */
  readonly dispersions: Tensor;
  readonly nullEstimates: Tensor;
  readonly information: Tensor;
  /** [location, response × row]. */
  readonly residuals: Tensor;
  /** One for each column, if the part has them. */
  readonly slopes: Tensor[];
  /** [response × row, parameter]. */
  readonly design: Tensor;
  /** [row, column × subject]: each column, split among the subjects. */
  private readonly bySubject: Tensor;

  constructor(
    private readonly tf: TensorOps,
    private readonly part: AdaptivePart,
    largestBuffer: number,
  ) {
    const { basis, responses, subjects, side, hasSlopes } = part.shape;
    const rows = subjects.length;
    this.parameters = basis.length * responses;
    const widths = [
      3,
      this.parameters,
      side * side,
      responses * rows,
      ...(hasSlopes ? basis.map(() => rows) : []),
    ];
    const bytes = 4 * Math.max(...widths, this.parameters ** 2) * part.locations.length;
    if (bytes > largestBuffer) {
      throw new InputError(
        `Adaptive smoothing needs ${formatSize(bytes)} in one piece, and this GPU allows ${formatSize(largestBuffer)}. Use --device cpu, or a smaller mask.`,
        'device',
      );
    }
    const arrays = widths.map((width) => new Float32Array(width * part.locations.length));
    const piecesOf = ({
      precision,
      nullSquares,
      fullSquares,
      estimates,
      information,
      series,
    }: NullFit): ArrayLike<number>[] => [
      ...[[precision, nullSquares, fullSquares], estimates, information],
      ...[series.slice(0, responses).flatMap((values) => [...values]), ...series.slice(responses)],
    ];
    part.locations.forEach((location, place) =>
      piecesOf(part.nullFit(location)).forEach((values, at) =>
        arrays[at].set(values, place * widths[at]),
      ),
    );
    const upload = (values: Float32Array, width: number): Tensor =>
      this.kept[this.kept.push(tf.tensor(values, [values.length / width, width])) - 1];
    [this.dispersions, this.nullEstimates, this.information, this.residuals, ...this.slopes] =
      arrays.map((values, at) => upload(values, widths[at]));

    const design = range(responses * rows).flatMap((at) =>
      range(this.parameters).map((own) =>
        own % responses === Math.floor(at / rows)
          ? basis[Math.floor(own / responses)][at % rows]
          : 0,
      ),
    );
    this.design = upload(Float32Array.from(design), this.parameters);
    const everyone = range(subjects.at(-1)! + 1);
    const split = subjects.flatMap((subject, row) =>
      basis.flatMap((column) => everyone.map((other) => (other === subject ? column[row] : 0))),
    );
    this.bySubject = upload(Float32Array.from(split), basis.length * everyone.length);
  }

  /** [location, side²] blocks × [location, parameter] vectors. */
  inform(blocks: Tensor, vectors: Tensor): Tensor {
    const { tf } = this;
    const { side } = this.part.shape;
    return tf.reshape(
      tf.matMul(
        tf.reshape(vectors, [blocks.shape[0], -1, side]),
        tf.reshape(blocks, [-1, side, side]),
      ),
      vectors.shape,
    );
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
    const { side } = this.part.shape;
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
    const { responses, subjects, basis } = this.part.shape;
    const [count] = residuals.shape;
    const sums = tf.matMul(tf.reshape(residuals, [-1, subjects.length]), this.bySubject);
    const scores = tf.transpose(
      tf.reshape(sums, [count, responses, basis.length, -1]),
      [0, 3, 2, 1],
    );
    const influence = this.inform(inverse, tf.reshape(scores, [count, -1, parameters]));
    return tf.matMul(influence, influence, true);
  }
}
