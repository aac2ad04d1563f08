import { domainOf } from '../../../../analysis/inputs/arrays.js';
import type { MachineSettings } from '../../../../analysis/options/machine.js';
import { withContext } from '../../../../analysis/with-context.js';
import { InputError } from '../../../../common/errors.js';
import { voxelCount } from '../../../../domain/grid.js';
import { flatten } from '../../../../math/matrices.js';
import { acquisitionOf, type ScanArrays, scanOf, source } from '../in-memory.js';
import { analyseSparsely, checkRegions, planSparseScan, type SparseHeadlines } from './analysis.js';
import type { SparseOptions } from './options.js';

export interface SparseArrays extends Omit<ScanArrays, 'times' | 'sigma'> {
  /** A label for every voxel. */
  regions?: ArrayLike<number>;
}

export interface SparseScanFit {
  /** The stage's images under their keys, laid out as the volumes are, one after another. */
  maps: Record<string, Float64Array>;
  results: SparseHeadlines;
  warnings: string[];
}

export function fitArrays(
  arrays: SparseArrays,
  options: SparseOptions & MachineSettings,
): Promise<SparseScanFit> {
  const whole = domainOf(arrays, arrays.volumes);
  const { regions, volumes } = arrays;
  const { grid } = whole;
  const size = voxelCount(whole.grid);
  checkRegions(options, regions);
  if (regions && regions.length !== size)
    throw new InputError(`"regions" must have ${size} values. Correct it.`);
  return withContext(options, async (context) => {
    const analysis = planSparseScan(
      options,
      acquisitionOf(arrays),
      { source, grid, volumes: volumes.length },
      context.warn,
    );
    const scan = scanOf(
      arrays,
      whole,
      analysis.volumes,
      options.autoMask && !arrays.design,
      context.warn,
    );
    const { domain, maps, headlines } = await analyseSparsely(
      scan,
      regions,
      analysis,
      options,
      context,
    );
    const spread = Object.entries({ ...maps, mask: [new Float32Array(domain.size).fill(1)] }).map(
      ([key, images]): [string, Float64Array] => [
        key,
        flatten(images.map((image) => domain.toVolume(image))),
      ],
    );
    return { maps: Object.fromEntries(spread), results: headlines };
  });
}
