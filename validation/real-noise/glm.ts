import { fitGlm, type FitGlmOptions } from '../../src/index.js';
import { sites, skewedCovariate, threeGroups, twoGroups, units } from './designs.js';
import { RESAMPLES, type Suite } from './suite.js';

const CORRECTIONS = ['fwe', 'tfce', 'fdr'] as const;

export const GLM_SUITE: Suite<FitGlmOptions> = {
  corrections: [...CORRECTIONS],
  cells: [
    { data: 'thalamus', design: '30 v 30', draw: twoGroups(30, 30), effect: 2.8 },
    { data: 'thalamus', design: '15 v 65', draw: twoGroups(15, 65), effect: 2.8 },
    { data: 'thalamus', design: '15 v 65, ×1.3', draw: twoGroups(15, 65, 1.3) },
    { data: 'thalamus', design: '15 v 65, ×2', draw: twoGroups(15, 65, 2) },
    { data: 'thalamus', design: '15 v 65, ×2 in a fifth', draw: twoGroups(15, 65, 2, 5) },
    { data: 'thalamus', design: 'F of 10, 30 and 30, ×2', draw: threeGroups([10, 30, 30], 2) },
    { data: 'thalamus', design: 'Skewed covariate', draw: skewedCovariate(60), effect: 2.8 },
    {
      data: 'thalamus',
      design: 'Skewed covariate, ×2',
      draw: skewedCovariate(60, 2),
      isNearBound: true,
    },
    { data: 'pain', design: '6 v 15', draw: twoGroups(6, 15), effect: 3 },
    { data: 'pain', design: '6 v 15, ×2', draw: twoGroups(6, 15, 2) },
    { data: 'callosum', design: '14 v 14', draw: twoGroups(14, 14), effect: 3 },
    { data: 'callosum', design: '2 v 26', draw: twoGroups(2, 26) },
    { data: 'callosum', design: '8 v 20, ×2', draw: twoGroups(8, 20, 2), isNearBound: true },
    { data: 'callosumCore', design: '8 v 20, ×2', draw: twoGroups(8, 20, 2), isNearBound: true },
    { data: 'callosum', design: 'Skewed covariate', draw: skewedCovariate(28) },
    { data: 'lesions', design: '30 v 30', draw: twoGroups(30, 30) },
    { data: 'lesions', design: '8 v 52', draw: twoGroups(8, 52) },
    {
      data: 'lesions',
      design: '8 v 52, `variance-groups`',
      draw: twoGroups(8, 52),
      options: { varianceGroups: 'group' },
    },
    { data: 'ms', design: '20 v 80', draw: twoGroups(20, 80), effect: 3, isNearBound: true },
    { data: 'ms', design: '20 v 80, ×1.3', draw: twoGroups(20, 80, 1.3), isNearBound: true },
    { data: 'ms', design: '8 v 100', draw: twoGroups(8, 100), effect: 3 },
    { data: 'ms', design: '8 v 100, ×2', draw: twoGroups(8, 100, 2) },
    { data: 'cord', design: 'Three makers', draw: sites(120, 1), effect: 3 },
    { data: 'cord', design: 'Three makers, one ×2', draw: sites(120, 2), isNearBound: true },
    { data: 'twins', design: '15 v 45 families', draw: units(15, 45), effect: 4 },
    { data: 'msVisits', design: 'Slopes of 12 v 28', draw: units(12, 28, true), isNearBound: true },
  ],
  async analyse({ images, covariates, formula, contrast, subject }, { space }, options, isChecked) {
    const { contrasts } = await fitGlm(
      { ...space, images, covariates },
      {
        formula,
        contrasts: contrast,
        blocks: subject,
        correction: [...CORRECTIONS],
        resamples: RESAMPLES,
        errors: isChecked ? 'auto' : 'exchangeable',
        threads: 1,
        ...options,
      },
    );
    const [{ corrected, errors }] = contrasts;
    return {
      found: CORRECTIONS.map((name) => corrected[name]!.significant > 0),
      hasAdapted: errors?.reason !== undefined,
    };
  },
};
