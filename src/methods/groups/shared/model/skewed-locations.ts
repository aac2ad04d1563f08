// Sign flips give a statistic a symmetric null. Where values are skewed, and the groups differ in size
// or spread, its true null is not: a small group that holds none of the long tail has both a low
// mean and a small sandwich variance. Such locations are left untested.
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
  unit,
  type Vector,
} from '../../../../math/vectors.js';
import type { ErrorsChoice, ErrorsOption } from '../../../../stats/errors/procedure.js';
import {
  countPresent,
  ResidualSample,
  sampleLocations,
} from '../../../../stats/errors/residual-sample.js';
import {
  FEWEST_IN_TAIL,
  HARMFUL_SKEWNESS,
  skewnessFromVariances,
  skewnessOf,
  sumOfCubes,
  usualSkewness,
} from '../../../../stats/errors/skewness.js';
import { TestedDesign } from '../../../../stats/errors/tested-design.js';
import type { PlannedTest } from '../../../../stats/glm/plan-tests.js';

/** Of the estimated effect's skewness. */
const HARMLESS = 0.075;
/** Of a location's own skewness, in standard errors. */
const CLEAR_SKEW = 4;
/** In standard deviations. */
const TIE_WIDTH = 0.1;
const FEW_GAPS = 0.1;
const LEAST_TESTED_SHARE = 0.1;

const REASONS = {
  tied: 'most values there are tied, and the design is unbalanced',
  sparse: 'all but a few values there are tied',
  skewed: 'the values there are skewed, and the design is unbalanced',
  unequal: 'the values are skewed, and their variances are unequal',
};

export interface SkewScreen {
  errors: ErrorsChoice;
  /** The locations to leave untested. */
  skewed: ReadonlySet<number>;
}

/**
 * Of the tested direction that has most, whether a subject's errors are independent or all one.
 * @param values A location's, if only the rows that have one count.
 */
function designSkewness(directions: Rows, members: readonly number[][], values?: Vector): number {
  const isSeen = (_: unknown, row: number): boolean => !values || !Number.isNaN(values[row]);
  const ofDirections = directions.map((direction) => {
    const seen = values ? unit(centredOn(direction, isSeen)) : direction;
    if (!seen) return 0;
    const totals = Float64Array.from(members, (rows) => sum(rows.map((row) => seen[row])));
    const ofSubjects = sumOfCubes(totals) / Math.max(1, dot(totals, totals)) ** 1.5;
    return Math.max(Math.abs(sumOfCubes(seen)), Math.abs(ofSubjects));
  });
  return Math.max(0, ...ofDirections);
}

function centredOn(direction: Vector, isSeen: (weight: number, row: number) => boolean): Vector {
  const level = mean(direction.filter(isSeen));
  return direction.map((weight, row) => (isSeen(weight, row) ? weight - level : 0));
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
  const sample = new ResidualSample(design, sampleLocations(rows).columns);
  // The skew of a mean is another matter, of which the study warns.
  const differences = design
    .directions()
    .map((direction) => centredOn(direction, () => true))
    .filter((direction) => dot(direction, direction) > 1e-12);
  if (differences.length === 0) return undefined;
  // A location's own skew cannot pick the safe ones here: it is least where the tail was missed.
  if (skewnessFromVariances(sample) > HARMFUL_SKEWNESS)
    return { locations: range(locationCount(rows)), reason: 'unequal' };
  const ofDesign = designSkewness(differences, members);
  const usual = usualSkewness(sample, members.length);
  const leastImbalance =
    (isAsked ? HARMLESS : HARMFUL_SKEWNESS) / Math.sqrt(members.length / FEWEST_IN_TAIL);

  const reader = new LocationReader(rows);
  const residuals = new Float64Array(rows.length);
  const locations: number[] = [];
  let reason: Found['reason'] = 'tied';
  for (let location = 0; location < locationCount(rows); location++) {
    const values = reader.read(location);
    const seen = countPresent(values);
    const isGappy = seen < (1 - FEW_GAPS) * values.length;
    const imbalance = Math.max(
      ofDesign,
      isGappy ? designSkewness(differences, members, values) : 0,
    );
    if (imbalance <= leastImbalance) continue;
    const skewness = Math.abs(skewnessOf(nullResidualsInto(values, design.nuisance, residuals)));
    // The usual skewness says little of locations with many gaps, which are not sampled.
    const isSkewed =
      isAsked ||
      imbalance * usual > HARMFUL_SKEWNESS ||
      (imbalance > ofDesign + HARMLESS && skewness > CLEAR_SKEW * Math.sqrt(6 / seen));
    const isLeftOut = isSkewed
      ? imbalance * skewness > HARMLESS
      : imbalance * skewness > HARMFUL_SKEWNESS && untiedCount(values) < Infinity;
    if (!isLeftOut) continue;
    locations.push(location);
    if (isSkewed) reason = 'skewed';
  }
  return locations.length > 0 ? { locations, reason } : undefined;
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
  const reason = [...new Set(found.map((each) => REASONS[each.reason]))].join('; or ');
  const place = `${skewed.size} of ${counted(size, 'location')}`;
  const glm = members.length < subjects.length ? '"glm" on one map a subject' : '"glm"';
  const isTied = found.some((each) => each.reason === 'tied' || each.reason === 'sparse');
  const remedy = `${glm}, which permutes${isTied ? ', and has "min-overlap" for lesions' : ''}`;
  if (size - skewed.size < LEAST_TESTED_SHARE * size)
    throw new NothingToTest(
      `Contrast ${quote(contrast.name)} cannot be tested at ${place}: ${reason}, so this stage's p-values would be too small. Use ${remedy}, or leave it out of "contrasts".`,
      'errors',
    );
  warn(
    `Contrast ${quote(contrast.name)} is left untested, with p = 1, at ${place}: ${reason}, so this stage's p-values would be too small. A strong effect in a small group looks the same. To test them, use ${remedy}.`,
  );
  return { errors: { ...errors, untested: { locations: skewed.size, reason } }, skewed };
}
