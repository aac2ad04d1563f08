// The warnings about a study that need its images or profiles.
import type { Warn } from '../../common/errors.js';
import { listSome, quote, shortNumber } from '../../common/wording.js';
import type { AnyRows } from '../../domain/any-rows.js';
import { deviations, grossOutliers } from '../../stats/checks/outlying.js';
import { misleadingSkewness } from '../../stats/checks/skewed-mean.js';
import { slopeDifferenceP } from '../../stats/checks/slope-difference.js';
import { testedPart } from '../../stats/checks/tested-part.js';
import { partitionDesign } from '../../stats/design/partition.js';
import { textColumn } from '../../stats/design/table.js';
import { sampleLocations } from '../../stats/errors/residual-sample.js';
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

function warnOfSkewedMeans(
  parts: readonly AnyRows[],
  { design, contrasts }: DesignedStudy,
  warn: Warn,
): void {
  if (design.columns.some(({ image }) => image)) return;
  for (const contrast of contrasts.filter((each) => testedPart(design, each)?.isLevel)) {
    const partition = partitionDesign(design, contrast);
    const skewness = parts
      .map((rows) => misleadingSkewness(partition, sampleLocations(rows)))
      .find((found) => found !== undefined);
    if (skewness === undefined) continue;
    warn(
      `Contrast ${quote(contrast.name)} tests a mean of values whose skewness is ${shortNumber(skewness, 2)}. Its p-values assume symmetry, and are too small for a mean ${skewness > 0 ? 'below' : 'above'} 0. Transform the values, or test only the other tail.`,
    );
  }
}

/** @param parts Each is observations × locations. */
export function warnOfData(parts: readonly AnyRows[], study: DesignedStudy, warn: Warn): void {
  warnOfOutlyingScans(parts, study, warn);
  warnOfSkewedMeans(parts, study, warn);
  for (const { direction, describe } of study.doubtfulSlopes ?? []) {
    const p = slopeDifferenceP(parts, study.design, direction, study.blocks!);
    if (p <= SLOPES_ALPHA) warn(describe(`differ here (p = ${shortNumber(p, 2)})`));
  }
}
