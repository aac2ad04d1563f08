// Whether a contrast rests on one subject.
import { logUpperF } from '../../math/probability/distributions.js';
import type { TestedPart } from './tested-part.js';

const LEAST_SHARE = 0.25;
/** How rarely a normal covariate gives any subject so great a share. Small studies give great ones. */
const RARITY = 0.002;

/**
 * The unit with the greatest partial leverage, if its share of the total is excessive.
 * @param units Each row's subject, numbered from 0.
 */
export function dominantUnit(
  { directions }: TestedPart,
  units: readonly number[],
): { unit: number; share: number } | undefined {
  const shares = new Float64Array(new Set(units).size);
  for (const direction of directions)
    units.forEach((unit, row) => (shares[unit] += direction[row] ** 2 / directions.length));
  const share = shares.reduce((most, value) => Math.max(most, value));
  const df = shares.length - 2;
  if (share < LEAST_SHARE || df < 1) return undefined;
  // Centring leaves one subject at most (n − 1) / n.
  const ofMost = Math.min((share * shares.length) / (shares.length - 1), 1 - 1e-9);
  const logChance = Math.log(shares.length) + logUpperF((df * ofMost) / (1 - ofMost), 1, df);
  return logChance < Math.log(RARITY) ? { unit: shares.indexOf(share), share } : undefined;
}
