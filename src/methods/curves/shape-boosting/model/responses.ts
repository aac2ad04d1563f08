// Planar shapes and forms as vectors with their weights folded in, so that the metric is the plain one.
import { combine, flatten, type Rows, rowsOf } from '../../../../math/matrices.js';
import {
  addScaled,
  dot,
  evenPositions,
  argmin,
  plus,
  range,
  times,
  unit,
  type Vector,
} from '../../../../math/vectors.js';
import { align } from '../../../../stats/elastic/align.js';
import {
  type Polygon,
  polygonOf,
  type VelocitySpline,
  warped,
} from '../../../../stats/elastic/velocity.js';
import { quarterTurn, rotationOnto, turned } from '../../../../stats/manifolds/shapes.js';
import { sphere } from '../../../../stats/manifolds/spheres.js';

export interface Outline {
  points: Rows;
  /** [point][basis function], and each point's weight. An elastic one's are on the common grid. */
  basis: Rows;
  weights: Vector;
}

export interface Geometry {
  /** A shape is free of size, and a form is not. Velocities are shapes with no position to remove. */
  kind: 'shape' | 'form' | 'velocity';
  isClosed: boolean;
}

export const GRID = evenPositions(61);

const onto = (mean: Vector, other: Vector): Vector => turned(other, rotationOnto(mean, other, 2));

export class CurveResponse {
  private readonly roots: Vector;
  /** For each point, its basis functions that are not 0. */
  private readonly entries: [number, number][][];
  private values: Vector;
  private polygon?: Polygon;
  private clock?: Vector;

  constructor(
    private readonly outline: Outline,
    private readonly geometry: Geometry,
  ) {
    const { points, basis, weights } = outline;
    this.roots = weights.map(Math.sqrt);
    this.entries = basis.map((row, at) =>
      [...row.entries()]
        .filter(([, basisValue]) => basisValue !== 0)
        .map(([place, basisValue]) => [place, basisValue * this.roots[at]]),
    );
    if (geometry.kind === 'velocity') this.polygon = polygonOf(points);
    this.values = this.polygon
      ? this.resampled(this.polygon.times)
      : this.standard(flatten(points.map((point, at) => times(this.roots[at], point))));
  }

  /** The function with these x, y pairs of coefficients, at its points. */
  spread(coefficients: Vector): Vector {
    const values = new Float64Array(2 * this.entries.length);
    this.entries.forEach((pointEntries, at) => {
      for (const [place, weight] of pointEntries)
        for (let axis = 0; axis < 2; axis++)
          values[2 * at + axis] += weight * coefficients[2 * place + axis];
    });
    return values;
  }

  /** The transpose of `spread`. */
  gather(values: Vector): Vector {
    const sums = new Float64Array(2 * this.outline.basis[0].length);
    this.entries.forEach((pointEntries, at) => {
      for (const [place, weight] of pointEntries)
        for (let axis = 0; axis < 2; axis++)
          sums[2 * place + axis] += weight * values[2 * at + axis];
    });
    return sums;
  }

  /** Itself, turned onto a pole if there is one. A closed velocity's start is sought too. */
  placed(pole?: Vector): Vector {
    if (!pole) return this.values;
    const base = this.standard(this.spread(pole));
    if (this.polygon) {
      const polygonTimes = this.polygon.times;
      const trials = range(this.geometry.isClosed ? 30 : 1).map((at) =>
        polygonTimes.map((time) => time - at / 30),
      );
      this.clock =
        trials[argmin(trials.map((clock) => -dot(base, onto(base, this.resampled(clock)))))];
      this.values = this.resampled(this.clock);
      this.warpTo(base, true);
    }
    return onto(base, this.values);
  }

  /** Its residual from the pole moved by a tangent, carried back to the pole. */
  residual(pole: Vector, tangent: Vector): Vector {
    const base = this.standard(this.spread(pole));
    const isForm = this.geometry.kind === 'form';
    const heading = unit(base)!;
    const step = this.centred(this.spread(tangent));
    for (const away of isForm ? [quarterTurn(heading)] : [heading, quarterTurn(heading)])
      addScaled(step, -dot(step, away), away);
    const round = sphere(base.length);
    const mean = isForm ? plus(base, 1, step) : round.exp(base, step);
    if (this.polygon) this.warpTo(mean, false);
    const near = onto(mean, this.values);
    const from = unit(mean)!;
    const residual = isForm ? plus(near, -1, mean) : round.log(mean, near);
    const middle = times(-1 / (1 + dot(from, heading)), plus(from, 1, heading));
    return combine(
      [1, isForm ? 0 : dot(residual, heading), dot(residual, quarterTurn(heading))],
      [residual, middle, quarterTurn(middle)],
    );
  }

  private centred(values: Vector): Vector {
    const { roots } = this;
    for (let axis = 0; axis < 2 && this.geometry.kind !== 'velocity'; axis++) {
      const level = roots.reduce((total, root, at) => total + root * values[2 * at + axis], 0);
      roots.forEach((root, at) => (values[2 * at + axis] -= level * root));
    }
    return values;
  }

  private standard(values: Vector): Vector {
    return this.geometry.kind === 'form' ? this.centred(values) : unit(this.centred(values))!;
  }

  private resampled(clock: Vector): Vector {
    return unit(flatten(polygonOf(warped(this.polygon!, clock, GRID)).edges))!;
  }

  /** Alignment depends on rotation, so the mean is first turned onto the curve. */
  private warpTo(mean: Vector, searches: boolean): void {
    const values = times(Math.sqrt(GRID.length - 1), onto(this.values, mean));
    const target: VelocitySpline = {
      degree: 0,
      knots: GRID,
      isClosed: this.geometry.isClosed,
      coefficients: rowsOf(values, 2),
    };
    this.clock = align(target, this.polygon!, {
      sweeps: 2,
      start: searches ? undefined : this.clock,
    }).times;
    this.values = this.resampled(this.clock);
  }
}
