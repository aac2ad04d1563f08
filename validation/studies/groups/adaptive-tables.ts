// The simulations of Li (2009), Tables 3.1, 3.2 and 4.1, on a flat unit grid.
import { fitMagee, fitMarm } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { shareAtMost } from '../../rates.js';
import { correlatedVisits, visitSchedule } from '../../simulator/longitudinal.js';
import { normals } from '../../simulator/noise.js';

const SIDE = 28;
const REPLICATES = 200;
const shape = [SIDE, SIDE];
const radii = Float64Array.from(range(SIDE * SIDE), (at) =>
  Math.hypot((at % SIDE) - SIDE / 2, Math.floor(at / SIDE) - SIDE / 2),
);
const discs = radii.map((radius) => (radius <= 3 ? 2 : radius <= 5 ? 1 : 0));
/** Clear of the discs and of the grid's edge. */
const outside = (map: Float64Array): Float64Array =>
  map.filter((_, at) => radii[at] > 8 && radii[at] < 11);
const white = (random: Random): Float64Array => Float64Array.from(radii, normals(random));
const OPTIONS = { resamples: 0, scaleMaps: true, threads: 1 };

/** The root mean square error and the mean standard error at scales 0 and 5, then their ratios. */
function errorCells(fits: Record<string, Float64Array>[], truth: number): string[] {
  const [first, last] = [0, 5].map((scale) => ({
    error: Math.sqrt(
      mean(
        fits.map((maps) =>
          mean(outside(maps[`effect_scale${scale}`]).map((value) => (value - truth) ** 2)),
        ),
      ),
    ),
    claimed: mean(fits.map((maps) => mean(outside(maps[`se_scale${scale}`])))),
  }));
  return [
    first.error,
    first.claimed,
    last.error,
    last.claimed,
    last.claimed / first.claimed,
    last.error / last.claimed,
  ].map((value) => value.toFixed(3));
}

export async function adaptiveErrors(): Promise<string> {
  const rows: string[][] = [];
  for (const preset of ['thesis', 'conservative'] as const) {
    const fits = [];
    for (const random of range(REPLICATES).map((stream) => new Random(3, stream))) {
      const group = range(60).map(() => Number(random.uniform() < 0.5));
      const age = range(60).map(() => random.uniform());
      const images = group.map((own) => white(random).map((value, at) => value + own * discs[at]));
      fits.push(
        (
          await fitMarm(
            { shape, images, covariates: { group, age } },
            { formula: '~ group + age', contrasts: { c: 'group' }, preset, ...OPTIONS },
          )
        ).contrasts[0].maps!,
      );
    }
    rows.push([`3.1: marm, n = 60, ${preset}`, ...errorCells(fits, 0), '0.275, 1.06']);
  }
  const published = {
    50: ['0.083; 0.28, 1.04', '0.248; 0.27, 1.07'],
    80: ['0.063; 0.27, 1.03', '0.200; 0.28, 1.04'],
  };
  for (const count of [50, 80] as const) {
    const fits: Record<string, Float64Array>[][] = [[], []];
    for (const random of range(REPLICATES / 4).map((stream) => new Random(count, stream))) {
      const schedule = visitSchedule(count, random);
      const images = correlatedVisits(schedule, () => white(random)).map((scan, row) =>
        scan.map((value, at) => value + 1 + schedule.time[row] * discs[at] + schedule.group[row]),
      );
      const { contrasts } = await fitMagee(
        { shape, images, covariates: { ...schedule } },
        {
          formula: '~ time + group',
          subject: 'subject',
          time: 'time',
          correlation: 'ar1',
          sandwich: 'plain',
          ...OPTIONS,
        },
      );
      contrasts.forEach(({ maps }, term) => fits[term].push(maps!));
    }
    ['time', 'group'].forEach((term, at) =>
      rows.push([
        `4.1: magee, n = ${count}, ${term}`,
        ...errorCells(fits[at], at),
        published[count][at],
      ]),
    );
  }
  const columns = [
    'Table',
    'Error 0',
    'SE 0',
    'Error 5',
    'SE 5',
    'SE 5 / SE 0',
    'Error 5 / SE 5',
    'Published (SE 0; the two ratios)',
  ];
  return `${REPLICATES} studies a row for marm and ${REPLICATES / 4} for magee, at ${outside(radii).length} locations away from the effect.\n\n${markdownTable(columns, rows)}`;
}

export async function bivariatePower(): Promise<string> {
  const rows: string[][] = [];
  for (const scales of [0, 5]) {
    const rates: number[][] = [];
    for (const random of range(REPLICATES / 2).map((stream) => new Random(4, stream))) {
      const group = range(60).map((row) => row % 2);
      const age = range(60).map(() => random.uniform());
      const measures = {
        a: group.map((own) =>
          white(random).map((value, at) => value + 0.6 * own * Number(discs[at] > 0)),
        ),
        b: group.map(() => white(random)),
      };
      const [{ p }] = (
        await fitMarm(
          { shape, measures, covariates: { group, age } },
          { formula: '~ group + age', contrasts: { c: 'group' }, scales, resamples: 0, threads: 1 },
        )
      ).contrasts;
      rates.push([
        shareAtMost(
          p.filter((_, at) => discs[at] > 0),
          0.05,
        ),
        shareAtMost(outside(p), 0.05),
      ]);
    }
    rows.push([
      String(scales),
      ...range(2).map((column) => mean(rates.map((own) => own[column])).toFixed(3)),
      scales === 0 ? '0.654, 0.076' : '0.975, 0.077',
    ]);
  }
  return `${REPLICATES / 2} studies a row.\n\n${markdownTable(['Scale', 'Power', 'Size', 'Published'], rows)}`;
}
