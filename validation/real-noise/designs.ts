// Null studies: scans drawn from a pool of real ones, with labels that are made up.
import type { FieldArrays } from '../../src/index.js';
import { centreOf, type Rows } from '../../src/math/matrices.js';
import type { Random } from '../../src/math/probability/random.js';
import { mean, positionsByLabel, range, standardDeviation } from '../../src/math/vectors.js';
import type { Pool } from './data.js';

export interface NullStudy {
  images: Rows;
  covariates: NonNullable<FieldArrays['covariates']>;
  formula: string;
  contrast: string;
  /** The regressor along which an effect is planted. */
  tested: number[];
  /** The column that says which rows go together. */
  subject?: string;
}

export type Design = (pool: Pool, random: Random) => NullStudy;

function draw(count: number, among: number, random: Random): number[] {
  if (count > among) throw new Error(`The pool has only ${among} of the ${count} that are wanted.`);
  return random.permutation(among).slice(0, count);
}

const centres = new WeakMap<Rows, Float64Array>();

/** Multiplies each scan's departure from the pool's mean, which keeps the null hypothesis true. */
function scaled(
  { rows }: Pool,
  scans: number[],
  factor: (row: number, location: number) => number,
): Rows {
  if (!centres.has(rows)) centres.set(rows, centreOf(rows));
  const centre = centres.get(rows)!;
  return scans.map((scan, row) => {
    const values = rows[scan].slice();
    for (let at = 0; at < values.length; at++) {
      const multiple = factor(row, at);
      if (multiple !== 1) values[at] = centre[at] + multiple * (values[at] - centre[at]);
    }
    return values;
  });
}

const labels = (flags: number[]): string[] => flags.map((flag) => (flag ? 'patient' : 'control'));

/**
 * @param ratio Multiplies the first group's noise.
 * @param everyNth At only one run of 20 locations in so many.
 */
export function twoGroups(first: number, second: number, ratio = 1, everyNth = 1): Design {
  return (pool, random) => {
    const tested = range(first + second).map((row) => Number(row < first));
    const images = scaled(pool, draw(first + second, pool.rows.length, random), (row, at) =>
      tested[row] && Math.floor(at / 20) % everyNth === 0 ? ratio : 1,
    );
    return {
      images,
      covariates: { group: labels(tested) },
      formula: '~ group',
      contrast: 'group',
      tested,
    };
  };
}

/** An F test, in which the smallest group's noise is multiplied. */
export function threeGroups(sizes: number[], ratio: number): Design {
  return (pool, random) => {
    const group = sizes.flatMap((size, at) => range(size).map(() => 'abc'[at]));
    const tested = group.map((level) => Number(level === 'a'));
    const images = scaled(pool, draw(group.length, pool.rows.length, random), (row) =>
      tested[row] ? ratio : 1,
    );
    return { images, covariates: { group }, formula: '~ group', contrast: 'group', tested };
  };
}

/** A log-normal covariate. Over two standard deviations of its logarithm the noise grows by `ratio`. */
export function skewedCovariate(count: number, ratio = 1): Design {
  return (pool, random) => {
    const logs = range(count).map(() => random.normal());
    const dose = logs.map((log) => Math.exp(0.8 * log));
    const images = scaled(
      pool,
      draw(count, pool.rows.length, random),
      (row) => ratio ** (logs[row] / 2),
    );
    return { images, covariates: { dose }, formula: '~ dose', contrast: 'dose', tested: dose };
  };
}

/** The pool's own sites. The smallest has its noise multiplied, and half of its people are patients, against a tenth elsewhere. */
export function sites(count: number, ratio: number): Design {
  return (pool, random) => {
    const scans = draw(count, pool.rows.length, random);
    const site = scans.map((scan) => pool.sites![scan]);
    const sizeOf = (name: string): number => pool.sites!.filter((other) => other === name).length;
    const [smallest] = [...new Set(pool.sites)].sort(
      (first, second) => sizeOf(first) - sizeOf(second),
    );
    const tested = site.map((name) => Number(random.uniform() < (name === smallest ? 0.5 : 0.1)));
    const images = scaled(pool, scans, (row) => (site[row] === smallest ? ratio : 1));
    return {
      images,
      covariates: { site, group: labels(tested) },
      formula: '~ site + group',
      contrast: 'group',
      tested,
    };
  };
}

/** Whole subjects or families are labelled. With `slopes`, the groups' change over time is compared. */
export function units(first: number, second: number, slopes = false): Design {
  return (pool, random) => {
    const members = positionsByLabel(pool.units!).filter(({ length }) => !slopes || length > 1);
    const chosen = draw(first + second, members.length, random).map((unit) => members[unit]);
    const scans = chosen.flat();
    const unit = chosen.flatMap((rows, at) => rows.map(() => at));
    const flags = unit.map((at) => Number(at < first));
    const covariates = { group: labels(flags), unit: unit.map((at) => `u${at}`) };
    const study = { images: scans.map((scan) => pool.rows[scan].slice()), subject: 'unit' };
    if (!slopes)
      return { ...study, covariates, formula: '~ group', contrast: 'group', tested: flags };
    const years = scans.map((scan) => pool.times![scan]);
    const change = years.map((time, row) => time * flags[row]);
    return {
      ...study,
      covariates: { ...covariates, years, change },
      formula: '~ unit + years + change',
      contrast: 'change',
      tested: change,
    };
  };
}

/** Adds to a run of a fortieth of the locations an effect whose expected t is about `size`, were rows independent. */
export function plantEffect(
  { images, tested }: NullStudy,
  { rows, space }: Pool,
  size: number,
): void {
  const spreads = rows[0].map((_, at) => standardDeviation(rows.map((row) => row[at])));
  const inside = range(spreads.length).filter((at) => spreads[at] > 0 && (space.mask?.[at] ?? 1));
  const start = Math.floor(inside.length / 2);
  const centre = mean(tested);
  const length = Math.hypot(...tested.map((value) => value - centre));
  for (const at of inside.slice(start, start + Math.ceil(inside.length / 40)))
    images.forEach((image, row) => (image[at] += (size * spreads[at] * tested[row]) / length));
}
