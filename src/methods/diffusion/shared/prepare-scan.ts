// Settles which voxels are fitted and what their noise level is, for files and for arrays alike.
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, grouped } from '../../../common/wording.js';
import type { Column } from '../../../compute/signal/signal-model.js';
import type { VoxelDomain } from '../../../domain/voxel-domain.js';
import type { StoredArray } from '../../../io/nifti/data-types.js';
import { pickFrom, pickInto } from '../../../math/vectors.js';
import type { Scan, ScanResult } from './model/analyse.js';
import { backgroundSigma } from './model/background-noise.js';
import { findForeground } from './model/foreground.js';

const MOST_NEGATIVE = 0.5;

export interface RawScan {
  source: string;
  volumes: number[];
  /** The user's mask, or else the whole grid. */
  domain: VoxelDomain;
  findsMask: boolean;
  /** A map covers the whole grid. */
  sigma?: number | 'background' | ArrayLike<number>;
}

/** Whether the signals must cover the whole grid, and not only the domain. */
export function needsWholeGrid({
  findsMask,
  sigma,
}: Pick<RawScan, 'findsMask' | 'sigma'>): boolean {
  return findsMask || sigma === 'background';
}

export function keepVoxels(volume: StoredArray, voxels: Int32Array): StoredArray {
  const kept = new (volume.constructor as new (length: number) => StoredArray)(voxels.length);
  return pickInto(volume, voxels, kept);
}

/** Whole volumes are replaced, in `signals`, by their voxels in the mask. */
export function prepareScan(raw: RawScan, signals: StoredArray[], warn: Warn): Scan {
  const { source, volumes } = raw;
  const domain = raw.findsMask
    ? raw.domain.subset(findForeground(signals, raw.domain))
    : raw.domain;
  if (domain.size === 0)
    throw new InputError(`${source} has no positive signal to fit. Check the scan and the mask.`);
  const level =
    raw.sigma === 'background' ? backgroundSigma(signals, domain.voxels, source, warn) : raw.sigma;
  if (needsWholeGrid(raw))
    signals.forEach((volume, index) => (signals[index] = keepVoxels(volume, domain.voxels)));
  let sigma: Column | undefined;
  if (typeof level === 'number') sigma = new Float64Array(domain.size).fill(level);
  else if (level)
    sigma = pickFrom(level, domain.voxels).map((value) =>
      value > 0 && value < Infinity ? value : 0,
    );
  return { domain, volumes, signals, sigma };
}

export function reportTrouble(
  { flagged }: ScanResult,
  domain: VoxelDomain,
  source: string,
  warn: Warn,
): void {
  const cause = 'too few usable measurements, or no positive signal or sigma';
  if (flagged.unfitted === domain.size)
    throw new InputError(
      `No voxel of ${source} can be fitted: each has ${cause}. Check the scan and the mask.`,
    );
  if (flagged.unfitted > 0)
    warn(
      `${source}: ${counted(flagged.unfitted, 'voxel')} with ${cause} cannot be fitted, and hold 0 (flag 8).`,
    );
  if (flagged.negative > MOST_NEGATIVE * domain.size)
    warn(
      `${source}: ${counted(flagged.negative, 'voxel')} of ${grouped(domain.size)} fit a negative diffusivity or rate. Check that the gradients or times belong to this scan, and that the mask leaves out the air.`,
    );
  if (flagged.unconverged > 0) {
    warn(
      `${source}: the fit did not converge in ${counted(flagged.unconverged, 'voxel')} of ${grouped(domain.size)} (flag 2). Their values are its last step, and are not estimates.`,
    );
  }
}
