// The exponentially tilted empirical likelihood (ETEL) of "these vectors have a mean of 0" (Schennach 2007).
import { factorCholesky, solveCholesky } from '../../../../math/linear/cholesky.js';
import { zeros } from '../../../../math/matrices.js';
import { dot } from '../../../../math/vectors.js';

const MOST_STEPS = 60;
const TOLERANCE = 1e-9;

export class Tilting {
  /** [point][equation], for the caller to fill. */
  readonly points: Float64Array;
  /** After `ratio`: the tilt, each point's probability, and the factor of their second moments under it. */
  readonly tilt: Float64Array;
  readonly shares: Float64Array;
  readonly factor: Float64Array;
  /** The plain mean of the points. */
  readonly centre: Float64Array;
  private readonly drift: Float64Array;
  private readonly step: Float64Array;

  constructor(
    most: number,
    private readonly size: number,
  ) {
    [this.points, this.shares, this.factor] = [most * size, most, size * size].map(
      (length) => new Float64Array(length),
    );
    [this.tilt, this.centre, this.drift, this.step] = zeros(4, size);
  }

  /** -2 log of the likelihood ratio, starting from the last tilt. Infinite if 0 is outside the points' hull. */
  ratio(count: number): number {
    const { size, points, tilt, centre, drift, step, factor } = this;
    centre.fill(0);
    for (let point = 0, at = 0; point < count; point++)
      for (let part = 0; part < size; part++) centre[part] += points[at++] / count;
    step.set(tilt);
    for (let turn = 0, best = count * (1 + 1e-12); turn < MOST_STEPS; turn++) {
      const total = this.weigh(count);
      if (!(total <= best)) {
        for (let part = 0; part < size; part++) tilt[part] -= step[part] /= 2;
        if (turn === 0) tilt.fill(0);
        continue;
      }
      best = total;
      this.moments(count, total);
      if (!factorCholesky(factor, size)) break;
      for (let part = 0; part < size; part++) step[part] = -drift[part];
      solveCholesky(factor, size, step);
      for (let part = 0; part < size; part++) tilt[part] += step[part];
      // The ratio's gradient in the multiplier is not zero, so include the last Newton step.
      if (-dot(step, drift) < TOLERANCE)
        return Math.max(
          0,
          2 * count * (Math.log(total / count) + dot(step, drift) / 2 - dot(tilt, centre)),
        );
    }
    tilt.fill(0);
    return Infinity;
  }

  private weigh(count: number): number {
    const { size, points, tilt, shares } = this;
    let total = 0;
    for (let point = 0, at = 0; point < count; point++) {
      let power = 0;
      for (let part = 0; part < size; part++) power += tilt[part] * points[at++];
      total += shares[point] = Math.exp(power);
    }
    return total;
  }

  private moments(count: number, total: number): void {
    const { size, points, shares, drift, factor } = this;
    drift.fill(0);
    factor.fill(0);
    for (let point = 0, at = 0; point < count; point++, at += size) {
      const share = (shares[point] /= total);
      for (let row = 0; row < size; row++) {
        const weighed = share * points[at + row];
        drift[row] += weighed;
        for (let column = 0; column <= row; column++)
          factor[row * size + column] += weighed * points[at + column];
      }
    }
  }
}
