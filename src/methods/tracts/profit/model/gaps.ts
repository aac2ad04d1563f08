// Fills a profile's missing nodes, which a projection needs.
import { bridgeGaps } from '../../../../domain/tract.js';
import { addOuter, factorCholesky, solveCholesky } from '../../../../math/linear/cholesky.js';
import { innerProducts, type Rows, transpose } from '../../../../math/matrices.js';
import { addScaled, indicesWhere, mean, pickFrom } from '../../../../math/vectors.js';

/** Settles the effect of a covariate that a node's own scans cannot estimate, at 0. */
const RIDGE = 1e-9;

/** One node's least-squares fit, for the scans that lack it too. @param byScan [scan][column]. */
function fitNode(values: Float64Array, byScan: Rows): Float64Array {
  const seen = indicesWhere(values.length, (scan) => !Number.isNaN(values[scan]));
  const level = mean(pickFrom(values, seen));
  const size = byScan[0].length;
  const gram = new Float64Array(size * size).map((_, at) => (at % (size + 1) ? 0 : RIDGE));
  const effects = new Float64Array(size);
  for (const scan of seen) {
    addOuter(gram, size, 1, byScan[scan]);
    addScaled(effects, values[scan] - level, byScan[scan]);
  }
  factorCholesky(gram, size);
  solveCholesky(gram, size, effects);
  return innerProducts([effects], byScan)[0].map((value) => level + value);
}

/**
 * Bridges each scan's deviation from what its covariates predict. Bridging the profile itself would
 * make gaps that grow with time pass for change.
 * @param covariates [column][scan], orthonormal.
 */
export function fillGaps(profiles: Rows, positions: Float64Array, covariates: Rows): Rows {
  if (!profiles.some((profile) => profile.includes(NaN))) return profiles;
  const byScan = transpose(covariates).slice(0, profiles.length);
  const expected = transpose(transpose(profiles).map((values) => fitNode(values, byScan)));
  return profiles.map((profile, scan) => {
    const deviation = profile.slice();
    addScaled(deviation, -1, expected[scan]);
    const filled = bridgeGaps(deviation, positions);
    addScaled(filled, 1, expected[scan]);
    return filled;
  });
}
