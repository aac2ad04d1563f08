import * as z from 'zod';
import type { Warn } from '../../common/errors.js';
import type { Correction, InferenceSettings } from '../../stats/corrections/settings.js';
import { someOf } from './kinds.js';

const TFCE_PRESETS = {
  volume: { tfceHeight: 2, tfceExtent: 0.5, connectivity: 6 },
  skeleton: { tfceHeight: 2, tfceExtent: 1, connectivity: 26 },
  surface: { tfceHeight: 2, tfceExtent: 1, connectivity: 6 },
  tract: { tfceHeight: 2, tfceExtent: 2, connectivity: 6 },
} as const;

export type TfcePreset = keyof typeof TFCE_PRESETS;

export const USUAL_RESAMPLES = 5000;

export const inferenceOptions = {
  tail: z
    .enum(['both', 'greater', 'less'])
    .default('both')
    .describe('The alternative for t contrasts.'),
  correction: someOf(['fdr', 'fwe', 'tfce', 'cluster-size', 'cluster-mass', 'none'])
    .optional()
    .describe(
      'Corrections for testing many locations; fwe uses the maximum statistic. By default fdr and fwe.',
    ),
  resamples: z
    .int()
    .min(0)
    .max(1_000_000)
    .default(USUAL_RESAMPLES)
    .describe('How many, counting the unshuffled data. 0 turns resampling off.'),
  alpha: z
    .number()
    .gt(0)
    .max(0.5)
    .default(0.05)
    .describe('The level for thresholds and the cluster table.'),
  fdrMethod: z
    .enum(['bh', 'by'])
    .default('bh')
    .describe('Benjamini-Hochberg, or Benjamini-Yekutieli, which holds under any dependence.'),
  acrossContrasts: z
    .boolean()
    .default(false)
    .describe('Correct over all contrasts together, as one family.'),
  clusterThreshold: z
    .number()
    .refine(
      (height) => height >= 1,
      'is a z score of at least 1, not a p-value. For a one-sided p of 0.001, give 3.09.',
    )
    .default(3.1)
    .describe('The height above which clusters form, for cluster-size and cluster-mass.'),
  tfcePreset: z
    .enum(['volume', 'skeleton', 'surface', 'tract'])
    .optional()
    .describe(
      'Sets tfce-height, tfce-extent and connectivity: 2, 0.5 and 6 for volumes; 2, 1 and 26 for skeletons; 2 and 1 for surfaces; 2 and 2 for tracts. By default, the one that suits the input.',
    ),
  tfceHeight: z
    .number()
    .min(0)
    .max(6)
    .optional()
    .describe("TFCE's power H. By default, the preset's."),
  tfceExtent: z
    .number()
    .min(0)
    .max(4)
    .optional()
    .describe("TFCE's power E. By default, the preset's."),
  tfceStep: z
    .union([z.number().min(1e-6), z.literal('fsl')])
    .optional()
    .describe(
      'Sum TFCE in steps of this height; fsl is a hundredth of the observed peak. By default it is exact.',
    ),
  connectivity: z
    .literal([6, 18, 26])
    .optional()
    .describe("How many neighbours a voxel has, for TFCE and clusters. By default, the preset's."),
};

export const errors = z
  .enum(['auto', 'exchangeable', 'robust'])
  .default('auto')
  .describe(
    'What is assumed of the errors. auto looks at the design and the residuals, allows for what it finds, and says so. exchangeable never looks, as in randomise. robust allows for unequal variances and skew whatever it finds.',
  );

export const mapOptions = {
  oneMinusP: z.boolean().default(false).describe('Also write each p map as 1 - p, as FSL does.'),
};

export type InferenceOptions = z.output<z.ZodObject<typeof inferenceOptions>>;

/** Fills in the defaults that depend on other options. */
export function settleInference<Options extends InferenceOptions>(
  options: Options,
  usualPreset: TfcePreset,
  warn: Warn,
): Options & InferenceSettings {
  const { resamples, tfcePreset = usualPreset } = options;
  const asked = options.correction ?? (resamples > 0 ? ['fdr', 'fwe'] : ['fdr']);
  const correction = asked.filter(
    (name): name is Correction => name !== 'none' && (name === 'fdr' || resamples > 0),
  );
  const skipped = asked.filter((name) => name !== 'none' && !correction.includes(name));
  if (skipped.length > 0)
    warn(`"resamples" is 0, so there is no correction by ${skipped.join(' or ')}.`);
  const preset = TFCE_PRESETS[tfcePreset];
  const {
    tfceHeight = preset.tfceHeight,
    tfceExtent = preset.tfceExtent,
    connectivity = preset.connectivity,
  } = options;
  return { ...options, correction, tfcePreset, tfceHeight, tfceExtent, connectivity };
}

export const CORRECTION_REFERENCES = [
  'tfce: Smith SM, Nichols TE (2009). Threshold-free cluster enhancement. NeuroImage 44:83-98.',
  'cluster-mass: Bullmore ET et al. (1999). Global, voxel, and cluster tests, by theory and permutation. IEEE Trans Med Imaging 18:32-42.',
];

export const FDR_REFERENCES = [
  'fdr: Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate. J R Stat Soc B 57:289-300.',
  'fdr-method by: Benjamini Y, Yekutieli D (2001). The control of the false discovery rate in multiple testing under dependency. Ann Stat 29:1165-1188.',
];
