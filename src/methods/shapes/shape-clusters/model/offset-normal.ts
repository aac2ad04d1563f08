// The density of a planar shape whose preform is normal, and the moments of its unseen size and rotation.
// A preform is the landmarks less the first, as x, y pairs.
import { factorWithRidge, solveLower } from '../../../../math/linear/cholesky.js';
import { flatten, innerProducts, type Rows, transpose } from '../../../../math/matrices.js';
import { dot, range, sum, type Vector } from '../../../../math/vectors.js';

export interface Analyser {
  mean: Vector;
  /** [factor][coordinate]. */
  loadings: Rows;
}

/** The preform is along × the shape + across × its quarter turn. These are the means of the two, and of their products. */
export interface Unseen {
  logDensity: number;
  along: number;
  across: number;
  alongs: number;
  both: number;
  acrosses: number;
}

export class OffsetNormal {
  /** The inverse covariance is that of the noise, less the sum of each of these times itself. */
  readonly shrinkers: Rows;
  /** Of I + loadings' × noise⁻¹ × loadings. */
  readonly factor: Vector;
  private readonly precisions: Vector;
  private readonly pull: Vector;
  private readonly constant: number;
  private readonly power: number;
  private readonly choices: Vector;
  private readonly moments: Rows;

  constructor({ mean, loadings }: Analyser, noise: Vector) {
    const count = loadings.length;
    this.precisions = noise.map((variance) => 1 / variance);
    const weighed = loadings.map((loading) => loading.map((value, at) => value / noise[at]));
    this.factor = factorWithRidge(
      flatten(innerProducts(weighed, loadings).map((row, at) => row.with(at, row[at] + 1))),
      count,
    );
    const byCoordinate = transpose(weighed);
    for (const column of byCoordinate) solveLower(this.factor, count, column);
    this.shrinkers = transpose(byCoordinate);
    const shrunk = this.shrinkers.map((shrinker) => dot(shrinker, mean));
    this.pull = mean.map(
      (value, at) =>
        value / noise[at] -
        sum(this.shrinkers.map((shrinker, factor) => shrinker[at] * shrunk[factor])),
    );
    this.power = noise.length / 2 - 1;
    const logDeterminant =
      sum(noise.map(Math.log)) +
      2 * sum(range(count).map((at) => Math.log(this.factor[at * (count + 1)])));
    this.constant =
      -(logDeterminant + dot(this.pull, mean)) / 2 - this.power * Math.log(2 * Math.PI);
    let choice = 1;
    this.choices = Float64Array.from(
      range(this.power + 1),
      (at) => (choice *= at > 0 ? (this.power - at + 1) / at : 1),
    );
    this.moments = [0, 1].map(() => new Float64Array(2 * this.power + 3));
  }

  /** @param shrunk Takes the products of each shrinker with the shape and with its twin. */
  unseen(shape: Vector, twin: Vector, shrunk: Vector): Unseen {
    const {
      precisions,
      pull,
      power,
      choices,
      moments: [first, second],
    } = this;
    let a = 0,
      b = 0,
      c = 0;
    for (let at = 0; at < shape.length; at++) {
      const weighed = shape[at] * precisions[at];
      a += weighed * shape[at];
      b += weighed * twin[at];
      c += twin[at] * twin[at] * precisions[at];
    }
    this.shrinkers.forEach((shrinker, at) => {
      const u = (shrunk[2 * at] = dot(shrinker, shape));
      const v = (shrunk[2 * at + 1] = dot(shrinker, twin));
      a -= u * u;
      b -= u * v;
      c -= v * v;
    });
    const angle = Math.atan2(2 * b, a - c) / 2;
    const cosine = Math.cos(angle),
      sine = Math.sin(angle),
      half = Math.hypot((a - c) / 2, b);
    const wide = 1 / ((a + c) / 2 + half),
      narrow = 1 / ((a + c) / 2 - half);
    const s = dot(pull, shape),
      t = dot(pull, twin);
    const x = wide * (cosine * s + sine * t),
      y = narrow * (cosine * t - sine * s);
    // Moments reach the order of twice the landmarks, so they are taken in a unit that keeps them finite.
    const unit = Math.sqrt(x * x + y * y + (power + 1) * Math.max(wide, narrow));
    fillMoments(first, x / unit, wide / unit ** 2);
    fillMoments(second, y / unit, narrow / unit ** 2);
    let total = 0,
      mx = 0,
      my = 0,
      xx = 0,
      xy = 0,
      yy = 0;
    for (let at = 0, i = 0, j = 2 * power; at <= power; at++, i += 2, j -= 2) {
      const even = choices[at] * first[i],
        odd = choices[at] * first[i + 1];
      total += even * second[j];
      mx += odd * second[j];
      my += even * second[j + 1];
      xx += choices[at] * first[i + 2] * second[j];
      xy += odd * second[j + 1];
      yy += even * second[j + 2];
    }
    const once = unit / total,
      twice = unit * once;
    return {
      logDensity:
        this.constant +
        ((x * x) / wide + (y * y) / narrow + Math.log(wide * narrow)) / 2 +
        Math.log(total) +
        2 * power * Math.log(unit),
      along: once * (cosine * mx - sine * my),
      across: once * (sine * mx + cosine * my),
      alongs: twice * (cosine * cosine * xx - 2 * cosine * sine * xy + sine * sine * yy),
      both: twice * (cosine * sine * (xx - yy) + (cosine * cosine - sine * sine) * xy),
      acrosses: twice * (sine * sine * xx + 2 * cosine * sine * xy + cosine * cosine * yy),
    };
  }
}

/** Those too small to matter are left at 0, because arithmetic on subnormal numbers is very slow. */
function fillMoments(moments: Vector, mean: number, variance: number): void {
  let before = (moments[0] = 1);
  let now = (moments[1] = mean);
  for (let order = 1; order + 1 < moments.length; order++) {
    const next = mean * now + order * variance * before;
    before = now;
    now = moments[order + 1] = Math.abs(next) > 1e-120 ? next : 0;
  }
}
