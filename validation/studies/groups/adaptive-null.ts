// How often the bootstrap p-values of marm, gee and magee reject when there is no effect.
import type { Triple } from '../../../src/domain/grid.js';
import { VoxelDomain } from '../../../src/domain/voxel-domain.js';
import {
  type FieldFit,
  fitGee,
  fitMagee,
  type FitMageeOptions,
  fitMarm,
  type FitMarmOptions,
} from '../../../src/index.js';
import { logUpperNormal } from '../../../src/math/probability/distributions.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { markedRate, shareAtMost, standardError } from '../../rates.js';
import { brainGrid } from '../../simulator/diffusion/phantom.js';
import { correlatedVisits, visitSchedule } from '../../simulator/longitudinal.js';
import { normals, smoothNoise } from '../../simulator/noise.js';
import { sphere } from '../../simulator/sphere.js';
import { checkedRate } from '../../verdict.js';

const REPLICATES = 500;
const RESAMPLES = 100;
const COLUMNS = ['nominal', 'uncorrected', 'fwe', 'tfce'];
const grid = { ...brainGrid(2), shape: [7, 7, 5] as Triple };
const domain = VoxelDomain.masked(grid);
const smooth = smoothNoise(domain, 4);
const white = (random: Random, length = domain.size): Float64Array =>
  Float64Array.from({ length }, normals(random));
const shared = (seed: number) => ({
  correction: ['fwe' as const, 'tfce' as const],
  resamples: RESAMPLES,
  seed,
  threads: 1,
  device: 'cpu' as const,
});

/** One subject's image, given the nuisance effect and whether they are in the smaller group. */
type Draw = (random: Random, nuisance: number, isPatient: boolean) => Float64Array;
type Study = (random: Random, seed: number) => Promise<FieldFit>;

const NOISES = {
  independent: (random, nuisance) => white(random).map((value) => nuisance + value),
  smooth: (random, nuisance) => smooth(normals(random)).map((value) => nuisance + value),
  skewed: (random, nuisance) => white(random).map((value) => nuisance + Math.exp(0.7 * value)),
  'group-dependent': (random, nuisance, isPatient) =>
    white(random).map((value) => nuisance + (isPatient ? 2 : 1) * value),
} satisfies Record<string, Draw>;

function marmStudy(
  count: number,
  draw: Draw,
  options: FitMarmOptions = {},
  { responses = 1, space = grid as object } = {},
): Study {
  return (random, seed) => {
    const group = range(count).map((row) => Number(row < 0.4 * count));
    const age = group.map((membership) => random.normal() + 0.5 * membership);
    const measures = range(responses).map((index) => [
      `m${index}`,
      group.map((membership, row) => draw(random, 0.5 * age[row], membership === 1)),
    ]);
    return fitMarm(
      { ...space, measures: Object.fromEntries(measures), covariates: { group, age } },
      { formula: '~ group + age', contrasts: { c: 'group' }, ...shared(seed), ...options },
    );
  };
}

function visitStudy(
  count: number,
  term: string,
  fit: typeof fitMagee,
  options: FitMageeOptions = {},
): Study {
  return (random, seed) => {
    const schedule = visitSchedule(count, random);
    const other = term === 'time' ? schedule.group : schedule.time;
    const images = correlatedVisits(schedule, () => white(random)).map((scan, row) =>
      scan.map((value) => 1 + other[row] + value),
    );
    return fit(
      { ...grid, images, covariates: { ...schedule } },
      {
        formula: '~ time + group',
        contrasts: { c: term },
        subject: 'subject',
        time: 'time',
        ...shared(seed),
        ...options,
      },
    );
  };
}

const poisson = (rate: number, random: Random): number => {
  let count = 0;
  for (let wait = -Math.log(random.uniform()); wait < rate; wait -= Math.log(random.uniform()))
    count++;
  return count;
};
const each =
  (value: (random: Random, nuisance: number) => number): Draw =>
  (random, nuisance) =>
    Float64Array.from({ length: domain.size }, () => value(random, nuisance));

async function ratesOf(studies: [string, Study][], firstStream: number): Promise<string> {
  const rows: string[][] = [];
  for (const [name, study] of studies) {
    const outcomes: number[][] = [];
    for (const index of range(REPLICATES)) {
      const stream = (firstStream + rows.length) * REPLICATES + index;
      const [{ p, z, statistic, corrected }] = (await study(new Random(2, stream), stream))
        .contrasts;
      const nominal = z.map((value) =>
        statistic === 't'
          ? 2 * Math.exp(logUpperNormal(Math.abs(value)))
          : Math.exp(logUpperNormal(value)),
      );
      outcomes.push([
        shareAtMost(nominal, 0.05),
        shareAtMost(p, 0.05),
        ...[corrected.fwe!, corrected.tfce!].map(({ significant }) => Number(significant > 0)),
      ]);
    }
    rows.push([
      name,
      ...COLUMNS.map((column, at) => {
        const rate = mean(outcomes.map((outcome) => outcome[at]));
        return column === 'nominal'
          ? markedRate(rate, REPLICATES)
          : checkedRate({ cell: `${name}: ${column}`, rate, replicates: REPLICATES });
      }),
    ]);
    console.error(rows.at(-1)!.join('  '));
  }
  const method = `${REPLICATES} studies a row, ${grid.shape.join('×')} voxels, ${RESAMPLES} resamples. Monte Carlo error ${standardError(0.05, REPLICATES).toFixed(3)}.`;
  return `${method}\n\n${markdownTable(['Null study', ...COLUMNS], rows)}`;
}

export function marmNullRates(): Promise<string> {
  return ratesOf(
    [20, 60].flatMap((count) =>
      Object.entries(NOISES).map(([name, draw]): [string, Study] => [
        `n = ${count}, ${name} noise`,
        marmStudy(count, draw),
      ]),
    ),
    0,
  );
}

export function marmVariantRates(): Promise<string> {
  const { independent } = NOISES;
  return ratesOf(
    [
      ['thesis preset', marmStudy(30, independent, { preset: 'thesis' })],
      ['conservative preset', marmStudy(30, independent, { preset: 'conservative' })],
      ['stopping', marmStudy(30, independent, { stopping: true })],
      ['only the tested coefficient', marmStudy(30, independent, { coefficients: 'tested' })],
      [
        '10% of values missing',
        marmStudy(
          30,
          each((random, nuisance) => (random.uniform() < 0.1 ? NaN : nuisance + random.normal())),
        ),
      ],
      ['two responses', marmStudy(30, independent, {}, { responses: 2 })],
      [
        'a mesh of 162 vertices',
        marmStudy(
          30,
          (random, nuisance) => white(random, 162).map((value) => nuisance + value),
          {},
          { space: { surface: sphere(2, 30) } },
        ),
      ],
      [
        'binomial',
        marmStudy(
          30,
          each((random, nuisance) => Number(random.uniform() < 1 / (1 + Math.exp(-nuisance)))),
          { family: 'binomial' },
        ),
      ],
      [
        'probit',
        marmStudy(
          30,
          each((random, nuisance) => Number(random.normal() < nuisance)),
          { family: 'probit' },
        ),
      ],
      [
        'poisson',
        marmStudy(
          30,
          each((random, nuisance) => poisson(3 * Math.exp(nuisance), random)),
          { family: 'poisson' },
        ),
      ],
      [
        'gamma',
        marmStudy(
          30,
          each(
            (random, nuisance) =>
              -Math.exp(nuisance) *
              Math.log(random.uniform() * random.uniform() * random.uniform()),
          ),
          { family: 'gamma' },
        ),
      ],
    ],
    10,
  );
}

export function visitNullRates(): Promise<string> {
  return ratesOf(
    [
      ['gee, n = 20, group', visitStudy(20, 'group', fitGee)],
      [
        'gee, n = 20, time, unstructured',
        visitStudy(20, 'time', fitGee, { correlation: 'unstructured' }),
      ],
      ['magee, n = 20, group', visitStudy(20, 'group', fitMagee)],
      ['magee, n = 20, time, AR(1)', visitStudy(20, 'time', fitMagee, { correlation: 'ar1' })],
      ['magee, n = 60, time', visitStudy(60, 'time', fitMagee)],
      ['magee, n = 20, time, score test', visitStudy(20, 'time', fitMagee, { test: 'score' })],
      [
        'magee, n = 20, group, signed ranks',
        visitStudy(20, 'group', fitMagee, { similarity: 'signed-rank' }),
      ],
    ],
    30,
  );
}
