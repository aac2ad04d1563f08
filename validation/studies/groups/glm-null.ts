// How often each of the glm stage's p-values rejects when there is no effect.
import type { Triple } from '../../../src/domain/grid.js';
import { VoxelDomain } from '../../../src/domain/voxel-domain.js';
import { fitGlm, type FitGlmOptions } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { addScaled, mean, range, scale } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { markedRate, shareAtMost, standardError } from '../../rates.js';
import { brainGrid } from '../../simulator/diffusion/phantom.js';
import { normals, smoothNoise } from '../../simulator/noise.js';
import { checkedRate } from '../../verdict.js';

const REPLICATES = 1000;
const OBSERVATIONS = 24;
const RESAMPLES = 200;
const CORRECTIONS = ['fdr', 'fwe', 'tfce', 'cluster-size', 'cluster-mass'] as const;
const COLUMNS = ['uncorrected', ...CORRECTIONS];
const grid = { ...brainGrid(2), shape: [8, 8, 6] as Triple };
const noise = smoothNoise(VoxelDomain.masked(grid), 4);

interface Scenario {
  options: FitGlmOptions;
  /** Changes the noise of the images, before the nuisance effect is added. */
  alter?(images: Float64Array[], random: Random): void;
  skewed?: boolean;
  observations?: number;
}

const score = { formula: '~ score + age', contrasts: { c: 'score' } };
const group = { formula: '~ group + age', contrasts: { c: 'group' } };
const isPatient = (row: number, { length }: unknown[]): boolean => row < length / 3;

function spreadPatients(images: Float64Array[]): void {
  images.forEach((image, row) => scale(image, isPatient(row, images) ? 3 : 1));
}

function shareWithinPairs(images: Float64Array[], random: Random): void {
  for (let row = 0; row < images.length; row += 2) {
    const shared = noise(normals(random));
    for (const image of images.slice(row, row + 2)) addScaled(image, 1.5, shared);
  }
}

const SCENARIOS: Record<string, Scenario> = {
  't, nuisance correlated at 0.7': { options: score },
  'The same, one tail, skewed noise': { options: { ...score, tail: 'greater' }, skewed: true },
  'F, three sites': { options: { formula: '~ site + age', contrasts: { c: 'site' } } },
  'A mean, by sign flips': { options: { formula: '~ age', contrasts: { c: 'intercept' } } },
  '15% of values missing': {
    options: score,
    alter: (images, random) =>
      images.forEach((image) =>
        image.forEach((_, at) => random.uniform() < 0.15 && (image[at] = NaN)),
      ),
  },
  'An image covariate': { options: { ...score, formula: '~ score + age + density' } },
  'Variance groups: 8 with SD 3, 16 with SD 1': {
    options: { ...group, varianceGroups: 'group' },
    alter: spreadPatients,
  },
  'The same with `p-values: parametric`, not the default': {
    options: { ...group, varianceGroups: 'group', pValues: 'parametric' },
    alter: spreadPatients,
  },
  'Variance groups: 40 with SD 3, 80 with SD 1': {
    options: { ...group, varianceGroups: 'group' },
    alter: spreadPatients,
    observations: 120,
  },
  'Pairs, an effect within them': {
    options: { formula: '~ visit + age + person', contrasts: { c: 'visit' }, blocks: 'person' },
    alter: shareWithinPairs,
  },
  'Pairs, an effect between them': {
    options: { ...group, blocks: 'person' },
    alter: shareWithinPairs,
  },
  'Two contrasts as one family': {
    options: {
      formula: '~ score + group + age',
      contrasts: { c: 'score', d: 'group' },
      acrossContrasts: true,
    },
  },
};

/** The share of voxels that reject uncorrected, then whether each correction rejects anywhere. */
async function replicate(
  { options, alter, skewed, observations = OBSERVATIONS }: Scenario,
  stream: number,
): Promise<number[]> {
  const random = new Random(1, stream);
  const rows = range(observations);
  const age = rows.map((row) => random.normal() + Number(isPatient(row, rows)));
  const covariates = {
    age,
    score: age.map((value) => 0.9 * value + random.normal()),
    group: rows.map((row) => (isPatient(row, rows) ? 'patient' : 'control')),
    site: rows.map((row) => 'abc'[row >> 3]),
    person: rows.map((row) => `p${row >> 1}`),
    visit: rows.map((row) => row % 2),
  };
  const images = rows.map(() =>
    noise(normals(random)).map((value) => (skewed ? Math.exp(0.7 * value) : value)),
  );
  alter?.(images, random);
  const density = options.formula!.includes('density')
    ? rows.map(() => noise(normals(random)))
    : undefined;
  const { contrasts } = await fitGlm(
    {
      ...grid,
      images: images.map((image, row) =>
        image.map((value, at) => value + 2 * age[row] + (density?.[row][at] ?? 0)),
      ),
      covariates,
      imageCovariates: density && { density },
    },
    {
      ...options,
      correction: [...CORRECTIONS],
      clusterThreshold: 2.3,
      resamples: RESAMPLES,
      seed: stream,
      threads: 1,
      device: 'cpu',
    },
  );
  const rejects = CORRECTIONS.map((name) =>
    Number(contrasts.some(({ corrected }) => corrected[name]!.significant > 0)),
  );
  return [shareAtMost(contrasts[0].p, 0.05), ...rejects];
}

export async function glmNullRates(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    const outcomes: number[][] = [];
    for (const index of range(REPLICATES))
      outcomes.push(await replicate(scenario, rows.length * REPLICATES + index));
    rows.push([
      name,
      ...COLUMNS.map((column, at) => {
        const rate = mean(outcomes.map((outcome) => outcome[at]));
        return scenario.options.pValues === 'parametric'
          ? markedRate(rate, REPLICATES)
          : checkedRate({ cell: `${name}: ${column}`, rate, replicates: REPLICATES });
      }),
    ]);
    console.error(rows.at(-1)!.join('  '));
  }
  return [
    `${REPLICATES} studies a row; ${OBSERVATIONS} observations, ${grid.shape.join('×')} voxels of smooth noise, ${RESAMPLES} shuffles, clusters above z = 2.3. Monte Carlo error ${standardError(0.05, REPLICATES).toFixed(3)}.`,
    markdownTable(['Null study', ...COLUMNS], rows),
  ].join('\n\n');
}
