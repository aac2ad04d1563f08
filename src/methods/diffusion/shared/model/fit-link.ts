// Fits a link at every voxel: a log-linear fit, then the likelihood from each start, then constraints.
import {
  type Column,
  type LikelihoodModel,
  type LogLinearModel,
  type Noise,
  type SignalData,
  STATUS,
} from '../../../../compute/signal/signal-model.js';
import { dot, indicesWhere, pickFrom } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { independently } from '../../../../stats/tasks/map.js';
import {
  copyFit,
  type Fits,
  type FitTask,
  fitVoxels,
  newColumns,
  readVoxel,
  writeVoxel,
} from './fits.js';
import type { Link, Start } from './links/link.js';
import { addMargin, isPositive, takeRoots } from './positivity.js';

/** The floors are those of the programs that each method matches: MRtrix3, and for wls DIPY. */
const LOG_LINEAR = {
  ols: { startsWeighted: false, reweightings: 0, floorShare: 1e-6, highestFloor: Infinity },
  wls: { startsWeighted: false, reweightings: 1, floorShare: 1e-4, highestFloor: 1e-4 },
  iwls: { startsWeighted: true, reweightings: 2, floorShare: 1e-6, highestFloor: Infinity },
};

export type LogLinearMethod = keyof typeof LOG_LINEAR;
export type Method = LogLinearMethod | Noise;

export function isLogLinear(method: Method): method is LogLinearMethod {
  return method in LOG_LINEAR;
}

export interface FitSettings {
  method: Method;
  positiveDefinite: boolean;
  maxIterations: number;
}

export interface Series {
  /** One column a measurement. */
  signals: Column[];
  /** The noise level at each voxel, if it is known. */
  sigma?: Column;
}

export interface LinkFits extends Fits {
  /** The voxels whose free fit was not positive, and which were fitted again. */
  constrained: Int32Array;
}

export function logLinearModel({ pilot }: Link, method: LogLinearMethod): LogLinearModel {
  return { kind: 'log-linear', design: pilot, ...LOG_LINEAR[method] };
}

/** Columns made by changing each voxel's values in turn. */
function mapVoxels(
  columns: readonly Float64Array[],
  count: number,
  change: (given: Float64Array, made: Float64Array, voxel: number) => void,
): Float64Array[] {
  const given = new Float64Array(columns.length);
  const made = new Float64Array(count);
  const results = newColumns(count, columns[0].length);
  for (let voxel = 0; voxel < columns[0].length; voxel++) {
    change(readVoxel(columns, voxel, given), made, voxel);
    writeVoxel(results, voxel, made);
  }
  return results;
}

/** Takes and gives parameters, whether or not they are fitted as roots. */
async function maximiseFrom(
  model: LikelihoodModel,
  data: SignalData,
  starts: Float64Array[],
  task: FitTask,
  context: ModelContext,
): Promise<Fits> {
  if (model.squares.length === 0) return fitVoxels(model, { ...data, starts }, task, context);
  const through = (columns: Float64Array[], change: typeof takeRoots): Float64Array[] =>
    mapVoxels(columns, columns.length, (given, made) => {
      made.set(given);
      change(made, model.squares);
    });
  const fits = await fitVoxels(
    model,
    { ...data, starts: through(starts, takeRoots) },
    task,
    context,
  );
  return { ...fits, parameters: through(fits.parameters, addMargin) };
}

async function bestOfStarts(
  link: Link,
  model: LikelihoodModel,
  series: Series,
  pilot: Fits,
  checkpoint: FitTask['checkpoint'],
  context: ModelContext,
): Promise<Fits> {
  const data = { ...series, scale: pilot.scale };
  const size = link.terms[0].design[0].length;
  const startsOf = (start: Start): Float64Array[] =>
    mapVoxels(pilot.parameters, size, (given, made, voxel) => {
      // In pure noise a fit to the logarithm can be far worse than a constant.
      if (!(pilot.sigma[voxel] < pilot.scale[voxel] && Math.abs(given[0]) < 10)) given.fill(0);
      start(given, made);
    });
  let best: Fits | undefined;
  await independently(context, link.starts, async (start, index) => {
    let starts = startsOf(start);
    // The Rician likelihood is even, so a linear mean must start from least squares, not from 0.
    if (link.curve === 'identity' && model.noise !== 'normal') {
      starts = (
        await maximiseFrom(
          { ...model, noise: 'normal' },
          data,
          starts,
          { key: 'Least squares' },
          context,
        )
      ).parameters;
    }
    const key =
      link.starts.length > 1 ? `Fitting, start ${index + 1} of ${link.starts.length}` : 'Fitting';
    const fits = await maximiseFrom(model, data, starts, { key, checkpoint }, context);
    const leader = (best ??= fits);
    // Between two fits of one optimum, the one that converged wins.
    const merit = (candidate: Fits, voxel: number): number =>
      candidate.logLikelihood[voxel] - 1e-3 * candidate.status[voxel];
    const better =
      leader === fits
        ? []
        : indicesWhere(fits.scale.length, (voxel) => merit(fits, voxel) > merit(leader, voxel));
    copyFit(
      leader,
      fits,
      Array.from(better, (voxel) => [voxel, voxel]),
    );
  });
  return best!;
}

/** The method's last weighted regression, posed as a likelihood so that it can be constrained. */
async function asRegression(
  link: Link,
  method: LogLinearMethod,
  signals: Float64Array[],
  scale: Float64Array,
  context: ModelContext,
): Promise<SignalData> {
  const model = logLinearModel(link, method);
  const logs = signals.map((column) =>
    column.map((value, voxel) =>
      Math.log(
        Math.max(value, Math.min(model.floorShare * scale[voxel], model.highestFloor)) /
          scale[voxel],
      ),
    ),
  );
  const data = { signals: logs, scale: scale.map(() => 1), sigma: scale.map(() => 0.01) };
  if (model.reweightings === 0) return data;
  const earlier = await fitVoxels(
    { ...model, reweightings: model.reweightings - 1 },
    { signals },
    { key: 'Weights' },
    context,
  );
  const rows = link.pilot.map((row) => Float64Array.from(row));
  const weights = mapVoxels(earlier.parameters, rows.length, (parameters, made, voxel) => {
    rows.forEach(
      (row, index) =>
        (made[index] = Number.isFinite(logs[index][voxel])
          ? Math.exp(2 * Math.min(dot(row, parameters), 10))
          : 0),
    );
  });
  return { ...data, weights };
}

/** Refits, with positive diffusivities, the voxels where they are not. Returns those. */
async function constrain(
  link: Link,
  model: LikelihoodModel,
  method: Method,
  series: Series,
  fits: Fits,
  context: ModelContext,
): Promise<Int32Array> {
  const parameters = new Float64Array(fits.parameters.length);
  const voxels = indicesWhere(
    fits.scale.length,
    (voxel) =>
      fits.status[voxel] !== STATUS.unfitted &&
      !isPositive(readVoxel(fits.parameters, voxel, parameters), link.squares),
  );
  if (voxels.length === 0) return voxels;
  const pick = (column: ArrayLike<number>): Float64Array => pickFrom(column, voxels);
  const signals = series.signals.map(pick);
  const scale = pick(fits.scale);
  const data = isLogLinear(method)
    ? await asRegression(link, method, signals, scale, context)
    : { signals, scale, sigma: series.sigma && pick(series.sigma) };
  const curve = isLogLinear(method) ? 'identity' : model.curve;
  const refits = await maximiseFrom(
    { ...model, curve, squares: link.squares },
    data,
    fits.parameters.map(pick),
    { key: 'Keeping diffusivities positive' },
    context,
  );
  const kept = isLogLinear(method)
    ? {
        scale,
        sigma: pick(fits.sigma),
        logLikelihood: pick(fits.logLikelihood),
        flaws: pick(fits.flaws),
      }
    : {};
  copyFit(
    fits,
    { ...refits, ...kept },
    Array.from(voxels, (voxel, index) => [voxel, index]),
  );
  return voxels;
}

/** @param checkpoint For the likelihood's fit from each start. */
export async function fitLink(
  link: Link,
  series: Series,
  { method, positiveDefinite, maxIterations }: FitSettings,
  context: ModelContext,
  checkpoint: FitTask['checkpoint'] = 'none',
): Promise<LinkFits> {
  const { curve, terms, magnitude } = link;
  // Free compartments run off to cancelling pairs, so they are constrained from the start.
  const squares = positiveDefinite && link.squares.length > 1 ? link.squares : [];
  const model: LikelihoodModel = {
    kind: 'likelihood',
    curve,
    terms,
    magnitude,
    squares,
    maxIterations,
    noise: isLogLinear(method) ? 'normal' : method,
  };
  let fits = await fitVoxels(
    logLinearModel(link, isLogLinear(method) ? method : 'iwls'),
    series,
    { key: isLogLinear(method) ? 'Fitting' : 'Starting values' },
    context,
  );
  if (!isLogLinear(method))
    fits = await bestOfStarts(link, model, series, fits, checkpoint, context);
  const constrained =
    positiveDefinite && link.squares.length === 1
      ? await constrain(link, model, method, series, fits, context)
      : new Int32Array(0);
  if (link.relabel) {
    fits.parameters = mapVoxels(fits.parameters, fits.parameters.length, (given, made) => {
      link.relabel!(given);
      made.set(given);
    });
  }
  return { ...fits, constrained };
}
