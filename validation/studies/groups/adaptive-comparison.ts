// MARM beside the plain GLM and beside smoothing with TFCE, each at a family-wise error of 0.05.
import type { Triple } from '../../../src/domain/grid.js';
import { VoxelDomain } from '../../../src/domain/voxel-domain.js';
import { type FieldArrays, type FieldFit, fitGlm, fitMarm } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { markdownTable } from '../../markdown.js';
import { shareAtMost } from '../../rates.js';
import { brainGrid, mapOver } from '../../simulator/diffusion/phantom.js';
import { normals, smoothNoise } from '../../simulator/noise.js';

const REPLICATES = 30;
const SUBJECTS = 40;
const HEIGHT = 0.8;
const grid = { ...brainGrid(2), shape: [20, 20, 8] as Triple };
const domain = VoxelDomain.masked(grid);
const centre = domain.position(10 + 20 * 10);
/** In voxels, from the axis of a cylinder through all slices. */
const radii = mapOver(domain, ([x, y]) => Math.hypot(x - centre[0], y - centre[1]) / 2);
const EDGE = 5;

const EFFECTS = {
  sharp: radii.map((radius) => (radius <= EDGE ? HEIGHT : 0)),
  gradual: radii.map((radius) =>
    radius <= EDGE ? 1.5 * HEIGHT * Math.cos((Math.PI * radius) / (2 * (EDGE + 0.5))) ** 2 : 0,
  ),
};
const smooth = smoothNoise(domain, 6);
const NOISES = {
  independent: (random: Random) => Float64Array.from(radii, normals(random)),
  smooth: (random: Random) => smooth(normals(random)),
};

const MODEL = { formula: '~ group + age', contrasts: { c: 'group' }, resamples: 100, threads: 1 };
const METHODS: Record<string, (arrays: FieldArrays, seed: number) => Promise<FieldFit>> = {
  GLM: (arrays, seed) => fitGlm(arrays, { ...MODEL, seed, correction: 'fwe' }),
  '6 mm smoothing, TFCE': (arrays, seed) =>
    fitGlm(arrays, { ...MODEL, seed, correction: 'tfce', smooth: 6 }),
  'MARM, thesis': (arrays, seed) =>
    fitMarm(arrays, { ...MODEL, seed, correction: 'fwe', preset: 'thesis' }),
  'MARM, conservative': (arrays, seed) =>
    fitMarm(arrays, { ...MODEL, seed, correction: 'fwe', preset: 'conservative' }),
};

export async function smoothingComparison(): Promise<string> {
  const rows: string[][] = [];
  for (const [noise, draw] of Object.entries(NOISES)) {
    for (const [kind, truth] of Object.entries(EFFECTS)) {
      const outcomes = Object.keys(METHODS).map((): number[][] => []);
      for (const seed of range(REPLICATES)) {
        const random = new Random(5, seed);
        const covariates = {
          group: range(SUBJECTS).map((row) => row % 2),
          age: range(SUBJECTS).map(() => random.uniform()),
        };
        const images = covariates.group.map((own) =>
          draw(random).map((value, at) => value + own * truth[at]),
        );
        for (const [index, method] of Object.values(METHODS).entries()) {
          const [{ effect, corrected }] = (await method({ ...grid, images, covariates }, seed))
            .contrasts;
          const [{ p }] = Object.values(corrected);
          const found = (inner: number, outer: number): number =>
            shareAtMost(
              p.filter((_, at) => radii[at] > inner && radii[at] <= outer),
              0.05,
            );
          outcomes[index].push([
            found(-1, EDGE),
            found(EDGE, EDGE + 2),
            Math.sqrt(mean(effect!.map((value, at) => (value - truth[at]) ** 2))),
          ]);
        }
      }
      Object.keys(METHODS).forEach((method, index) => {
        const [power, spill, error] = range(3).map((column) =>
          mean(outcomes[index].map((own) => own[column])),
        );
        rows.push([
          `${kind}, ${noise} noise`,
          method,
          `${(100 * power).toFixed(0)}%`,
          `${(100 * spill).toFixed(1)}%`,
          error.toFixed(3),
        ]);
        console.error(rows.at(-1)!.join('  '));
      });
    }
  }
  return `${REPLICATES} studies a row, ${MODEL.resamples} resamples.\n\n${markdownTable(['Effect', 'Method', 'Found inside', 'Found within 2 voxels outside', 'Error of the effect map'], rows)}`;
}
