// Bandwidths for sparse curves, by predicting held-out units.
import type { Rows } from '../../../../../math/matrices.js';
import { dot, logSpaced, argmin } from '../../../../../math/vectors.js';
import { residualCurve, type SparseData } from '../../../../../stats/functional/curves.js';
import type { Weighing } from '../../../../../stats/functional/scan-covariance.js';
import { addEquations, type Smoothing, solveEquations, sumEquations } from './equations.js';
import { findWindows } from './windows.js';

/** As shares of the tract's length. Wider ones win just when noise hides a bend, which bands then miss. */
const CANDIDATES = logSpaced(0.05, 0.3, 6);

/** The fit without each fold. @param starts One for each, for a single pass. */
export function foldFits(
  data: SparseData,
  smoothing: Smoothing,
  folds: Int32Array,
  starts?: Rows,
): Rows {
  const parts = sumEquations(data, smoothing, folds);
  return parts.map((heldOut, fold) =>
    solveEquations(addEquations(parts.filter((other) => other !== heldOut)), starts?.[fold]),
  );
}

/**
 * With a covariance, errors are weighed by its inverse. Plain ones are mostly the scans' own
 * deviations, which no bandwidth changes.
 */
export function crossValidate(
  data: SparseData,
  folds: Int32Array,
  covariance?: Weighing,
  starts?: Rows,
): { bandwidth: number; isAtEdge: boolean } {
  const { knots } = data.grid;
  const bandwidths = CANDIDATES.map((share) => share * (knots.at(-1)! - knots[0]));
  const errors = bandwidths.map((bandwidth) => {
    const fits = foldFits(data, { ...findWindows(data, bandwidth), covariance }, folds, starts);
    return folds.reduce((error, fold, scan) => {
      const { values } = residualCurve(data, scan, fits[fold]);
      if (!covariance) return error + dot(values, values) / values.length;
      const weighted = values.slice();
      covariance.weigh(scan, weighted);
      return error + dot(values, weighted);
    }, 0);
  });
  const best = argmin(errors);
  return { bandwidth: bandwidths[best], isAtEdge: best === 0 || best === errors.length - 1 };
}
