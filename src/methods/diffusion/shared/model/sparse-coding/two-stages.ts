// Two-stage sparse and adaptive smoothing (Wang 2021, chapter 3), of any series with a linear model.
import type { Progress } from '../../../../../common/progress.js';
import type { VoxelDomain } from '../../../../../domain/voxel-domain.js';
import { innerProducts, type Rows, transpose } from '../../../../../math/matrices.js';
import {
  argmin,
  dot,
  logSpaced,
  mean,
  quantile,
  range,
  standardDeviation,
} from '../../../../../math/vectors.js';
import type { ModelContext } from '../../../../../stats/context.js';
import { onThreads } from '../../../../../stats/tasks/executors.js';
import { mapBatches } from '../../../../../stats/tasks/map.js';
import { type SmoothedImages, smoothImages, type SmoothingSettings } from './smoothing.js';
import {
  type BatchOutcome,
  type FitSettings,
  type SparseProblem,
  VoxelFit,
  voxelFits,
} from './voxel-fit.js';

export interface SparseSeries {
  domain: VoxelDomain;
  /** [measurement][voxel], finite and `shared`. */
  signals: Float32Array[];
  /** [column][measurement]. */
  design: Rows;
  /** Each column's weight in the penalty, against half the sum of squares. */
  weights: number[];
  /** What the signals were divided by, with the variance of that as a share of its square. It is smoothed too. */
  divisor?: { values: Float32Array; doubtAt(voxel: number, variance: number): number };
  regions?: Int32Array;
}

export interface SparseFit extends Omit<SmoothedImages, 'images'> {
  /** [column][voxel], before smoothing and after. */
  first: Float32Array[];
  coefficients: Float32Array[];
  variances: Float32Array;
  divisor?: Float32Array;
  penalty: number;
  unconverged: number[];
}

const VARIANCE_VOXELS = 4000;
const PENALTY_VOXELS = 100;

/** One for all voxels, by the sum of their BIC. */
function choosePenalty(
  problem: SparseProblem,
  signals: readonly Float32Array[],
  progress: Progress,
): number {
  const n = signals.length;
  const size = signals[0].length;
  const sample = range(Math.min(size, PENALTY_VOXELS)).map((at, _, all) =>
    Float64Array.from(signals, (signal) => signal[Math.floor((at * size) / all.length)]),
  );
  const top = (Math.sqrt(n) * mean(sample.map(standardDeviation))) / Math.max(...problem.penalties);
  const candidates: number[] = logSpaced(top, top / 1000, 25);
  const criteria: number[] = [];
  if (!(top > 0 && top < Infinity)) return 0;
  const report = (done: number): void => progress('Choosing the penalty', done, candidates.length);
  for (const penalty of candidates) {
    report(criteria.length);
    const fit = new VoxelFit({
      ...problem,
      penalties: problem.penalties.map((relative) => relative * penalty),
    });
    let criterion = 0;
    let used = 0;
    for (const signal of sample) {
      fit.run(signal);
      criterion +=
        n * Math.log(dot(fit.residuals, fit.residuals) + 1e-24 * dot(signal, signal) + 1e-300);
      used += fit.lasso.active.length;
    }
    // Near as many columns as measurements, BIC falls without bound.
    if (criteria.length > 0 && used > (sample.length * n) / 2) break;
    criteria.push(
      criterion + used * Math.log(n * Math.max(1, problem.design.length / Math.sqrt(n))),
    );
  }
  report(candidates.length);
  return candidates[argmin(criteria)];
}

/** The first stage. Its lists of voxels are in no fixed order. */
async function fitVoxels(
  problem: SparseProblem,
  signals: Float32Array[],
  context: ModelContext,
): Promise<Pick<SparseFit, 'first' | 'variances'> & Pick<BatchOutcome, 'unconverged' | 'sampled'>> {
  const size = signals[0].length;
  const first = problem.design.map(() => new Float32Array(size));
  const variances = new Float32Array(size);
  const unconverged: number[] = [];
  const sampled: BatchOutcome['sampled'] = [];
  const input = { ...problem, signals, stride: Math.ceil(size / VARIANCE_VOXELS) };
  await mapBatches(context, {
    key: 'Fitting voxels',
    count: size,
    executor: onThreads(context, voxelFits, input, Math.ceil(1e5 / problem.design.length)),
    merge(batch, start, count) {
      const { used, columns, coefficients } = batch;
      for (let at = 0, entry = 0; at < count; at++)
        for (const end = entry + used[at]; entry < end; entry++)
          first[columns[entry]][start + at] = coefficients[entry];
      variances.set(batch.variances, start);
      unconverged.push(...batch.unconverged);
      sampled.push(...batch.sampled);
    },
  });
  return { first, variances, unconverged, sampled };
}

/** @param settings.penalty A multiple of the weights. By default BIC decides. */
export async function fitTwoStages(
  { domain, signals, design, weights, divisor, regions }: SparseSeries,
  settings: FitSettings & SmoothingSettings & { penalty?: number },
  context: ModelContext,
): Promise<SparseFit> {
  const { size } = domain;
  const { sparsity, loss } = settings;
  const lengths = design.map((column) => Math.sqrt(dot(column, column)) || 1);
  const problem = {
    sparsity,
    loss,
    design: design.map((column, at) => column.map((value) => value / lengths[at])),
    penalties: Float64Array.from(weights, (weight, at) => weight / lengths[at]),
  };
  const penalty = settings.penalty ?? choosePenalty(problem, signals, context.progress);
  const { first, variances, unconverged, sampled } = await fitVoxels(
    { ...problem, penalties: problem.penalties.map((relative) => relative * penalty) },
    signals,
    context,
  );

  const doubts = sampled.map(({ voxel }) => divisor?.doubtAt(voxel, variances[voxel]) ?? 0);
  const usual = (values: number[]): number => (values.length > 0 ? quantile(values, 0.75) : 0);
  const noise = first.map((image, column) =>
    usual(
      sampled.flatMap((voxelFit, at) =>
        voxelFit.variances[column] > 0
          ? voxelFit.variances[column] + doubts[at] * image[voxelFit.voxel] ** 2
          : [],
      ),
    ),
  );
  if (divisor)
    noise.push(usual(sampled.map(({ voxel }, at) => doubts[at] * divisor.values[voxel] ** 2)));
  const { images, ...chosen } = await smoothImages(
    domain,
    {
      images: divisor ? [...first, divisor.values] : first,
      variances: noise,
      units: lengths,
      tuned: first.length,
      regions,
    },
    settings,
    context,
  );
  const coefficients = images.slice(0, first.length);
  for (const images of settings.smoothing === 'none' ? [first] : [first, coefficients])
    images.forEach((image, column) => {
      for (let voxel = 0; voxel < size; voxel++) image[voxel] /= lengths[column];
    });
  return {
    ...chosen,
    first,
    coefficients,
    variances,
    penalty,
    unconverged,
    divisor: images[first.length],
  };
}

/** [measurement][voxel]. */
export function fittedSignals(design: Rows, coefficients: readonly Float32Array[]): Float32Array[] {
  const size = coefficients[0].length;
  const fitted = Array.from(design[0], () => new Float32Array(size));
  const byMeasurement = transpose(design);
  for (let start = 0; start < size; start += 256) {
    const block = transpose(coefficients.map((image) => image.subarray(start, start + 256)));
    innerProducts(byMeasurement, block).forEach((values, at) => fitted[at].set(values, start));
  }
  return fitted;
}
