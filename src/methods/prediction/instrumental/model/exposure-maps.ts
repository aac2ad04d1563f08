// The candidates' maps by divide and conquer: a fit for each window and group of subjects, then a vote.
import type { Device } from '../../../../compute/device.js';
import type { Row } from '../../../../domain/field.js';
import { innerProducts, type Rows, transpose } from '../../../../math/matrices.js';
import { scale } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { mapItems } from '../../../../stats/tasks/map.js';
import { fitExposure } from './exposure-model.js';
import { type KernelBasis, kernelBasis, type KernelSettings, scoresOf } from './kernel-basis.js';
import type { Part } from './part.js';
import { windowsOf } from './windows.js';

export interface ExposureSettings extends KernelSettings {
  exposureSize?: number;
  exposurePenalty?: number;
  windows: number;
}

export interface Images {
  rows: readonly Row[];
  coordinates: Rows;
  /** Over all locations. The scores are [function][image]. */
  basis: KernelBasis;
  scores: Rows;
}

export interface ExposureMaps {
  /** By candidate, in its own units. */
  shapes: Map<number, Float64Array>;
  /** The share of the divided fits that chose it. */
  frequencies: Map<number, number>;
}

interface WindowFit {
  /** Over the window's locations, for each candidate that was chosen. */
  shapes: Map<number, Float64Array>;
  path: number[];
}

interface Expansion {
  /** [location][function]. */
  byLocation: Rows;
  variances: Float64Array;
  scores: Rows;
}

function fitWindow(
  { byLocation, variances, scores }: Expansion,
  group: Part,
  candidates: readonly number[],
  { exposureSize, exposurePenalty }: ExposureSettings,
): WindowFit {
  const { best, path } = fitExposure(
    candidates.map((at) => group.candidates[at]),
    scores.map((values) => group.adjusted(values)),
    variances,
    { size: exposureSize && Math.min(exposureSize, candidates.length), penalty: exposurePenalty },
  );
  const shapes = new Map<number, Float64Array>();
  innerProducts(best.coefficients, byLocation).forEach((values, place) => {
    const candidate = candidates[best.active[place]];
    scale(values, 1 / group.spreads[candidate]);
    shapes.set(candidate, values);
  });
  return { shapes, path };
}

/** @param fits For each window in turn, those of every group. */
function vote(
  fits: readonly WindowFit[],
  windows: readonly Int32Array[],
  size: number,
): ExposureMaps {
  const groups = fits.length / windows.length;
  const shapes = new Map<number, Float64Array>();
  const frequencies = new Map<number, number>();
  const covers = new Float64Array(size);
  for (const locations of windows) for (const at of locations) covers[at]++;
  for (const [window, locations] of windows.entries()) {
    const votes = new Map<number, Rows>();
    for (const fit of fits.slice(window * groups, (window + 1) * groups))
      for (const [candidate, values] of fit.shapes)
        votes.set(candidate, [...(votes.get(candidate) ?? []), values]);
    for (const [candidate, maps] of votes) {
      // A plain average would let in whatever one group chose, and shrink what most did.
      if (2 * maps.length <= groups) continue;
      const shape = shapes.get(candidate) ?? new Float64Array(size);
      for (const values of maps)
        locations.forEach((at, inside) => (shape[at] += values[inside] / maps.length / covers[at]));
      shapes.set(candidate, shape);
      frequencies.set(
        candidate,
        (frequencies.get(candidate) ?? 0) + maps.length / windows.length / groups,
      );
    }
  }
  return { shapes, frequencies };
}

/** `path` is the criterion at each size of support, in the last of the fits. */
export async function fitExposureMaps(
  images: Images,
  groups: readonly Part[],
  candidates: readonly number[],
  settings: ExposureSettings,
  device: Device,
  context: ModelContext,
): Promise<ExposureMaps & { path: number[] }> {
  const { rows, coordinates } = images;
  const windows = windowsOf(coordinates, settings.windows);
  const isDivided = windows.length > 1;
  const expand = async (locations: Int32Array): Promise<Expansion> => {
    const basis = isDivided
      ? await kernelBasis(coordinates, locations, settings, device)
      : images.basis;
    return {
      byLocation: transpose(basis.functions),
      variances: basis.variances,
      scores: isDivided ? await scoresOf(rows, locations, basis, device) : images.scores,
    };
  };
  // A window's groups follow one another, and share its basis.
  let latest: { window: number; expansion: Expansion } | undefined;
  const fits = await mapItems(
    context,
    { key: 'Fitting the exposure', count: windows.length * groups.length },
    async (item) => {
      const window = Math.floor(item / groups.length);
      if (latest?.window !== window) latest = { window, expansion: await expand(windows[window]) };
      return fitWindow(latest.expansion, groups[item % groups.length], candidates, settings);
    },
  );
  return { ...vote(fits, windows, coordinates[0].length), path: fits.at(-1)!.path };
}
