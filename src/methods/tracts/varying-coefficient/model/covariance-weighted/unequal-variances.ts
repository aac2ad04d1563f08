// All scans share one covariance here, and the flip tests miss their level where a few vary more.
import { InputError } from '../../../../../common/errors.js';
import { dot } from '../../../../../math/vectors.js';
import { varianceRatio } from '../../../../../stats/errors/diagnostics.js';
import { describeRatio, residualCurves } from '../../../../../stats/functional/curve-errors.js';
import type { VaryingAnalysis } from '../fit-tract.js';

/** The effective number of scans, below which a test rests on few. */
const FEW_SCANS = 50;
const HARMFUL_RATIO = 1.3;
/** In standard errors, for a study of one curve. */
const CLEAR_EXCESS = 2.5;

/** @param tests How many the study has. Any one can stop it, so more need clearer evidence. */
export function refuseUnequalVariances(tests: number): VaryingAnalysis['checkTest'] {
  const excess = Math.sqrt(CLEAR_EXCESS ** 2 + 4 * Math.log(tests));
  return ({ fit, design }, rows, place) => {
    // A scan has too few values for residuals at fixed nodes, so its predicted curve stands in.
    const sample = residualCurves({ profiles: fit.deviations, basis: design.basis }, rows);
    if (!sample) return;
    const { shares } = sample.design;
    if (1 / dot(shares, shares) >= FEW_SCANS) return;
    const found = varianceRatio(sample);
    if (found.ratio > Math.max(HARMFUL_RATIO, 1 + excess * found.error))
      throw new InputError(
        `For ${place}, ${describeRatio(found)}, and the family-wise and whole-tract p-values of covariance-weighted would be too small. Use "estimator: local-linear" if the scans share their positions. Otherwise set "errors: exchangeable", and rely only on the band and p_fdr.`,
        'errors',
      );
  };
}
