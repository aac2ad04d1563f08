// From the coefficients of a signal to the density of displacements on a sphere, and its peaks.
import { shared } from '../../../../../compute/routine.js';
import { harmonicCount } from '../../../../../math/harmonics.js';
import { range } from '../../../../../math/vectors.js';
import type { ModelContext } from '../../../../../stats/context.js';
import { onThreads } from '../../../../../stats/tasks/executors.js';
import { mapBatches } from '../../../../../stats/tasks/map.js';
import { peakSearch, type PeakSettings } from './peaks.js';
import { type PolarBasis, profileWeights } from './polar-basis.js';

/** Each map's components, with one value a voxel. @param radius In mm. */
export async function describePropagator(
  coefficients: readonly Float32Array[],
  basis: PolarBasis,
  { radius, peaks, peakThreshold, peakSeparation }: PeakSettings & { radius: number },
  context: ModelContext,
): Promise<Record<'profile' | 'gfa' | 'peaks' | 'peak_count', Float32Array[]>> {
  const size = coefficients[0].length;
  const order = basis.angularOrder;
  const profile = range(harmonicCount(order)).map(() => shared(Float32Array, size));
  profileWeights(basis, radius).forEach((weight, term) => {
    const target = profile[term % profile.length];
    const source = coefficients[term];
    for (let voxel = 0; voxel < size; voxel++) target[voxel] += weight * source[voxel];
  });
  const gfa = profile[0].map(
    (level, voxel) =>
      Math.sqrt(
        1 - level ** 2 / profile.reduce((sum, harmonic) => sum + harmonic[voxel] ** 2, 0),
      ) || 0,
  );
  const [counts, ...vectors] = range(3 * peaks + 1).map(() => new Float32Array(size));
  await mapBatches(context, {
    key: 'Finding peaks',
    count: size,
    checkpoint: 'none',
    executor: onThreads(
      context,
      peakSearch,
      { order, profile, peaks, peakThreshold, peakSeparation },
      512,
    ),
    merge(found, start) {
      for (let at = 0; at < found.length; at++) {
        const voxel = start + Math.floor(at / vectors.length);
        vectors[at % vectors.length][voxel] = found[at];
        if (at % 3 === 0 && (found[at] || found[at + 1] || found[at + 2])) counts[voxel]++;
      }
    },
  });
  return { profile, gfa: [gfa], peaks: vectors, peak_count: [counts] };
}
