import type { Progress } from '../../common/progress.js';
import { Random } from '../../math/probability/random.js';
import { positionsByLabel, range } from '../../math/vectors.js';

export interface Resampling {
  resamples: number;
  seed: number;
  progress: Progress;
}

export function redrawn<Item>(items: readonly Item[], random: Random): Item[] {
  return items.map(() => items[random.below(items.length)]);
}

/** The data count as one of the resamples. */
export function eachResample<Result>(
  { resamples, seed, progress }: Resampling,
  draw: (random: Random) => Result,
): Result[] {
  const results = range(resamples - 1).map(
    (at) => (progress('Bootstrap', at, resamples), draw(new Random(seed, at + 1))),
  );
  if (resamples > 1) progress('Bootstrap', resamples, resamples);
  return results;
}

/** A resample that is singular is infinite, and so counts against a finding. NaN without draws. */
export function bootstrapP(observed: number, draws: readonly number[]): number {
  return draws.length > 0
    ? (1 + draws.filter((draw) => !(draw < observed)).length) / (draws.length + 1)
    : NaN;
}

/** A value has a p above `alpha` just when it is at most this. */
export function bootstrapBound(draws: readonly number[], alpha: number): number {
  return (
    Float64Array.from(draws).sort()[draws.length - Math.floor(alpha * (draws.length + 1) + 1e-9)] ??
    Infinity
  );
}

/** Draws whole units with replacement. */
export function bootstrapSet(units: readonly number[], seed: number, draw: number): Int32Array {
  return Int32Array.from(redrawn(positionsByLabel(units), new Random(seed, draw + 1)).flat());
}
