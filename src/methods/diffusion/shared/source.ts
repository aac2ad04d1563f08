import type { Analysis } from '../../../analysis/source.js';
import { type ScanArrays, scanFromArrays, type ScanMaps } from './arrays.js';
import { scansFromFiles } from './files.js';
import { SCAN_FILE_OPTIONS, type ScanOptions } from './options.js';
import type { ModelChoice } from './scan-analysis.js';

export type ScanStageAnalysis<Options> = Analysis<
  Options & ScanOptions,
  ScanArrays,
  ScanMaps,
  (typeof SCAN_FILE_OPTIONS)[number]
>;

/** Each scan's volumes, with their acquisition. On arrays, tensors are in the order xx, xy, yy, xz, yz, zz. */
export function scanSource<Options>(
  modelFor: (options: Options) => ModelChoice,
): ScanStageAnalysis<Options> {
  return {
    fileOptions: SCAN_FILE_OPTIONS,
    fromFiles: (options, context) => scansFromFiles(options, modelFor(options), context),
    fromArrays: (arrays, options, { warn }) =>
      scanFromArrays(arrays, modelFor(options as Options), warn),
  };
}
