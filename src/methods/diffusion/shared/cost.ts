import { type Cost, NODE_ITSELF } from '../../../analysis/plan.js';
import { voxelCount } from '../../../domain/grid.js';
import type { PlannedScan } from './planned-scan.js';
import { bytesFor } from './read-scan.js';
import type { ModelChoice } from './scan-analysis.js';

/** The mask is not yet read. A brain fills about this share of its grid. */
export const INSIDE = 0.37;

export function costOf(
  scans: readonly PlannedScan[],
  { method, compartments, diagnostics, resamples }: ModelChoice,
): Cost {
  const signals = scans.reduce(
    (sum, { header, analysis }) => sum + INSIDE * voxelCount(header.grid) * analysis.volumes.length,
    0,
  );
  const fit = method.endsWith('wls') || method === 'ols' ? 4e-8 : 1.6e-7 * compartments ** 4;
  const tests = diagnostics.includes('goodness-of-fit') ? 2e-8 * resamples : 0;
  return {
    bytes:
      NODE_ITSELF + scans.reduce((most, scan) => Math.max(most, bytesFor(scan, scan.analysis)), 0),
    serialSeconds: signals * (diagnostics.length > 0 ? 4e-7 : 2e-8),
    parallelSeconds: signals * (fit + tests),
  };
}
