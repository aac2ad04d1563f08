import type { Connectivity } from '../../domain/domain.js';
import type { FdrMethod } from './fdr.js';

export type FamilyWiseCorrection = 'fwe' | 'tfce' | 'cluster-size' | 'cluster-mass';
export type Correction = 'fdr' | FamilyWiseCorrection;
export type Tail = 'both' | 'greater' | 'less';

/** How a map of statistics becomes corrected p-values. The stages' options document each. */
export interface InferenceSettings {
  tail: Tail;
  correction: Correction[];
  resamples: number;
  alpha: number;
  fdrMethod: FdrMethod;
  acrossContrasts: boolean;
  connectivity: Connectivity;
  tfceHeight: number;
  tfceExtent: number;
  tfceStep?: number | 'fsl';
  clusterThreshold: number;
}

export function familyWiseCorrections({
  correction,
  resamples,
}: InferenceSettings): FamilyWiseCorrection[] {
  return resamples === 0 ? [] : correction.filter((name) => name !== 'fdr');
}

/** The one that figures show: the first family-wise one, or else FDR. */
export function leadingCorrection(corrections: readonly Correction[]): Correction | undefined {
  return corrections.find((name) => name !== 'fdr') ?? corrections.at(0);
}
