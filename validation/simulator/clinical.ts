// Tables without images: covariates with gaps (Shi 2008), and two readings of an event (Cornea 2014).
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { writeTable } from '../../src/index.js';
import { logUpperNormal } from '../../src/math/probability/distributions.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { logistic } from '../../src/methods/clinical/survival-agreement/model/mixture.js';
import { poisson } from './prediction/features.js';

export interface GappyDesign {
  n?: number;
  family?: 'gaussian' | 'binomial' | 'poisson';
  /** Added to the predictor 1 + x + z, which for classes and counts is halved. */
  extra?(x: number, z: number): number;
  /** The chance that z is missing. */
  gap(x: number, y: number): number;
}

function columnsOf<Name extends string>(rows: Record<Name, number>[]): Record<Name, number[]> {
  return Object.fromEntries(
    Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name as Name])]),
  ) as Record<Name, number[]>;
}

export function gappyStudy(
  { n = 100, family = 'gaussian', extra, gap }: GappyDesign,
  random: Random,
): Record<'x' | 'y' | 'z', number[]> {
  return columnsOf(
    range(n).map(() => {
      const x = random.normal();
      const z = random.normal();
      const level = 1 + x + z + (extra?.(x, z) ?? 0);
      const y =
        family === 'gaussian'
          ? level + random.normal()
          : family === 'poisson'
            ? poisson(Math.exp(level / 2), random)
            : Number(random.uniform() < logistic(level / 2));
      return { x, y, z: random.uniform() < gap(x, y) ? NaN : z };
    }),
  );
}

/** In the order of the stage's parameters. */
export const AGREEMENT = [0.6, 0.9, 1.5, 1.35, 1.2, 1.4, 1.3, 0.5];
export const READINGS = {
  centralTime: 'tc',
  centralEvent: 'ec',
  localTime: 'tl',
  localEvent: 'el',
};

/** The local event censors the central reading. */
export function readingStudy(
  n: number,
  random: Random,
  share = AGREEMENT[0],
): Record<'tc' | 'ec' | 'tl' | 'el', number[]> {
  const weibull = (z: number, rate: number, shape: number): number =>
    (-logUpperNormal(z)) ** (1 / shape) / rate;
  return columnsOf(
    range(n).map(() => {
      const z = random.normal();
      const other = random.normal();
      const end = Math.min(3, weibull(random.normal(), 0.75, 1.1));
      const tied = random.uniform() < share && weibull(z, 0.9, 1.5);
      const central = tied || weibull(z, 1.35, 1.2);
      const local = tied || weibull(0.5 * z + Math.sqrt(0.75) * other, 1.4, 1.3);
      const tl = Math.min(local, end);
      return { tc: Math.min(central, tl), ec: Number(central <= tl), tl, el: Number(local <= end) };
    }),
  );
}

export async function writeClinicalSamples(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  const random = new Random(9);
  const idOf = (row: number): string => `sub-${String(row + 1).padStart(3, '0')}`;
  const markers = range(150).map((row) => {
    const age = 70 + 6 * random.normal();
    const carrier = random.uniform() < 0.35;
    const amyloid = 1.1 + 0.01 * (age - 70) + 0.2 * Number(carrier) + 0.15 * random.normal();
    const volume =
      8 - 0.03 * (age - 70) - 1.2 * amyloid + 0.35 * random.normal() + (row === 41 ? 2 : 0);
    return [
      idOf(row),
      age.toFixed(1),
      random.uniform() < logistic((age - 76) / 6) ? undefined : amyloid.toFixed(3),
      random.uniform() < 0.12 ? undefined : carrier ? 'yes' : 'no',
      volume.toFixed(2),
    ];
  });
  await writeTable(
    join(folder, 'markers.tsv'),
    ['participant_id', 'age', 'amyloid', 'carrier', 'volume'],
    markers,
  );
  const readings = (['control', 'treated'] as const).flatMap((arm, which) => {
    const { tc, ec, tl, el } = readingStudy(150, random, which ? 0.4 : 0.6);
    return range(150).map((row) => [
      idOf(150 * which + row),
      arm,
      Math.ceil(365 * tc[row]),
      ec[row],
      Math.ceil(365 * tl[row]),
      el[row],
    ]);
  });
  await writeTable(
    join(folder, 'readings.tsv'),
    ['participant_id', 'arm', 'central_days', 'central', 'local_days', 'local'],
    readings,
  );
}
