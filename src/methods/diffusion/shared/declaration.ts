export const SHARED_OUTPUTS = {
  'sigma, mask': 'The noise level, and the voxels that were fitted',
  flags:
    'The sum of 1 for a negative diffusivity, 2 for no convergence, 4 for a zero, negative or missing measurement, and 8 for no fit',
  log_likelihood: 'Not for fits to the logarithm. Terms that depend on the data alone are left out',
  'fa_se, md_se, ...': 'Standard errors. NaN where they are undefined',
  'residuals, cook, outlier_count':
    "Standardised residuals and Cook's distances for each volume, and each voxel's count of outliers",
  outliers: 'The counts for each slice and volume, worst first',
  'ck1.stat, ck1.p, ck1.p_fdr, ck1.p_fwe':
    'A goodness-of-fit test, with -log10 twins such as ck1.logp_fwe. Likewise ck2, cm1 and cm2',
  'SCAN.fa, ..., scans':
    'With several scans: the outputs of each, and a table of all. A plain key such as fa is then an index, which "images" takes',
};

export const RICIAN_REFERENCE =
  'Li Y (2009). Statistical analysis of complex neuroimaging data. PhD dissertation, University of North Carolina at Chapel Hill. Chapter 2: Regression models for identifying noise sources in magnetic resonance images.';
export const TEST_REFERENCE =
  'goodness-of-fit: Escanciano JC (2006). A consistent diagnostic test for regression models using projections. Econometric Theory 22:1030-1051.';
