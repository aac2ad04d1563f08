// Fits a spline to the velocities of aligned polygons.
import { factorWithRidge, solveCholesky, solved } from '../../math/linear/cholesky.js';
import {
  combine,
  flatten,
  innerProducts,
  multiplyVector,
  type Rows,
  rowsOf,
  transpose,
  zeros,
} from '../../math/matrices.js';
import { jacobian } from '../../math/optimise/minimise.js';
import {
  addScaled,
  dot,
  evenPositions,
  norm,
  plus,
  range,
  sum,
  times,
  type Vector,
} from '../../math/vectors.js';
import {
  pieceAt,
  type Polygon,
  polygonOf,
  type Spline,
  squaredNorm,
  traceCurve,
  type VelocitySpline,
  warped,
} from './velocity.js';

/** Each edge at its middle time; the curve's chords on a common grid; or the warped velocity itself. */
export type Fitting = 'midpoints' | 'resampled' | 'exact';

export const STEPS = evenPositions(101);

/** On differences of neighbouring coefficients, so that an interval with no edge follows the others. */
const STIFFNESS = 1e-10;

/** How many free coefficients it has. */
export const sizeOf = ({ knots, degree, isClosed }: Spline): number =>
  knots.length - 1 + (isClosed ? 0 : degree);

export function withCoefficients(spline: Spline, free: Rows): VelocitySpline {
  return {
    ...spline,
    coefficients: spline.isClosed && spline.degree > 0 ? [...free, free[0]] : free,
  };
}

/** The two basis functions that are not 0 at a time, and the second's value. */
export function basisAt(
  spline: Spline,
  given: number,
): [first: number, second: number, share: number] {
  const { knots, degree } = spline;
  const time = given < 0 ? given + 1 : given;
  const piece = pieceAt(knots, time);
  return [
    piece,
    (piece + degree) % sizeOf(spline),
    (degree * (time - knots[piece])) / (knots[piece + 1] - knots[piece]),
  ];
}

export function basisRow(spline: Spline, time: number): Vector {
  const row = new Float64Array(sizeOf(spline));
  const [first, second, share] = basisAt(spline, time);
  row[first] = 1 - share;
  row[second] += share;
  return row;
}

/** Gauss's two nodes of an interval, at which a product of two lines is integrated exactly. */
const nodesOf = (from: number, to: number): number[] =>
  [-1, 1].map((side) => (from + to + (side * (to - from)) / Math.sqrt(3)) / 2);

/** The upper factor of the basis's Gram matrix: coefficients times it have the L2 norm. */
export function gramRoot(spline: Spline): Rows {
  const { knots } = spline;
  const size = sizeOf(spline);
  const rows = range(knots.length - 1).flatMap((at) =>
    nodesOf(knots[at], knots[at + 1]).map((time) =>
      times(Math.sqrt((knots[at + 1] - knots[at]) / 2), basisRow(spline, time)),
    ),
  );
  const factor = factorWithRidge(flatten(innerProducts(transpose(rows))), size);
  return range(size).map((row) =>
    Float64Array.from(range(size), (column) => (column >= row ? factor[column * size + row] : 0)),
  );
}

export class SplineFit {
  private readonly size: number;
  private readonly matrix: Vector;
  private readonly sides: Rows;

  constructor(
    private readonly spline: Spline,
    axes: number,
  ) {
    this.size = sizeOf(spline);
    [this.matrix, this.sides] = [new Float64Array(this.size ** 2), zeros(this.size, axes)];
  }

  /** @param target What it was aligned to. Without one, its speed along each edge is even. */
  add(polygon: Polygon, clock: Vector, fitting: Fitting, target?: VelocitySpline): this {
    if (fitting === 'exact') this.addWarped(polygon, clock, target);
    else {
      const [{ edges }, at] =
        fitting === 'midpoints'
          ? [polygon, clock]
          : [polygonOf(warped(polygon, clock, STEPS)), STEPS];
      // An edge weighs as its width, which bounds a collapsed one.
      edges.forEach((edge, place) => {
        const width = Math.max(0, at[place + 1] - at[place]);
        this.observe(at[place] + width / 2, width, Math.sqrt(width), edge);
      });
    }
    return this;
  }

  solve(): VelocitySpline {
    const { size } = this;
    const matrix = this.matrix.slice();
    const axes = transpose(this.sides);
    for (let at = 1; at < size; at++)
      for (const [place, sign] of [
        [at * (size + 1), 1],
        [(at - 1) * (size + 1), 1],
        [at * (size + 1) - 1, -1],
      ])
        matrix[place] += sign * STIFFNESS;
    const factor = factorWithRidge(matrix, size);
    for (const axis of axes) solveCholesky(factor, size, axis);
    return withCoefficients(this.spline, transpose(axes));
  }

  /** `pull` × `edge` is the velocity times its weight. */
  private observe(time: number, weight: number, pull: number, edge: Vector): void {
    const { size, matrix, sides } = this;
    const [first, second, share] = basisAt(this.spline, time);
    matrix[first * (size + 1)] += weight * (1 - share) ** 2;
    addScaled(sides[first], pull * (1 - share), edge);
    if (share === 0) return;
    matrix[second * (size + 1)] += weight * share ** 2;
    matrix[Math.max(first, second) * size + Math.min(first, second)] +=
      weight * share * (1 - share);
    addScaled(sides[second], pull * share, edge);
  }

  /** Along an edge the best warp's root speed is as the target's positive part in that direction. */
  private addWarped({ edges }: Polygon, clock: Vector, target?: VelocitySpline): void {
    const { knots } = this.spline;
    const breaks = [...knots.map((knot) => knot - 1), ...knots.subarray(1)];
    edges.forEach((edge, at) => {
      const along = target && multiplyVector(target.coefficients, edge);
      const rateAt = (time: number): number => (along ? dot(basisRow(target, time), along) : 1);
      const ends = [
        clock[at],
        ...breaks.filter((knot) => knot > clock[at] && knot < clock[at + 1]),
        clock[at + 1],
      ];
      const nodes = ends.slice(1).flatMap((to, piece) => {
        const [early, late] = nodesOf(ends[piece], to);
        const from = ends[piece];
        const root = early + ((late - early) * rateAt(early)) / (rateAt(early) - rateAt(late));
        return (
          root > from && root < to
            ? [
                [from, root],
                [root, to],
              ]
            : [[from, to]]
        ).flatMap(([low, high]) =>
          nodesOf(low, high).map((time) => ({
            time,
            weight: (high - low) / 2,
            rate: Math.max(0, rateAt(time)),
          })),
        );
      });
      const gain = Math.sqrt(sum(nodes.map(({ weight, rate }) => weight * rate ** 2)));
      for (const { time, weight, rate } of nodes)
        this.observe(time, weight, (weight * rate) / gain || 0, edge);
    });
  }
}

/** The nearest velocity, in its coefficients, whose curve ends where it starts. */
export function closeUp(velocity: VelocitySpline): VelocitySpline {
  const size = sizeOf(velocity);
  const axes = velocity.coefficients[0].length;
  const unit = Math.sqrt(squaredNorm(velocity));
  const from = (point: Vector): VelocitySpline =>
    withCoefficients(velocity, rowsOf(times(unit, point), axes));
  const gapOf = (point: Vector): Vector =>
    times(unit ** -2, traceCurve(from(point)).points.at(-1)!);
  let point = times(1 / unit, flatten(velocity.coefficients.slice(0, size)));
  for (let turn = 0; turn < 20 && norm(gapOf(point)) > 1e-10; turn++) {
    const slopes = transpose(jacobian(gapOf, point));
    point = plus(point, -1, combine(solved(flatten(innerProducts(slopes)), gapOf(point)), slopes));
  }
  return point.every(Number.isFinite) ? from(point) : velocity;
}
