// The warnings about a study that need its images or profiles.
import type { Warn } from '../../common/errors.js';
import { listSome, shortNumber } from '../../common/wording.js';
import type { AnyRows } from '../../domain/any-rows.js';
import { deviations, grossOutliers } from '../../stats/checks/outlying.js';
import { slopeDifferenceP } from '../../stats/checks/slope-difference.js';
import { textColumn } from '../../stats/design/table.js';
import type { DesignedStudy } from '../method.js';
import { identifierOf } from './identifiers.js';

const SLOPES_ALPHA = 0.025;

function warnOfOutlyingScans(
  parts: readonly AnyRows[],
  { design, sample }: DesignedStudy,
  warn: Warn,
): void {
  const kept = [...sample.kept];
  const { table } = sample;
  const identifier = identifierOf(table);
  const ids = identifier === undefined ? [] : textColumn(table, identifier);
  const found = grossOutliers(deviations(parts, design)).map(({ row, ratio }) => {
    const name = ids[row] ?? `scan ${kept[row] + 1}`;
    return `${name} (${shortNumber(ratio, 2)} times)`;
  });
  if (found.length === 0) return;
  warn(
    `Some scans lie much further from the fit than the median scan: ${listSome(found)}. They are used as they stand. Check their units, registration and quality.`,
  );
}

/** @param parts Each is observations × locations. */
export function warnOfData(parts: readonly AnyRows[], study: DesignedStudy, warn: Warn): void {
  warnOfOutlyingScans(parts, study, warn);
  for (const { direction, describe } of study.doubtfulSlopes ?? []) {
    const p = slopeDifferenceP(parts, study.design, direction, study.blocks!);
    if (p <= SLOPES_ALPHA) warn(describe(`differ here (p = ${shortNumber(p, 2)})`));
  }
}
