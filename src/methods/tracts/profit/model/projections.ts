// Reduces one tract's repeated profiles to a few series in time (Koner, Park and Staicu 2021).
import { InputError } from '../../../../common/errors.js';
import { nodeShares } from '../../../../domain/tract.js';
import { innerProducts, type Rows } from '../../../../math/matrices.js';
import { addScaled, labelDistinct, argmin, positionsByLabel } from '../../../../math/vectors.js';
import { whitener } from '../../../../stats/mixed/random-effects.js';
import { type Directions, findDirections, meanSurface } from './directions.js';
import { fillGaps } from './gaps.js';
import { type TimeColumns, timeColumns, TimeModel } from './time-model.js';
import {
  componentFunctions,
  fitVisitCovariance,
  lineFunctions,
  type VisitCovariance,
} from './visit-covariance.js';

export interface Visits {
  times: Float64Array;
  /** Each scan's subject, among the study's `unitCount`. */
  units: Int32Array;
  unitCount: number;
  /** [column][scan]. An intercept is added. */
  covariates: Rows;
}

export interface ProjectionSettings {
  varianceShare: number;
  visitCovariance: 'auto' | 'components' | 'slopes';
  /**
   * Estimate that covariance with no change fitted. Flips need this: it is then the same in each,
   * while residuals about the trend give weights that favour the observed signs.
   */
  isUnderNull: boolean;
}

/** The profiles' scores on one direction. */
export interface Series {
  scores: Float64Array;
  covariance: VisitCovariance & { kind: 'components' | 'slopes' };
  /** The paper's spline model, its columns and the scores, all whitened. */
  model: TimeModel;
  columns: TimeColumns;
  white: Float64Array;
}

export interface Projections extends Directions {
  /** [shown time][node]. */
  mean: Rows;
  /** The cubic spline, unweighted. */
  smoother: TimeModel;
  series: Series[];
  /** The first time, and the time from there to the last. */
  start: number;
  span: number;
}

export const FEWEST_FOLLOWED = 6;

/** How many subjects were scanned at different times. */
export function countFollowed({ times, units }: Pick<Visits, 'times' | 'units'>): number {
  const last = new Map(Array.from(units, (unit, scan) => [unit, times[scan]]));
  return new Set(units.filter((unit, scan) => times[scan] !== last.get(unit))).size;
}

function less(values: Float64Array, fitted: Float64Array): Float64Array {
  const rest = values.slice();
  addScaled(rest, -1, fitted);
  return rest;
}

export function whitenColumns(
  { scans, covariates, line, splines }: TimeColumns,
  whiten: (values: Float64Array) => Float64Array,
): TimeColumns {
  return {
    scans,
    covariates: covariates.map(whiten),
    line: whiten(line),
    splines: splines.map(whiten),
  };
}

/** @param profiles [scan][node]. NaN is missing, but every scan and node has some value. */
export function projectProfiles(
  profiles: Rows,
  positions: Float64Array,
  visits: Visits,
  { varianceShare, visitCovariance, isUnderNull }: ProjectionSettings,
): Projections {
  if (countFollowed(visits) < FEWEST_FOLLOWED)
    throw new InputError(`Fewer than ${FEWEST_FOLLOWED} subjects have it at two different times.`);
  const start = visits.times.reduce((least, time) => Math.min(least, time));
  const span = visits.times.reduce((most, time) => Math.max(most, time)) - start;
  const times = visits.times.map((time) => (time - start) / span);
  const subjects = positionsByLabel(labelDistinct([...visits.units])).map((unitScans) =>
    Int32Array.from(unitScans),
  );
  const smoother = new TimeModel(timeColumns(times, visits.covariates, 'cubic'));
  const filled = fillGaps(profiles, positions, smoother.nuisance);
  const mean = meanSurface(filled, positions, smoother);
  const directions = findDirections(
    profiles.map((profile, scan) => less(profile, mean[scan])),
    positions,
    varianceShare,
  );

  const plain = timeColumns(times, visits.covariates, 'broken-line');
  const kinds =
    visitCovariance === 'auto' ? (['slopes', 'components'] as const) : [visitCovariance];
  const describe = (scores: Float64Array): Series => {
    const residuals = isUnderNull
      ? smoother.withoutCovariates(scores)
      : less(scores, smoother.fit(scores));
    const fits = kinds.map((kind) => {
      const functions =
        kind === 'slopes' ? lineFunctions(times) : componentFunctions(residuals, times, subjects);
      return { ...fitVisitCovariance(residuals, functions, subjects), kind };
    });
    const covariance = fits[argmin(fits.map(({ criterion }) => criterion))];
    const whiten = whitener(covariance, subjects);
    const columns = whitenColumns(plain, whiten);
    return { scores, covariance, columns, model: new TimeModel(columns), white: whiten(scores) };
  };
  const shares = nodeShares(positions);
  const weights = directions.functions.map((eigenfunction) =>
    eigenfunction.map((value, node) => value * shares[node]),
  );
  return {
    ...directions,
    mean: mean.slice(times.length),
    smoother,
    start,
    span,
    series: innerProducts(weights, filled).map(describe),
  };
}
