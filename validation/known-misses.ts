// The one list of error rates and coverages that are known to be outside their bounds.
// `npm run validate -- known-misses --write` copies it into docs/validation.md.

export interface KnownMiss {
  /** As `npm run validate` names it. */
  study: string;
  /** As the study names it to `checkedRate` or `checkedCoverage`. */
  cell: string;
  /** The figure in the study's table. */
  recorded: number;
  /** Why it misses, and what the user is told. */
  reason: string;
}

/** The cells of one study that miss for one reason, each with its recorded figure. */
function misses(study: string, cells: Record<string, number>, reason: string): KnownMiss[] {
  return Object.entries(cells).map(([cell, recorded]) => ({ study, cell, recorded, reason }));
}

export const KNOWN_MISSES: readonly KnownMiss[] = [
  ...misses(
    'real-glm',
    { 'callosum, 8 v 20, ×2, fwe': 0.082 },
    'At the rim of an unmasked map the values are both tied and unequal in variance, which neither kind of shuffle allows for. The stage says that it found unequal variances, and its page says to mask.',
  ),
  ...misses(
    'real-glm',
    { 'cord, Three makers, one ×2, tfce': 0.082 },
    "A profile has few independent locations, so a site's variance is poorly known. The stage says that it weighted the observations.",
  ),
  ...misses(
    'real-region',
    { 'ms, 15 v 65, ×1.3, band': 0.084 },
    'Probably Monte Carlo error: 1,500 other studies of this design gave 0.061. The stage allows for the variances in about half of them.',
  ),
  ...misses(
    'real-varying',
    { 'ms, 15 v 65, ×1.3, band': 0.082 },
    'The same studies as in `real-region`, with the same kind of band.',
  ),
  ...misses(
    'region-null',
    {
      'The same, 10% missing: p ≤ 0.05': 0.073,
      'The same, 10% missing: Band covers': 0.928,
      'The same, 10% missing: Intervals cover': 0.922,
    },
    'The covariance is estimated from only 25 rough curves with gaps. The stage does not warn.',
  ),
  ...misses(
    'bayesian-null',
    { '10% of nodes missing: Band, an effect': 0.9 },
    'Bands are too narrow where values are missing. The stage warns when over 5% are.',
  ),
  ...misses(
    'bayesian-null',
    { '8 + 8: Band, mean profile': 0.88 },
    'The band is too narrow with 16 subjects. The stage does not warn.',
  ),
  ...misses(
    'features-table',
    {
      'Example 1, Defaults, 3 folds: False ones kept': 0.34,
      'Example 2, Defaults, 3 folds: False ones kept': 0.47,
      'Example 3, Defaults, 3 folds: False ones kept': 0.5,
    },
    "A sample's components mix the true ones, so cross-validation keeps false ones that help to predict. The stage does not warn.",
  ),
  ...misses(
    'features-errors',
    {
      'Example 1: band of ψ2': 0.62,
      'Example 3: band of g': 0.81,
      'Example 3: band of ψ2': 0.74,
    },
    "The bootstrap ignores the penalty's bias. The stage warns that its ranges are not confidence intervals.",
  ),
  ...misses(
    'tilted-misfit',
    {
      '40 subjects, normal errors: equation1_p': 0.082,
      '40 subjects, skewed errors: equation1_p': 0.103,
      '40 subjects, skewed errors: equation2_p': 0.08,
      '40 subjects, skewed errors: equation3_p': 0.082,
      '40 subjects, skewed errors: misfit_p': 0.088,
    },
    'The tests of fit need a large sample. The stage warns below 100 subjects.',
  ),
  ...misses(
    'agreement-table',
    { '60 patients: tied shape': 0.908, '60 patients: local rate': 0.892 },
    'The intervals need a large sample. The stage warns below 100 patients.',
  ),
  ...misses(
    'shape-regions',
    { 'Bingham 0, 0, 1; n = 30: pivotal': 0.842 },
    'The shapes spread so widely that their mean is barely defined, and the 90% region is too small. The stage warns, and names `region: empirical-likelihood`.',
  ),
  ...misses(
    'elastic-null',
    { 'Region of a mean of 20 curves': 0.875 },
    'The bootstrap region is not studentised. The stage warns below 50 subjects.',
  ),
  ...misses(
    'misfit-null',
    { 'Two shells, S0/σ 10 (warns), 50 voxels: CM1 after FWE': 0.1 },
    'Much of the signal is under two sigma. The stage warns of such a scan.',
  ),
];
