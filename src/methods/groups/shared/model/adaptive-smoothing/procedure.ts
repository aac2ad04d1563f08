// Multiscale adaptive smoothing in float64. At each scale a location is refitted on a wider
// neighbourhood, in which a neighbour counts less the more its last estimate differed.
import type { Schedule, Stencil } from '../../../../../compute/adaptive-model.js';
import { factorCholesky } from '../../../../../math/linear/cholesky.js';
import type { LocalModel, Neighbourhood } from './local-model.js';

export interface Observer {
  /** Called at the reported scales, for each location that has not stopped. Its estimate may be NaN. */
  location(around: Neighbourhood, estimates: Float64Array, scale: number): void;
  scaleDone(scale: number): void;
  /** Report every scale, and not only the first and those that decide the result. */
  everyScale: boolean;
}

/** Factors the covariance of the last `count` parameters. NaN or singular gives false. */
export function factorLast(
  covariance: Float64Array,
  parameters: number,
  count: number,
  factor: Float64Array,
): boolean {
  const skipped = parameters - count;
  for (let row = 0; row < count; row++) {
    for (let column = 0; column <= row; column++)
      factor[row * count + column] = covariance[(skipped + row) * parameters + skipped + column];
  }
  return factorCholesky(factor, count);
}

export class AdaptiveProcedure {
  private previous: Float64Array;
  private current: Float64Array;
  /** For each location, the factor of the covariance by which it judges others. NaN if it has none. */
  private readonly factors: Float64Array;
  private readonly around: Neighbourhood;
  private readonly gap: Float64Array;

  constructor(
    private readonly model: LocalModel,
    private readonly stencil: Stencil,
    private readonly schedule: Schedule,
    private readonly compared: number,
  ) {
    [this.previous, this.current] = [0, 1].map(() =>
      new Float64Array(stencil.size * model.parameters).fill(NaN),
    );
    this.factors = new Float64Array(
      schedule.radii.length > 0 ? stencil.size * compared * compared : 0,
    );
    this.around = {
      centre: 0,
      count: 0,
      members: new Int32Array(stencil.offsets.length),
      weights: new Float64Array(stencil.offsets.length),
    };
    this.gap = new Float64Array(compared);
  }

  run(observer: Observer): void {
    const { model, compared } = this;
    const { radii, refreshesCovariance, stopping } = this.schedule;
    const { parameters } = model;
    const goesOn = Uint8Array.from(model.precision, (precision) => Number(precision > 0));
    const estimate = new Float64Array(parameters);
    const covariance = new Float64Array(parameters ** 2);
    let reference: { estimates: Float64Array; factors: Float64Array } | undefined;
    for (let scale = 0; scale <= radii.length; scale++) {
      [this.previous, this.current] = [this.current, this.previous];
      const { previous, current } = this;
      current.set(previous);
      for (let location = 0; location < goesOn.length; location++) {
        if (!goesOn[location]) continue;
        for (let at = 0; at < parameters; at++) estimate[at] = previous[location * parameters + at];
        if (!model.estimate(this.weigh(location, scale), estimate)) estimate.fill(NaN);
        if (
          reference &&
          this.distance(
            estimate,
            0,
            reference.estimates,
            location,
            this.factorAt(reference.factors, location),
          ) > stopping!.limit
        )
          goesOn[location] = 0;
        else current.set(estimate, location * parameters);
      }

      const refreshes = scale < radii.length && (scale === 0 || refreshesCovariance);
      const isReported =
        observer.everyScale || scale === 0 || scale >= (stopping?.after ?? radii.length);
      for (let location = 0; (refreshes || isReported) && location < goesOn.length; location++) {
        if (!goesOn[location]) continue;
        const around = this.weigh(location, scale);
        if (isReported) observer.location(around, current, scale);
        if (!refreshes) continue;
        const factor = this.factorAt(this.factors, location);
        if (
          !model.covariance(around, current, 'plain', covariance) ||
          !factorLast(covariance, parameters, compared, factor)
        )
          factor.fill(NaN);
      }
      if (scale === stopping?.after)
        reference = { estimates: current.slice(), factors: this.factors.slice() };
      observer.scaleDone(scale);
    }
  }

  private factorAt(factors: Float64Array, location: number): Float64Array {
    return factors.subarray(location * this.compared ** 2, (location + 1) * this.compared ** 2);
  }

  /** The squared Mahalanobis distance between two locations' compared parameters. */
  private distance(
    first: Float64Array,
    location: number,
    second: Float64Array,
    other: number,
    factor: Float64Array,
  ): number {
    const { gap, compared } = this;
    const { parameters } = this.model;
    const from = (location + 1) * parameters - compared;
    const to = (other + 1) * parameters - compared;
    let squares = 0;
    for (let row = 0, at = 0; row < compared; row++, at += compared) {
      let left = first[from + row] - second[to + row];
      for (let column = 0; column < row; column++) left -= factor[at + column] * gap[column];
      gap[row] = left /= factor[at + row];
      squares += left * left;
    }
    return squares;
  }

  /** A location with no estimate or covariance of its own has nothing to judge by, and takes all. */
  private weigh(centre: number, scale: number): Neighbourhood {
    const { around, previous } = this;
    const { size, table, bases, offsets, distances, distanceStride } = this.stencil;
    const { radii, similarityScale, cutoff, dissimilarities } = this.schedule;
    const { precision } = this.model;
    around.centre = centre;
    around.count = 1;
    around.members[0] = centre;
    around.weights[0] = precision[centre];
    if (scale === 0) return around;
    const factor = this.factorAt(this.factors, centre);
    for (let slot = 1; slot < offsets.length; slot++) {
      const nearness = 1 - distances[centre * distanceStride + slot] / radii[scale - 1];
      if (nearness <= 0) break;
      const member = table[bases[centre] + offsets[slot]];
      if (member === size || precision[member] === 0) continue;
      const dissimilarity = dissimilarities
        ? dissimilarities[centre * offsets.length + slot]
        : Number.isNaN(factor[0])
          ? 0
          : this.distance(previous, centre, previous, member, factor);
      if (!(dissimilarity <= cutoff * similarityScale)) continue;
      around.members[around.count] = member;
      around.weights[around.count++] =
        precision[member] * nearness * Math.exp(-dissimilarity / similarityScale);
    }
    return around;
  }
}
