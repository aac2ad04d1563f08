// Sign flips allow for any variances, but give a statistic a symmetric null. Where values are skewed
// and the design is unbalanced, its true null is not: a small group that holds none of the long tail
// has both a low mean and a small sandwich variance. Such locations are left untested.
import { NothingToTest, type Warn } from '../../../../common/errors.js';
import { counted, quote } from '../../../../common/wording.js';
import { type AnyRows, locationCount, LocationReader } from '../../../../domain/any-rows.js';
import type { Rows } from '../../../../math/matrices.js';
import {
  addScaled,
  dot,
  mean,
  positionsByLabel,
  range,
  standardDeviation,
  sum,
  type Vector,
} from '../../../../math/vectors.js';
import type { ErrorsChoice, ErrorsOption } from '../../../../stats/errors/procedure.js';
import { ResidualSample, sampleLocations } from '../../../../stats/errors/residual-sample.js';
import { TestedDesign } from '../../../../stats/errors/tested-design.js';
import type { PlannedTest } from '../../../../stats/glm/plan-tests.js';

/**
 * Bounds on the skewness of the estimated effect, which is the values' times the design's. It
 * multiplies a studentised statistic's tail beyond z by about exp(skewness × z³ / 3).
 */
const HARMFUL = 0.125;
const HARMLESS = 0.075;
/** Skew that comes from fewer values than this counts no further, as they cannot make z pass its root. */
const FEWEST_IN_TAIL = 12;
/** In standard deviations. */
const TIE_WIDTH = 0.1;
const LEAST_TESTED_SHARE = 0.1;

const REASONS = {
  tied: 'most values there are tied, and the design is unbalanced',
  sparse: 'all but a few values there are tied',
  skewed: 'the values there are skewed, and the design is unbalanced',
};

export interface SkewScreen {
  errors: ErrorsChoice;
  /** The locations to leave untested. */
  skewed: ReadonlySet<number>;
}

/** Of the tested direction that has most, whether a subject's errors are independent or all one. */
function designSkewness(design: TestedDesign, members: readonly number[][]): number {
  const cubes = (values: ArrayLike<number>): number =>
    Math.abs(sum(Array.from(values, (value) => value ** 3)));
  const ofDirections = design.directions().map((direction) => {
    const level = mean(direction);
    const spread = direction.map((value) => value - level);
    const totals = Float64Array.from(members, (rows) => sum(rows.map((row) => spread[row])));
    return Math.max(cubes(spread), cubes(totals) / Math.max(1, dot(totals, totals)) ** 1.5);
  });
  return Math.max(0, ...ofDirections);
}

/** Its absolute value, for residuals about 0. NaN is missing. */
function skewnessOf(residuals: Vector): number {
  let count = 0;
  let second = 0;
  let third = 0;
  for (const value of residuals) {
    if (Number.isNaN(value)) continue;
    count++;
    second += value * value;
    third += value * value * value;
  }
  return (Math.sqrt(count) * Math.abs(third)) / second ** 1.5 || 0;
}

/** Writes what the mean and the nuisance leave of the values. The tested terms play no part. */
function nullResidualsInto(values: Vector, nuisance: Rows, target: Vector): Vector {
  let count = 0;
  let total = 0;
  for (const value of values) {
    if (Number.isNaN(value)) continue;
    count++;
    total += value;
  }
  for (let row = 0; row < values.length; row++) target[row] = values[row] - total / count || 0;
  for (const vector of nuisance) addScaled(target, -dot(target, vector), vector);
  for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) target[row] = NaN;
  return target;
}

/** How many values lie outside a majority that all but agrees, as at the rim of lesions, smoothed or not. Infinity if there is none. */
function untiedCount(values: Vector): number {
  const ascending = values.filter((value) => !Number.isNaN(value)).sort();
  const width = TIE_WIDTH * standardDeviation(ascending);
  let most = 0;
  for (let first = 0; first + most < ascending.length; first++)
    while (ascending[first + most] - ascending[first] < width) most++;
  return 2 * most > ascending.length ? ascending.length - most : Infinity;
}

/** The root mean square over locations, less what chance explains. It takes the whole model's residuals, which a true effect does not skew. */
function usualSkewness(rows: AnyRows, design: TestedDesign, subjects: number): number {
  const sample = new ResidualSample(design, sampleLocations(rows).columns);
  if (sample.size === 0) return 0;
  const squares = sample.residuals.map((residuals) =>
    Math.min(skewnessOf(residuals) ** 2, subjects / FEWEST_IN_TAIL),
  );
  const byChance = (6 / subjects) * (1 + 3 * Math.sqrt(2 * sample.meanCorrelation(6)));
  return Math.sqrt(Math.max(0, mean(squares) - byChance));
}

interface Found {
  locations: number[];
  reason: keyof typeof REASONS;
}

function findSkewed(
  rows: AnyRows,
  design: TestedDesign,
  members: readonly number[][],
  isAsked: boolean,
): Found | undefined {
  const imbalance = designSkewness(design, members);
  const greatest = imbalance * Math.sqrt(members.length / FEWEST_IN_TAIL);
  if (greatest <= (isAsked ? HARMLESS : HARMFUL)) return undefined;

  const isGeneral = isAsked || imbalance * usualSkewness(rows, design, members.length) > HARMFUL;
  const nuisance = design.basis.slice(0, -design.tested.length);
  const reader = new LocationReader(rows);
  const residuals = new Float64Array(rows.length);
  const locations: number[] = [];
  for (let location = 0; location < locationCount(rows); location++) {
    const values = reader.read(location);
    const skewness = imbalance * skewnessOf(nullResidualsInto(values, nuisance, residuals));
    if (isGeneral ? skewness > HARMLESS : skewness > HARMFUL && untiedCount(values) < Infinity)
      locations.push(location);
  }
  return locations.length > 0 ? { locations, reason: isGeneral ? 'skewed' : 'tied' } : undefined;
}

function findSparse(rows: AnyRows): Found | undefined {
  const reader = new LocationReader(rows);
  const locations = range(locationCount(rows)).filter(
    (location) => untiedCount(reader.read(location)) < FEWEST_IN_TAIL,
  );
  return locations.length > 0 ? { locations, reason: 'sparse' } : undefined;
}

/**
 * Finds where sign flips do not hold, and says so. It refuses a test that would have too little left.
 * @param measures Each response's rows, in the design's order.
 * @param subjects Of each of those rows, numbered from 0.
 * @param needsSpread The statistic is extreme wherever one group is all tied, even in a balanced design.
 */
export function screenSkewed(
  measures: readonly AnyRows[],
  subjects: readonly number[],
  { contrast, partition }: PlannedTest,
  { errors: option, needsSpread }: { errors: ErrorsOption; needsSpread?: boolean },
  warn: Warn,
): SkewScreen {
  const errors: ErrorsChoice = { procedure: 'exchangeable' };
  if (option === 'exchangeable') return { errors, skewed: new Set() };
  const design = new TestedDesign(partition);
  const members = positionsByLabel(subjects);
  const found = measures.flatMap(
    (rows) => findSkewed(rows, design, members, option === 'robust') ?? [],
  );
  if (needsSpread) found.push(...measures.flatMap((rows) => findSparse(rows) ?? []));
  const skewed = new Set(found.flatMap(({ locations }) => locations));
  if (skewed.size === 0) return { errors, skewed };

  const size = locationCount(measures[0]);
  const reason = REASONS[found[0].reason];
  const place = `${skewed.size} of ${counted(size, 'location')}`;
  const glm = members.length < subjects.length ? '"glm" on one map a subject' : '"glm"';
  const remedy = `${glm}, which permutes, and has "min-overlap" for lesions`;
  if (size - skewed.size < LEAST_TESTED_SHARE * size)
    throw new NothingToTest(
      `Contrast ${quote(contrast.name)} cannot be tested at ${place}: ${reason}, so sign flips would give p-values that are too small. Use ${remedy}.`,
      'errors',
    );
  warn(
    `Contrast ${quote(contrast.name)} is left untested, with p = 1, at ${place}: ${reason}, so sign flips would give p-values that are too small. To test them, use ${remedy}.`,
  );
  return { errors: { ...errors, untested: { locations: skewed.size, reason } }, skewed };
}
