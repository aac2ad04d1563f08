// Designs and corrections in the words of a methods section.
import { counted, joined } from '../../common/wording.js';
import type { Correction, InferenceSettings } from '../../stats/corrections/settings.js';
import { describeWeights } from '../../stats/design/tested-covariate.js';
import type { GlmStudy } from '../../stats/glm/study.js';
import type { Sample } from '../inputs/sample.js';

export const CORRECTION_NAMES: Record<Correction, string> = {
  fdr: 'FDR correction',
  fwe: 'maximum-statistic correction',
  tfce: 'TFCE correction',
  'cluster-size': 'cluster-size correction',
  'cluster-mass': 'cluster-mass correction',
};

export const SCORE_NAMES: Record<string, string> = {
  fwe: 'statistic',
  tfce: 'TFCE',
  'cluster-size': 'cluster size',
  'cluster-mass': 'cluster mass',
};

export function modelName({ formula, design }: { formula?: string; design?: string }): string {
  return design === undefined ? `the model ${formula ?? '~ 1'}` : 'the given design matrix';
}

export function describeContrasts({ design, contrasts }: GlmStudy): string {
  const names = contrasts.map(({ name, weights }) => {
    const rows = joined(weights.map((row) => describeWeights(design, row)));
    return rows === name ? name : `${name} (${rows}${weights.length > 1 ? ', jointly' : ''})`;
  });
  return `We tested the ${names.length > 1 ? 'contrasts' : 'contrast'} ${joined(names)}.`;
}

export function describeFdr(method: InferenceSettings['fdrMethod']): string {
  return `the false discovery rate (Benjamini and ${method === 'bh' ? 'Hochberg 1995' : 'Yekutieli 2001'})`;
}

/** @param isGrid Only voxels have a choice of neighbours. */
export function describeCorrections(settings: InferenceSettings, isGrid: boolean): string {
  const {
    correction,
    alpha,
    tfceHeight,
    tfceExtent,
    connectivity,
    clusterThreshold,
    acrossContrasts,
  } = settings;
  if (correction.length === 0) return 'P-values were not corrected for multiple comparisons.';
  const neighbours = isGrid ? `, ${counted(connectivity, 'neighbour')}` : '';
  const ways: Record<string, string> = {
    fwe: 'the maximum statistic',
    tfce: `threshold-free cluster enhancement (TFCE; H = ${tfceHeight}, E = ${tfceExtent}${neighbours}; Smith and Nichols 2009)`,
    'cluster-size': `cluster size (clusters above ${clusterThreshold}${neighbours})`,
    'cluster-mass': `cluster mass (clusters above ${clusterThreshold}${neighbours}; Bullmore et al. 1999)`,
  };
  const familyWise = correction.flatMap((name) => ways[name] ?? []);
  const rates = [
    ...(familyWise.length > 0 ? [`the family-wise error rate, by ${joined(familyWise)}`] : []),
    ...(correction.includes('fdr') ? [describeFdr(settings.fdrMethod)] : []),
  ];
  return `At a level of ${alpha}, ${acrossContrasts ? 'over all contrasts together' : 'for each contrast'}, we controlled ${rates.join('; and, separately, ')}.`;
}

/** Such as "60 scans of 24 subjects". */
export function sampleSize(sample: Sample, noun: string): string {
  const ids = sample.pick(sample.ids).filter((id) => id !== undefined);
  const scans = sample.kept.size;
  const subjects = new Set(ids).size;
  if (ids.length < scans) return counted(scans, noun);
  return subjects < scans
    ? `${counted(scans, noun)} of ${counted(subjects, 'subject')}`
    : counted(subjects, 'subject');
}
