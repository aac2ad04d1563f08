// Support detection and root finding (Huang, Jiao, Liu and Lu 2018), for each size of support in turn.
import { range } from '../../../../math/vectors.js';

export interface SubsetFit {
  active: number[];
  objective: number;
  /** For every candidate, the size of its coefficient, or of the step that it would take if let in. */
  strengths: Float64Array;
}

const MOST_ROUNDS = 50;
/** A path ends once so many sizes have been no better. */
const PATIENCE = 6;

function fitOfSize<Fit extends SubsetFit>(
  size: number,
  from: Fit,
  fitOn: (active: number[]) => Fit,
): Fit {
  const seen = new Set<string>();
  let latest: Fit = from;
  let best: Fit | undefined;
  while (seen.size < MOST_ROUNDS) {
    const { strengths } = latest;
    const active = range(strengths.length)
      .sort((first, second) => strengths[second] - strengths[first])
      .slice(0, size)
      .sort((first, second) => first - second);
    // The supports can cycle, so the best is kept, not the last.
    if (seen.has(active.join())) break;
    seen.add(active.join());
    latest = fitOn(active);
    if (!best || latest.objective < best.objective) best = latest;
  }
  return best!;
}

/** The fit with the least criterion, among supports of up to `most` candidates; or else of exactly `size`. */
export function chooseSubset<Fit extends SubsetFit>(
  fitOn: (active: number[]) => Fit,
  criterion: (fit: Fit) => number,
  most: number,
  size?: number,
): { best: Fit; path: number[] } {
  let latest = fitOn([]);
  let bestSize = 0;
  let best = latest;
  const path = [criterion(latest)];
  for (
    let activeCount = 1;
    activeCount <= (size ?? Math.min(most, bestSize + PATIENCE));
    activeCount++
  ) {
    latest = fitOfSize(activeCount, latest, fitOn);
    path.push(criterion(latest));
    if (size !== undefined || path[activeCount] < path[bestSize])
      [best, bestSize] = [latest, activeCount];
  }
  return { best, path };
}

/** What one more degree of freedom adds to the logarithm of a residual sum of squares. */
export function freedomCost(observations: number, candidates: number): number {
  return (
    (Math.log(Math.log(observations)) * Math.log(Math.max(candidates, Math.sqrt(observations)))) /
    observations
  );
}
