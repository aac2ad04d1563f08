// MARM beside the plain GLM, for a sharp effect planted in real maps that are more or less smooth.
import { fitGlm, fitMarm } from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { mean, range, standardDeviation } from '../../src/math/vectors.js';
import type { Smoothness } from '../../src/methods/groups/shared/model/adaptive-smoothing/smoothness.js';
import { markdownTable } from '../markdown.js';
import { maskOf, outwards } from './adaptive-designs.js';
import { hasData, NO_DATA, type Pool, type PoolName, poolOf } from './data.js';
import { twoGroups } from './designs.js';

const STUDIES = 100;
const RESAMPLES = 100;
const MOST_LOCATIONS = 150;
const EFFECT_SHARE = 0.2;
/** The expected t at each location of the effect. */
const EFFECT = 2.5;

interface Source {
  name: string;
  data: PoolName;
  /** In each group. */
  subjects: number;
  /** Keeps every so many voxels along each axis, which makes the maps rougher. */
  step?: number;
}

const SOURCES: Source[] = [
  { name: 'Pain contrasts, 24 mm apart', data: 'pain', subjects: 10, step: 2 },
  { name: 'Callosum, every 8th pixel', data: 'callosum', subjects: 14, step: 4 },
  { name: 'Pain contrasts, 12 mm apart', data: 'pain', subjects: 10 },
  { name: 'Callosum, every 4th pixel', data: 'callosum', subjects: 14, step: 2 },
  { name: 'Callosum, every 2nd pixel', data: 'callosum', subjects: 14 },
  { name: 'Thalamic thickness', data: 'thalamus', subjects: 20 },
  { name: 'Callosal FA profiles', data: 'ms', subjects: 20 },
];

function coarser({ rows, space: { shape, mask } }: Pool, step: number): Pool {
  const [width, height] = shape!;
  const kept = range(rows[0].length).filter((at) =>
    [at % width, Math.floor(at / width) % height, Math.floor(at / width / height)].every(
      (place) => place % step === 0,
    ),
  );
  const pick = (values: ArrayLike<number>): Float64Array =>
    Float64Array.from(kept, (at) => values[at]);
  return {
    rows: rows.map(pick),
    space: { shape: shape!.map((side) => Math.ceil(side / step)), mask: mask && pick(mask) },
  };
}

async function sourceRow({ name, data, subjects, step }: Source): Promise<string[]> {
  const pool = step ? coarser(await poolOf(data), step) : await poolOf(data);
  const patch = outwards(pool).slice(0, MOST_LOCATIONS);
  const planted = patch.slice(0, Math.round(EFFECT_SHARE * patch.length));
  const heights = planted.map(
    (at) => EFFECT * Math.sqrt(2 / subjects) * standardDeviation(pool.rows.map((row) => row[at])),
  );
  const correlations: number[] = [];
  const found: number[][] = [[], []];
  for (const turn of range(STUDIES)) {
    const { images, covariates, tested } = twoGroups(subjects, subjects)(
      pool,
      new Random(21, turn),
    );
    images.forEach((image, row) =>
      planted.forEach((at, place) => (image[at] += heights[place] * tested[row])),
    );
    const arrays = { ...pool.space, mask: maskOf(pool, patch), images, covariates };
    const options = {
      formula: '~ group',
      contrasts: 'group',
      correction: 'fwe' as const,
      resamples: RESAMPLES,
      seed: turn + 1,
      threads: 1,
    };
    const fits = [await fitGlm(arrays, options), await fitMarm(arrays, options)];
    fits.forEach(({ contrasts: [{ corrected }] }, method) =>
      found[method].push(mean(planted.map((at) => Number(corrected.fwe!.p[at] <= 0.05)))),
    );
    correlations.push(
      (fits[1].contrasts[0].smoothing as unknown as Smoothness).neighbour_correlation,
    );
  }
  const percent = (values: number[]): string => `${(100 * mean(values)).toFixed(0)}%`;
  const row = [
    name,
    String(patch.length),
    mean(correlations).toFixed(2),
    ...found.map((shares) => percent(shares.map(Math.sign))),
    ...found.map(percent),
  ];
  console.error(row.join('  '));
  return row;
}

export async function marmPowerOnRealNoise(): Promise<string> {
  if (!hasData()) return NO_DATA;
  const rows = [];
  for (const source of SOURCES) rows.push(await sourceRow(source));
  const columns = [
    'Data',
    'Locations',
    "Neighbours' correlation",
    'Any found: GLM',
    'MARM',
    'Share found: GLM',
    'MARM',
  ];
  return `${STUDIES} studies a row, ${RESAMPLES} resamples.\n\n${markdownTable(columns, rows)}`;
}
