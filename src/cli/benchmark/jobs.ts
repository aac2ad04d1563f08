// The four headline jobs, on simulated noise. Each can be made at a share of its real size.
import { noProgress } from '../../common/progress.js';
import type { AdaptivePart, NullFit } from '../../compute/adaptive-model.js';
import type { Sample } from '../../compute/device.js';
import type { FixedPart, ShuffledModel } from '../../compute/linear-model.js';
import { resamplingSample } from '../../compute/sample.js';
import type { Triple } from '../../domain/grid.js';
import { VoxelDomain } from '../../domain/voxel-domain.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { chiSquaredQuantile } from '../../math/probability/distributions.js';
import { Random } from '../../math/probability/random.js';
import { dot, range, times, unit, type Vector } from '../../math/vectors.js';
import { fitLink } from '../../methods/diffusion/shared/model/fit-link.js';
import { tensorLink } from '../../methods/diffusion/shared/model/links/tensor.js';
import { signFlips } from '../../stats/resampling/curves/multipliers.js';
import { Shuffler } from '../../stats/resampling/shuffler.js';

export interface HeadlineJob {
  name: string;
  /** What is timed. */
  work: string;
  /** An item of its rounds is that work, on this share of the locations. */
  sample(share: number): Sample;
}

const SUBJECTS = 100;
const COLUMNS = 4;
const BRAIN_VOXELS = 228_000;
const SCAN_VOXELS = 204_000;
/** Locations repeat after so many. That changes no time, and the noise is quick to make. */
const DISTINCT = 1009;

function noise(random: Random, length: number): Vector {
  return Float64Array.from({ length }, () => random.normal());
}

/** An orthonormal design whose last column is tested, and residuals of length 1 under its null. */
function groupStudy(): { basis: Vector[]; residuals: Vector[] } {
  const random = new Random(1);
  const columns = range(COLUMNS).map(() => noise(random, SUBJECTS));
  const nuisance = OrthonormalBasis.of(columns.slice(0, -1));
  const residuals = range(DISTINCT).map(() => {
    const values = noise(random, SUBJECTS);
    nuisance.removeFrom(values);
    return unit(values)!;
  });
  return { basis: OrthonormalBasis.of(columns).vectors, residuals };
}

function resampled(part: FixedPart | AdaptivePart): Sample {
  const size = part.locations.length;
  const model: ShuffledModel = {
    observations: SUBJECTS,
    size,
    parts: [part],
    tested: 1,
    statistic: 't',
    heights: 'z',
    twoSided: false,
  };
  const shuffler = new Shuffler({ kind: 'flip' }, range(SUBJECTS), 5000, 1);
  return resamplingSample(model, [{ kind: 'peak' }], (index) => shuffler.at(index), size);
}

function shuffles(share: number): Sample {
  const { basis, residuals } = groupStudy();
  return resampled({
    kind: 'fixed',
    locations: Int32Array.from(range(Math.round(share * BRAIN_VOXELS))),
    residuals: (location) => residuals[location % DISTINCT],
    basis,
    df: SUBJECTS - COLUMNS,
  });
}

function adaptiveSmoothing(share: number): Sample {
  const { basis, residuals } = groupStudy();
  const fits = residuals.map((values): NullFit => {
    const fullSquares = 1 - dot(values, basis[COLUMNS - 1]) ** 2;
    return {
      precision: (SUBJECTS - COLUMNS) / fullSquares,
      nullSquares: 1,
      fullSquares,
      estimates: values.slice(0, COLUMNS).fill(0, -1),
      information: Float64Array.of(1),
      series: [values],
    };
  });
  const side = Math.round(Math.cbrt(share * BRAIN_VOXELS));
  const affine = range(4).map((row) => range(4).map((column) => Number(row === column)));
  const domain = VoxelDomain.masked({ shape: [side, side, side], affine });
  const radii = range(5).map((scale) => 1.25 ** (scale + 1));
  return resampled({
    kind: 'adaptive',
    locations: Int32Array.from(range(domain.size)),
    shape: {
      basis,
      responses: 1,
      subjects: range(SUBJECTS),
      side: 1,
      hasSlopes: false,
      compared: COLUMNS,
    },
    stencil: domain.stencil(radii.at(-1)!),
    schedule: {
      radii,
      similarityScale: Math.log(SUBJECTS) * chiSquaredQuantile(0.95, COLUMNS),
      cutoff: 5,
      refreshesCovariance: true,
      residualsAt: 'neighbour',
    },
    nullFit: (location) => fits[location % DISTINCT],
    enlargements: new Float64Array(SUBJECTS).fill(1),
    test: 'wald',
    statisticScale: 1,
    df: SUBJECTS - 1,
    direction: 1,
  });
}

function ricianFit(share: number): Sample {
  const random = new Random(1);
  const direction = (): Vector => unit(noise(random, 3))!;
  const bValues = range(65).map((volume) => (volume < 5 ? 0 : 1000));
  const directions = bValues.map(direction);
  const fibres = range(DISTINCT).map(direction);
  const signals = bValues.map((b, volume) => {
    const measured = fibres.map((fibre) => {
      const diffusivity = 4e-4 + 1.1e-3 * dot(fibre, directions[volume]) ** 2;
      return Math.hypot(10 * Math.exp(-b * diffusivity) + random.normal(), random.normal());
    });
    const length = Math.round(share * SCAN_VOXELS);
    return Float32Array.from({ length }, (_, voxel) => measured[voxel % DISTINCT]);
  });
  const gradients = { bValues, directions: directions.map((vector) => [...vector] as Triple) };
  const link = tensorLink(gradients, 'the benchmark');
  const settings = { method: 'rician', positiveDefinite: false, maxIterations: 200 } as const;
  return (device) => {
    const lend = (): Promise<typeof device> => Promise.resolve(device);
    const context = { device: lend, seed: 1, warn: () => {}, progress: noProgress };
    const values = async (): Promise<Vector> =>
      (await fitLink(link, { signals }, settings, context)).parameters[1];
    return Promise.resolve({ values, round: () => values().then(() => 1), release: () => {} });
  };
}

function tractBootstrap(share: number): Sample {
  const random = new Random(1);
  const size = Math.round(share * 20 * 100);
  const responses = 2;
  const loadings = range(100).map(() =>
    times(0.1 / Math.sqrt(SUBJECTS), noise(random, (1 + COLUMNS) * responses * SUBJECTS)),
  );
  const ones = new Float64Array(size).fill(1);
  const model = {
    size,
    responses,
    tested: 1,
    fitted: COLUMNS,
    loadings: (node: number) => loadings[node % loadings.length],
    weights: ones,
    bars: ones,
  };
  const flips = signFlips(SUBJECTS, 5000, 1);
  return (device) => {
    const values = async (): Promise<Vector> =>
      (await device.multiplierStatistics(model, flips)).maxima;
    return Promise.resolve({ values, round: () => values().then(() => 1), release: () => {} });
  };
}

export const HEADLINE_JOBS: HeadlineJob[] = [
  { name: 'glm', work: 'a maximum-t shuffle of 100 subjects at 228,000 voxels', sample: shuffles },
  { name: 'marm', work: 'a resample of the same, with 5 scales', sample: adaptiveSmoothing },
  { name: 'rician', work: 'a tensor fit of 204,000 voxels and 65 volumes', sample: ricianFit },
  {
    name: 'tracts',
    work: '5,000 resamples of 100 subjects, 20 tracts of 100 nodes and 2 metrics',
    sample: tractBootstrap,
  },
];
