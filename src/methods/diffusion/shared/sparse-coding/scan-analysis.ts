// From the options of tsasm or eap, and one scan's acquisition, to the analysis of that scan.
import { InputError, type Warn } from '../../../../common/errors.js';
import { counted } from '../../../../common/wording.js';
import { shared } from '../../../../compute/routine.js';
import { checkBValues, findShells, inFrame, unitGradients } from '../../../../domain/gradients.js';
import type { Grid } from '../../../../domain/grid.js';
import type { VoxelDomain } from '../../../../domain/voxel-domain.js';
import { transpose } from '../../../../math/matrices.js';
import { dot, indicesWhere, mean, pickInto, quantile, range } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import type { Scan } from '../model/analyse.js';
import { describePropagator } from '../model/propagator/propagator.js';
import { overBaseline, type PolarModel, polarModel } from '../model/sparse-coding/polar-model.js';
import {
  fittedSignals,
  fitTwoStages,
  type SparseFit,
  type SparseSeries,
} from '../model/sparse-coding/two-stages.js';
import { type Acquisition, keptEntries, keptVolumes, type ScanAnalysis } from '../scan-analysis.js';
import type { SparseOptions } from './options.js';

export interface SparseAnalysis extends Pick<
  ScanAnalysis,
  'volumes' | 'acquisition' | 'shells' | 'gradients'
> {
  source: string;
  model: PolarModel | (Pick<SparseSeries, 'design' | 'weights'> & { basis?: undefined });
}

export interface SparseHeadlines extends Pick<SparseFit, 'bandwidth' | 'penalty' | 'tuning'> {
  voxels: number;
  unconverged: number;
  /** The mean number of coefficients kept, and the median residual SD. */
  used: number;
  sigma: number;
  /** With peaks: the share of voxels that have several. */
  crossing?: number;
}

export interface SparseResult {
  domain: VoxelDomain;
  maps: Record<string, Float32Array[]>;
  headlines: SparseHeadlines;
}

const MOST_COLUMNS = 1000;

export function checkRegions({ smoothing }: SparseOptions, regions: unknown): void {
  if ((smoothing === 'regions') !== (regions !== undefined))
    throw new InputError(
      '"regions" and "smoothing: regions" go together. Give both, or neither.',
      'regions',
    );
}

export function planSparseScan(
  options: SparseOptions,
  given: Acquisition,
  scan: { source: string; grid: Grid; volumes: number },
  warn: Warn,
): SparseAnalysis {
  const { source } = scan;
  const volumes = keptVolumes(options, scan.volumes, source);
  const acquisition = keptEntries(given.design ? 'linear' : 'tensor', given, volumes, scan);
  const { bvals, bvecs, design: matrix } = acquisition;
  if (matrix) {
    const design = transpose(matrix.values);
    if (
      design.length > MOST_COLUMNS ||
      volumes.length < 3 ||
      !design.every((row) => row.every(Number.isFinite))
    )
      throw new InputError(
        `${matrix.source} needs at least 3 rows and at most ${MOST_COLUMNS} columns, of finite numbers. Correct it.`,
        'design',
      );
    const weights = design.map((column) =>
      new Set(column).size === 1 ? 0 : Math.sqrt(volumes.length * dot(column, column)),
    );
    return { source, volumes, acquisition, model: { design, weights } };
  }
  checkBValues(bvals!.values, bvals!.source, warn);
  const gradients = inFrame(
    unitGradients(bvals!.values, bvecs!.values, volumes, bvecs!.source, warn),
    bvecs!.frame,
    'world',
    scan.grid,
  );
  const model = polarModel(gradients, options, bvals!.source);
  if ('peaks' in options && model.basis.angularOrder < 4)
    warn(
      `${source} has too few volumes to show crossing fibres: each voxel gets one peak, as from a tensor.`,
    );
  return { source, volumes, acquisition, gradients, model, shells: findShells(gradients.bValues) };
}

/** The voxels that can be fitted, with their values where threads can read them. The scan's own are let go. */
function usableVoxels(
  { domain, signals }: Scan,
  { model, source }: SparseAnalysis,
  warn: Warn,
): { domain: VoxelDomain; volumes: Float32Array[] } {
  const kept = indicesWhere(
    domain.size,
    (voxel) =>
      signals.every((signal) => Number.isFinite(Math.fround(signal[voxel]))) &&
      (!model.basis || model.baselines.reduce((sum, at) => sum + signals[at][voxel], 0) > 0),
  );
  const cause = `a missing value${model.basis ? ', or no signal at b = 0' : ''}`;
  if (kept.length === 0)
    throw new InputError(`Every voxel of ${source} has ${cause}. Check the scan and the mask.`);
  if (kept.length < domain.size)
    warn(`${source}: left out ${counted(domain.size - kept.length, 'voxel')} with ${cause}.`);
  const volumes = (signals as ArrayLike<number>[])
    .splice(0)
    .map((signal) => pickInto(signal, kept, shared(Float32Array, kept.length)));
  return { domain: domain.subset(kept), volumes };
}

function denoised(
  { design, weighted, baselines }: PolarModel,
  { coefficients, divisor }: SparseFit,
): Float32Array[] {
  const volumes = range(weighted.length + baselines.length).map(() => divisor!);
  fittedSignals(design, coefficients).forEach((fitted, at) => {
    for (let voxel = 0; voxel < fitted.length; voxel++)
      fitted[voxel] = Math.max(0, fitted[voxel] * divisor![voxel]);
    volumes[weighted[at]] = fitted;
  });
  return volumes;
}

/** @param labels Over the whole grid. */
export async function analyseSparsely(
  scan: Scan,
  labels: ArrayLike<number> | undefined,
  analysis: SparseAnalysis,
  options: SparseOptions,
  context: ModelContext,
): Promise<SparseResult> {
  const { model, source } = analysis;
  const { domain, volumes } = usableVoxels(scan, analysis, context.warn);
  const series = model.basis
    ? overBaseline(volumes, model)
    : { signals: volumes, divisor: undefined };
  const fit = await fitTwoStages(
    {
      ...model,
      ...series,
      domain,
      regions: labels && domain.voxels.map((voxel) => Math.round(labels[voxel])),
    },
    {
      ...options,
      sparsity: options.sparsity ?? (model.basis ? 'refit' : 'scad'),
      penalty: options.penalty ?? (model.basis && 1),
    },
    context,
  );
  const { coefficients, first, bandwidth, penalty, tuning, unconverged } = fit;
  if (unconverged.length > 0)
    context.warn(
      `${source}: the sparse fit did not converge in ${counted(unconverged.length, 'voxel')}, which hold its last step.`,
    );
  const sigma = fit.variances.map(
    (variance, voxel) => Math.sqrt(variance) * (series.divisor?.values[voxel] ?? 1),
  );
  const used = new Float32Array(domain.size);
  for (const image of first)
    for (let voxel = 0; voxel < used.length; voxel++) used[voxel] += Number(image[voxel] !== 0);
  const modelMaps: SparseResult['maps'] = !model.basis
    ? { fitted: fittedSignals(model.design, coefficients), unsmoothed: first }
    : 'peaks' in options
      ? await describePropagator(
          coefficients,
          model.basis,
          { ...options, radius: options.radius / 1000 },
          context,
        )
      : { dwi: denoised(model, fit) };
  return {
    domain,
    maps: { ...modelMaps, coefficients, sigma: [sigma], used: [used] },
    headlines: {
      voxels: domain.size,
      unconverged: unconverged.length,
      used: mean(used),
      sigma: quantile(sigma, 0.5),
      penalty,
      bandwidth,
      tuning,
      crossing:
        modelMaps.peak_count && mean(modelMaps.peak_count[0].map((count) => Number(count > 1))),
    },
  };
}
