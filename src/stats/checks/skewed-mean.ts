// A sample that misses a long tail has both a displaced mean and a small variance. Neither t nor
// sign flips allow for that, so a test of one mean finds false effects on the side away from the tail.
import { dot } from '../../math/vectors.js';
import type { Partition } from '../design/partition.js';
import { type LocationSample, ResidualSample } from '../errors/residual-sample.js';
import { commonSkewness, HARMFUL_SKEWNESS, sumOfCubes } from '../errors/skewness.js';
import { TestedDesign } from '../errors/tested-design.js';

/** Where most locations pass this, the effect is too plain for skew to explain. */
const CLEAR_T = 2;

/** The errors' skewness, if it could explain the strongest of the sampled locations. */
export function misleadingSkewness(
  partition: Partition,
  { columns }: LocationSample,
): number | undefined {
  const design = new TestedDesign(partition);
  if (design.tested.length !== 1) return undefined;
  const [direction] = design.tested;
  const skewness = commonSkewness(new ResidualSample(design, columns));
  const ofEffect = skewness * sumOfCubes(direction);
  if (Math.abs(ofEffect) <= HARMFUL_SKEWNESS) return undefined;

  const df = direction.length - design.basis.length;
  const scores = columns.flatMap((values) => {
    const explained = design.basis.reduce((total, vector) => total + dot(vector, values) ** 2, 0);
    const t = dot(direction, values) / Math.sqrt((dot(values, values) - explained) / df);
    return Number.isFinite(t) ? [t] : [];
  });
  const clear = scores.filter((t) => Math.abs(t) > CLEAR_T);
  if (clear.length === 0 || 2 * clear.length > scores.length) return undefined;
  const strongest = clear.reduce((most, t) => (Math.abs(t) > Math.abs(most) ? t : most));
  return strongest * ofEffect < 0 ? skewness : undefined;
}
