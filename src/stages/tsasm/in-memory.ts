import * as z from 'zod';
import { InputError } from '../../common/errors.js';
import { voxelCount } from '../../field/grid.js';
import { flatten } from '../../math/matrices.js';
import { acquisitionOf, type ScanArrays, scanOf, source } from '../diffusion/in-memory.js';
import { domainOf } from '../inputs/arrays.js';
import { machineOptions, type MachineSettings } from '../options/machine.js';
import { parseOptions } from '../options/parse.js';
import { withContext } from '../with-context.js';
import { analyseSparsely, checkRegions, planSparseScan, type SparseHeadlines } from './analysis.js';
import { propagatorOptions, type SparseOptions, sparseOptions } from './options.js';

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

const { device, threads, seed } = machineOptions;
const tsasmSchema = z.object({ ...sparseOptions, device, threads, seed });
const eapSchema = z.object({ ...propagatorOptions, device, threads, seed });

export type FitTsasmOptions = z.input<typeof tsasmSchema>;
export type FitEapOptions = z.input<typeof eapSchema>;

function fitArrays(
  arrays: SparseArrays,
  options: SparseOptions & MachineSettings,
): Promise<SparseScanFit> {
  const [whole, { regions, volumes }] = [domainOf(arrays, arrays.volumes), arrays];
  const [{ grid }, size] = [whole, voxelCount(whole.grid)];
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

/** The `tsasm` stage on arrays: a diffusion scan, or any series with a `design`. */
export async function fitTsasm(
  arrays: SparseArrays,
  given: FitTsasmOptions = {},
): Promise<SparseScanFit> {
  return fitArrays(arrays, parseOptions(tsasmSchema, given, 'key'));
}

/** The `eap` stage on arrays. */
export async function fitEap(
  arrays: Omit<SparseArrays, 'design'>,
  given: FitEapOptions = {},
): Promise<SparseScanFit> {
  return fitArrays({ ...arrays, design: undefined }, parseOptions(eapSchema, given, 'key'));
}
