import { innerProducts, type Rows, zeros } from '../../math/matrices.js';
import { pieceAt, type VelocitySpline } from './velocity.js';

/** The mean of the squared positive part of a line from one value to another. */
function meanSquare(from: number, to: number): number {
  if (from >= 0 && to >= 0) return (from * from + from * to + to * to) / 3;
  return from <= 0 && to <= 0 ? 0 : Math.max(from, to) ** 3 / (3 * Math.abs(to - from));
}

/** How far each edge goes the target's way. An edge's match over a stretch is the root of its gain there. */
export class Overlap {
  private readonly along: Rows;
  private readonly gains: Rows;

  constructor(
    private readonly target: VelocitySpline,
    edges: Rows,
  ) {
    const { knots, degree, coefficients } = target;
    [this.along, this.gains] = [
      innerProducts(edges, coefficients),
      zeros(edges.length, knots.length),
    ];
    this.gains.forEach((gain, edge) => {
      const along = this.along[edge];
      for (let at = 1; at < knots.length; at++)
        gain[at] =
          gain[at - 1] +
          (knots[at] - knots[at - 1]) * meanSquare(along[at - 1], along[at - 1 + degree]);
    });
  }

  /** From time 0. */
  gain(edge: number, time: number, piece = pieceAt(this.target.knots, time)): number {
    return (
      this.gains[edge][piece] +
      (time - this.target.knots[piece]) *
        meanSquare(this.along[edge][piece], this.rate(edge, time, piece))
    );
  }

  total(times: Float64Array): number {
    let total = 0;
    for (let edge = 0; edge + 1 < times.length; edge++)
      total += Math.sqrt(
        Math.max(0, this.gain(edge, times[edge + 1]) - this.gain(edge, times[edge])),
      );
    return total;
  }

  /** The best time of a vertex between those of its neighbours. It stays unless another is better. */
  bestTime(vertex: number, times: Float64Array): number {
    const { knots } = this.target;
    const before = this.gain(vertex - 1, times[vertex - 1]);
    const after = this.gain(vertex, times[vertex + 1]);
    let best = times[vertex];
    let most = this.match(vertex, before, after, best, pieceAt(knots, best));
    for (
      let piece = pieceAt(knots, times[vertex - 1]);
      piece + 1 < knots.length && knots[piece] < times[vertex + 1];
      piece++
    ) {
      const low = Math.max(knots[piece], times[vertex - 1]);
      const high = Math.min(knots[piece + 1], times[vertex + 1]);
      for (let turn = 0; turn < 3; turn++) {
        const time =
          turn === 0
            ? low
            : turn === 1
              ? high
              : this.turningPoint(vertex, before, after, low, high, piece);
        const match = this.match(vertex, before, after, time, piece);
        if (match <= most * (1 + 1e-14)) continue;
        best = time;
        most = match;
      }
    }
    return best;
  }

  private rate(edge: number, time: number, piece: number): number {
    const { knots, degree } = this.target;
    const first = this.along[edge][piece];
    return (
      first +
      ((this.along[edge][piece + degree] - first) * (time - knots[piece])) /
        (knots[piece + 1] - knots[piece] || 1)
    );
  }

  private match(
    vertex: number,
    before: number,
    after: number,
    time: number,
    piece: number,
  ): number {
    return (
      Math.sqrt(Math.max(0, this.gain(vertex - 1, time, piece) - before)) +
      Math.sqrt(Math.max(0, after - this.gain(vertex, time, piece)))
    );
  }

  /** It has the sign of the match's slope, without its poles. For a level target it is straight. */
  private lean(vertex: number, before: number, after: number, time: number, piece: number): number {
    const rising = Math.max(0, this.rate(vertex - 1, time, piece)) ** 2;
    const falling = Math.max(0, this.rate(vertex, time, piece)) ** 2;
    return (
      rising * rising * (after - this.gain(vertex, time, piece)) -
      falling * falling * (this.gain(vertex - 1, time, piece) - before)
    );
  }

  private turningPoint(
    vertex: number,
    before: number,
    after: number,
    low: number,
    high: number,
    piece: number,
  ): number {
    let above = this.lean(vertex, before, after, low, piece);
    let below = this.lean(vertex, before, after, high, piece);
    let time = low;
    for (let turn = 0; turn < 30 && above > 0 && below < 0; turn++) {
      const last = time;
      time = low + ((high - low) * above) / (above - below);
      if (this.target.degree === 0 || Math.abs(time - last) < 1e-8) break;
      const lean = this.lean(vertex, before, after, time, piece);
      if (lean > 0) {
        low = time;
        above = lean;
      } else {
        high = time;
        below = lean;
      }
    }
    return time;
  }
}
