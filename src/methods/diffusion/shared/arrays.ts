import { type ArraySpace, copyRows, domainOf } from '../../../analysis/inputs/arrays.js';
import type { ArrayStudy } from '../../../analysis/source.js';
import { InputError, type Warn } from '../../../common/errors.js';
import type { Shell } from '../../../domain/gradients.js';
import { voxelCount } from '../../../domain/grid.js';
import { VoxelDomain } from '../../../domain/voxel-domain.js';
import { rowsOfWidth } from '../../../io/gradients.js';
import type { Scan, ScanResult } from './model/analyse.js';
import type { MapSpec } from './model/map-list.js';
import { fittedMask } from './model/map-list.js';
import { needsWholeGrid, prepareScan, reportTrouble } from './prepare-scan.js';
import { type Acquisition, type ModelChoice, planAnalysis } from './scan-analysis.js';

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

export interface ScanMaps extends Omit<ScanResult, 'maps'> {
  /** The stage's maps under their keys, laid out as the volumes are, one component after another. */
  maps: Record<string, Float64Array>;
  shells?: Shell[];
}

export interface ScanFit extends ScanMaps {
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

function spreadMaps(
  { maps: fitted }: ScanResult,
  specs: readonly MapSpec[],
  domain: VoxelDomain,
): ScanMaps['maps'] {
  const size = voxelCount(domain.grid);
  const maps: ScanMaps['maps'] = { mask: domain.toVolume(fittedMask(fitted.get('flags')![0])) };
  for (const { key, encoding, components = 1 } of specs) {
    maps[key] = new Float64Array(components * size);
    for (const [index, column] of fitted.get(key)!.entries())
      maps[key].set(domain.toVolume(column, encoding === 'p' ? 1 : 0), index * size);
  }
  return maps;
}

export function scanFromArrays(
  arrays: ScanArrays,
  choice: ModelChoice,
  warn: Warn,
): ArrayStudy<ScanMaps, void, ScanResult> {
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
  return {
    planned: { run: (context) => analysis.run(scan, context) },
    present(result) {
      reportTrouble(result, scan.domain, source, warn);
      const maps = spreadMaps(result, analysis.maps, scan.domain);
      return { ...result, maps, shells: analysis.shells };
    },
  };
}
