// The exponential link of 3 × 3 tensors with one centre, in closed form and without allocating.
import { SymmetricEigen } from '../../../../math/linear/symmetric-eigen.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import type { Vector } from '../../../../math/vectors.js';
import type { Depth, Linearised, Link } from './links.js';

const ROWS = [0, 1, 1, 2, 2, 2];
const COLUMNS = [0, 0, 1, 0, 1, 2];
const WEIGHTS = ROWS.map((row, at) => (row === COLUMNS[at] ? 1 : Math.SQRT2));
const PAIRS = [0, 1, 0, 2, 1, 2];

/** Functions of one symmetric matrix, which are all packed as lower triangles. */
export class Spectral {
  readonly cosh = new Float64Array(3);
  readonly sinhc = new Float64Array(3);
  /** The Hessian of half the squared distance. */
  readonly stiffness = new Float64Array(3);
  private readonly eigen = new SymmetricEigen();
  private readonly plain = new Float64Array(6);
  private readonly axes = new Float64Array(18);

  get isPositive(): boolean {
    return this.eigen.values[2] > 1e-12 * this.eigen.values[0];
  }

  ofMatrix(matrix: Vector): this {
    this.eigen.solve(matrix);
    return this;
  }

  ofTangent(tangent: Vector): this {
    for (let at = 0; at < 6; at++) this.plain[at] = tangent[at] / WEIGHTS[at];
    return this.ofMatrix(this.plain);
  }

  /** exp(factor × it). */
  exp(factor: number, target: Vector): Vector {
    const { values } = this.eigen;
    return this.assemble(
      Math.exp(factor * values[0]),
      Math.exp(factor * values[1]),
      Math.exp(factor * values[2]),
      target,
    );
  }

  /** As a tangent. From here on, it stands for its logarithm. */
  log(target: Vector): Vector {
    const { values } = this.eigen;
    for (let at = 0; at < 3; at++) values[at] = Math.log(values[at]);
    this.assemble(values[0], values[1], values[2], target);
    for (let at = 0; at < 6; at++) target[at] *= WEIGHTS[at];
    return target;
  }

  /** Finds what `stretch` needs: the tangent that mixes each two eigenvectors, and the functions of half their gap. */
  mix(): this {
    const { values, vectors } = this.eigen;
    const { axes, cosh, sinhc, stiffness } = this;
    for (let pair = 0; pair < 3; pair++) {
      const first = PAIRS[2 * pair];
      const second = PAIRS[2 * pair + 1];
      for (let at = 0; at < 6; at++)
        axes[6 * pair + at] =
          (vectors[3 * first + ROWS[at]] * vectors[3 * second + COLUMNS[at]] +
            vectors[3 * second + ROWS[at]] * vectors[3 * first + COLUMNS[at]]) *
          WEIGHTS[at] *
          Math.SQRT1_2;
      // One exponential gives all three.
      const gap = (values[first] - values[second]) / 2;
      const rise = Math.expm1(gap);
      const fall = rise / (1 + rise);
      cosh[pair] = 1 + (rise * fall) / 2;
      sinhc[pair] = gap < 1e-8 ? 1 : (rise + fall) / (2 * gap);
      stiffness[pair] = cosh[pair] / sinhc[pair];
    }
    return this;
  }

  /** Multiplies the part of each tangent that mixes two eigenvectors by that pair's factor. */
  stretch(tangents: Rows, from: number, to: number, factors: Vector): void {
    const { axes } = this;
    for (let pair = 0; pair < 3; pair++) {
      const gain = factors[pair] - 1;
      const a = axes[6 * pair],
        b = axes[6 * pair + 1],
        c = axes[6 * pair + 2],
        d = axes[6 * pair + 3],
        e = axes[6 * pair + 4],
        f = axes[6 * pair + 5];
      for (let row = from; row < to; row++) {
        const tangent = tangents[row];
        const share =
          gain *
          (tangent[0] * a +
            tangent[1] * b +
            tangent[2] * c +
            tangent[3] * d +
            tangent[4] * e +
            tangent[5] * f);
        tangent[0] += share * a;
        tangent[1] += share * b;
        tangent[2] += share * c;
        tangent[3] += share * d;
        tangent[4] += share * e;
        tangent[5] += share * f;
      }
    }
  }

  private assemble(a: number, b: number, c: number, target: Vector): Vector {
    const { vectors } = this.eigen;
    for (let at = 0; at < 6; at++) {
      const row = ROWS[at];
      const column = COLUMNS[at];
      target[at] =
        a * vectors[row] * vectors[column] +
        b * vectors[3 + row] * vectors[3 + column] +
        c * vectors[6 + row] * vectors[6 + column];
    }
    return target;
  }
}

/** outer × inner × outer. The target may be `inner`. */
export function between(outer: Vector, inner: Vector, target: Vector): Vector {
  const a = outer[0],
    b = outer[1],
    c = outer[2],
    d = outer[3],
    e = outer[4],
    f = outer[5];
  const p = inner[0],
    q = inner[1],
    r = inner[2],
    s = inner[3],
    t = inner[4],
    u = inner[5];
  const xx = a * p + b * q + d * s,
    xy = a * q + b * r + d * t,
    xz = a * s + b * t + d * u;
  const yx = b * p + c * q + e * s,
    yy = b * q + c * r + e * t,
    yz = b * s + c * t + e * u;
  const zx = d * p + e * q + f * s,
    zy = d * q + e * r + f * t,
    zz = d * s + e * t + f * u;
  target[0] = xx * a + xy * b + xz * d;
  target[1] = yx * a + yy * b + yz * d;
  target[2] = yx * b + yy * c + yz * e;
  target[3] = zx * a + zy * b + zz * d;
  target[4] = zx * b + zy * c + zz * e;
  target[5] = zx * d + zy * e + zz * f;
  return target;
}

/** It leaves out how the frame turns as the centre moves, which changes neither the fit nor, on average, its errors. */
export class TensorLink implements Link {
  readonly dimension = 6;
  private readonly result: Linearised = {
    residual: new Float64Array(6),
    moves: zeros(12, 6),
    falls: zeros(12, 6),
  };
  private readonly spectral = new Spectral();
  private readonly predicted = new Spectral();
  private readonly work = zeros(5, 6);

  /** @param whitened The tensors, between the base point's inverse roots. */
  constructor(private readonly whitened: Rows) {}

  setCentres([coordinates]: Rows): void {
    this.spectral.ofTangent(coordinates).exp(-0.5, this.work[0]);
  }

  linearise(observation: number, _: number, predictor: Vector, depth: Depth): Linearised {
    const { spectral, predicted, result, work } = this;
    const { moves, falls } = result;
    predicted.ofTangent(predictor).exp(-0.5, work[1]);
    for (let row = 0; row < 12 && depth > 0; row++)
      for (let at = 0; at < 6; at++) moves[row][at] = at === row % 6 ? 1 : 0;
    if (depth > 0) {
      predicted.mix().stretch(moves, 0, 6, predicted.cosh);
      predicted.stretch(moves, 6, 12, predicted.sinhc);
    }
    between(work[1], between(work[0], this.whitened[observation], work[2]), work[2]);
    spectral.ofMatrix(work[2]).log(result.residual);
    if (depth < 2) return result;
    for (let row = 0; row < 12; row++)
      for (let at = 0; at < 6; at++) falls[row][at] = moves[row][at];
    spectral.mix().stretch(falls, 0, 12, spectral.stiffness);
    return result;
  }

  pull(target: Vector): void {
    const { predicted, result, work } = this;
    for (let at = 0; at < 6; at++) work[3][at] = work[4][at] = result.residual[at];
    predicted.mix().stretch(work, 3, 4, predicted.cosh);
    predicted.stretch(work, 4, 5, predicted.sinhc);
    for (let at = 0; at < 12; at++) target[at] = at < 6 ? work[3][at] : work[4][at - 6];
  }
}
