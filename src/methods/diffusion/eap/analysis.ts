import type { Analysis } from '../../../analysis/source.js';
import { SCAN_FILE_OPTIONS } from '../shared/options.js';
import {
  type SparseArrays,
  sparseFromArrays,
  type SparseMaps,
} from '../shared/sparse-coding/arrays.js';
import { type SparseFileOptions, sparseFromFiles } from '../shared/sparse-coding/files.js';

/** The same sparse fit as `tsasm`. Its `peaks` option asks for the propagator. */
export const analysis: Analysis<
  SparseFileOptions,
  Omit<SparseArrays, 'design'>,
  SparseMaps,
  (typeof SCAN_FILE_OPTIONS)[number]
> = {
  fileOptions: SCAN_FILE_OPTIONS,
  fromFiles: sparseFromFiles,
  fromArrays: (arrays, options, { warn }) =>
    sparseFromArrays({ ...arrays, design: undefined }, options, warn),
};
