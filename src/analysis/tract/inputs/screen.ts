// Marks missing values in tracts, and warns of what looks wrong.
import type { Warn } from '../../../common/errors.js';
import { counted, listSome } from '../../../common/wording.js';
import { markMissing } from '../../../domain/field.js';
import { hasValues, type Tract } from '../../../domain/tract.js';
import { copiedProfiles, reversedProfiles } from '../../../stats/functional/odd-profiles.js';
import type { FieldOptions } from '../../options/observations.js';

function warnOfZeroProfiles(count: number, warn: Warn): void {
  if (count > 0)
    warn(
      `There is an exact 0 in ${counted(count, 'profile')}, and that is taken as data. Set "zeros" to missing if it means no value, or to data if not.`,
    );
}

export interface Screening extends Pick<FieldOptions, 'zeros'> {
  /** The tracts will be laid end to end, so a scan that lacks one is left out of all. */
  areJoined?: boolean;
}

/** Gives the tracts and metrics that have any value. @param names One for each row. */
export function screenTracts(
  tracts: readonly Tract[],
  names: readonly string[],
  { zeros, areJoined }: Screening,
  warn: Warn,
): Tract[] {
  const reversed: string[] = [];
  const copies: string[] = [];
  const lacking: string[] = [];
  let zeroCount = 0;
  for (const { name, positions, metrics } of tracts) {
    const backwards = new Set<number>();
    for (const [metric, profiles] of metrics) {
      for (const profile of profiles) {
        markMissing(profile, zeros === 'missing');
        if (zeros === undefined && profile.includes(0)) zeroCount++;
      }
      if (!profiles.some(hasValues)) metrics.delete(metric);
      for (const row of reversedProfiles(profiles, positions)) backwards.add(row);
      for (const [first, second] of copiedProfiles(profiles))
        copies.push(`${names[first]} and ${names[second]}`);
    }
    if (backwards.size > 0)
      reversed.push(
        `${name} of ${listSome(
          [...backwards].map((row) => names[row]),
          6,
        )}`,
      );
    const absent = names.filter(
      (_, row) => ![...metrics.values()].some((profiles) => hasValues(profiles[row])),
    );
    if (absent.length > 0)
      lacking.push(`${name} (${absent.length > 3 ? absent.length : absent.join(', ')})`);
  }
  warnOfZeroProfiles(zeroCount, warn);
  if (lacking.length > 0 && !areJoined)
    warn(`Some scans lack a tract, and are left out of that one alone: ${listSome(lacking)}.`);
  if (reversed.length > 0)
    warn(
      `Some profiles fit the others better reversed: ${reversed.slice(0, 8).join('; ')}${reversed.length > 8 ? `; and so in ${counted(reversed.length - 8, 'more tract')}` : ''}. They are used as they stand. Check their direction.`,
    );
  if (copies.length > 0)
    warn(
      `Some scans have identical profiles: ${listSome([...new Set(copies)], 4)}. Check that none is a copy.`,
    );
  return tracts.filter(({ metrics }) => metrics.size > 0);
}
