import type { Analysis } from '../../../analysis/source.js';
import { SCAN_FILE_OPTIONS } from '../shared/options.js';
import {
  type SparseArrays,
  sparseFromArrays,
  type SparseMaps,
} from '../shared/sparse-coding/arrays.js';
import { type SparseFileOptions, sparseFromFiles } from '../shared/sparse-coding/files.js';

/** Of a diffusion scan, or of any series with a `design`. */
export const analysis: Analysis<
  SparseFileOptions,
  SparseArrays,
  SparseMaps,
  (typeof SCAN_FILE_OPTIONS)[number]
> = {
  fileOptions: SCAN_FILE_OPTIONS,
  fromFiles: sparseFromFiles,
  fromArrays: (arrays, options, { warn }) => sparseFromArrays(arrays, options, warn),
};
