// The tensor and rician stages' models, with the same options and defaults, on arrays.
import { type ArraySpace, copyRows, domainOf } from '../../../analysis/inputs/arrays.js';
import type { MachineSettings } from '../../../analysis/options/machine.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { noProgress } from '../../../common/progress.js';
import { LazyDevice } from '../../../compute/open-device.js';
import type { Shell } from '../../../domain/gradients.js';
import { voxelCount } from '../../../domain/grid.js';
import { VoxelDomain } from '../../../domain/voxel-domain.js';
import { rowsOfWidth } from '../../../io/gradients.js';
import { type Acquisition, type ModelChoice, planAnalysis } from './analysis.js';
import type { Scan, ScanResult } from './model/analyse.js';
import { fittedMask } from './model/map-list.js';
import { needsWholeGrid, prepareScan, reportTrouble } from './prepare-scan.js';

export interface ScanArrays extends ArraySpace {
  /** One array a volume, with a value for every voxel. NaN is missing. */
  volumes: readonly ArrayLike<number>[];
  bvals?: ArrayLike<number>;
  /** 3×N or N×3. With an affine they follow FSL's convention; without one they are used as given. */
  bvecs?: readonly (readonly number[])[];
  times?: ArrayLike<number>;
  design?: readonly (readonly number[])[];
  sigma?: number | 'background' | ArrayLike<number>;
}

export interface ScanFit extends Omit<ScanResult, 'maps'> {
  /** The stage's maps under their keys, laid out as the volumes are, one component after another. */
  maps: Record<string, Float64Array>;
  shells?: Shell[];
  warnings: string[];
}

export const source = 'The scan';

export function acquisitionOf({ bvals, bvecs, times, design, affine }: ScanArrays): Acquisition {
  return {
    bvals: bvals && { source: '"bvals"', values: Array.from(bvals) },
    bvecs: bvecs?.[0] && {
      source: '"bvecs"',
      values: rowsOfWidth(bvecs, 3, '"bvecs"'),
      frame: affine ? 'fsl' : 'world',
    },
    times: times && { source: '"times"', values: Array.from(times) },
    design: design?.[0] && {
      source: '"design"',
      values: rowsOfWidth(design, design[0].length, '"design"'),
    },
  };
}

export function scanOf(
  arrays: ScanArrays,
  domain: VoxelDomain,
  volumes: number[],
  autoMask: boolean,
  warn: Warn,
): Scan {
  const { sigma, mask, shape } = arrays;
  const { grid } = domain;
  // Without a shape the voxels are a list, in which there is no air to find.
  const raw = {
    source,
    domain,
    sigma,
    volumes,
    findsMask: autoMask && !mask && shape !== undefined,
  };
  const used = raw.volumes.map((volume) => arrays.volumes[volume]);
  return prepareScan(
    raw,
    copyRows(
      'volumes',
      used,
      [used.length, voxelCount(grid)],
      needsWholeGrid(raw) ? VoxelDomain.masked(grid) : domain,
    ),
    warn,
  );
}

export async function fitArrays(
  arrays: ScanArrays,
  choice: ModelChoice,
  machine: MachineSettings,
): Promise<ScanFit> {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const { sigma } = arrays;
  const domain = domainOf(arrays, arrays.volumes);
  const { grid } = domain;
  const size = voxelCount(grid);
  if (
    typeof sigma === 'number'
      ? !(sigma > 0)
      : sigma && sigma !== 'background' && sigma.length !== size
  ) {
    throw new InputError(
      `"sigma" must be a positive number, "background", or ${size} values. Correct it.`,
    );
  }
  const analysis = planAnalysis(
    choice,
    acquisitionOf(arrays),
    { source, grid, volumes: arrays.volumes.length, hasSigma: sigma !== undefined },
    warn,
  );
  const scan = scanOf(arrays, domain, analysis.volumes, choice.autoMask, warn);
  const lazy = new LazyDevice(machine);
  const result = await analysis
    .run(scan, { device: lazy.lender(warn), seed: machine.seed, warn, progress: noProgress })
    .finally(lazy.close);
  reportTrouble(result, scan.domain, source, warn);
  const maps: ScanFit['maps'] = {
    mask: scan.domain.toVolume(fittedMask(result.maps.get('flags')![0])),
  };
  for (const { key, encoding, components = 1 } of analysis.maps) {
    maps[key] = new Float64Array(components * size);
    result.maps
      .get(key)!
      .forEach((column, index) =>
        maps[key].set(scan.domain.toVolume(column, encoding === 'p' ? 1 : 0), index * size),
      );
  }
  return { ...result, maps, shells: analysis.shells, warnings };
}
