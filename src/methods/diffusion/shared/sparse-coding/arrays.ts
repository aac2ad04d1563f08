import { domainOf } from '../../../../analysis/inputs/arrays.js';
import type { ArrayStudy } from '../../../../analysis/source.js';
import type { Warn } from '../../../../common/errors.js';
import { InputError } from '../../../../common/errors.js';
import { voxelCount } from '../../../../domain/grid.js';
import { flatten } from '../../../../math/matrices.js';
import { acquisitionOf, type ScanArrays, scanOf, source } from '../arrays.js';
import type { SparseOptions } from './options.js';
import {
  analyseSparsely,
  checkRegions,
  planSparseScan,
  type SparseHeadlines,
} from './scan-analysis.js';

export interface SparseArrays extends Omit<ScanArrays, 'times' | 'sigma'> {
  /** A label for every voxel. */
  regions?: ArrayLike<number>;
}

export interface SparseMaps {
  /** The stage's images under their keys, laid out as the volumes are, one after another. */
  maps: Record<string, Float64Array>;
  results: SparseHeadlines;
}

export interface SparseScanFit extends SparseMaps {
  warnings: string[];
}

export function sparseFromArrays(
  arrays: SparseArrays,
  options: SparseOptions,
  warn: Warn,
): ArrayStudy<SparseMaps, void, Awaited<ReturnType<typeof analyseSparsely>>> {
  const whole = domainOf(arrays, arrays.volumes);
  const { regions, volumes } = arrays;
  const { grid } = whole;
  const size = voxelCount(whole.grid);
  checkRegions(options, regions);
  if (regions && regions.length !== size)
    throw new InputError(`"regions" must have ${size} values. Correct it.`);
  const analysis = planSparseScan(
    options,
    acquisitionOf(arrays),
    { source, grid, volumes: volumes.length },
    warn,
  );
  const scan = scanOf(arrays, whole, analysis.volumes, options.autoMask && !arrays.design, warn);
  return {
    planned: { run: (context) => analyseSparsely(scan, regions, analysis, options, context) },
    present({ domain, maps, headlines }) {
      const spread = Object.entries({ ...maps, mask: [new Float32Array(domain.size).fill(1)] }).map(
        ([key, images]): [string, Float64Array] => [
          key,
          flatten(images.map((image) => domain.toVolume(image))),
        ],
      );
      return { maps: Object.fromEntries(spread), results: headlines };
    },
  };
}
