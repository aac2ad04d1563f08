import type { ImageHeader } from '../../../../io/nifti/header.js';
import type { CohortScan } from '../cohort-plan.js';
import type { SparseAnalysis } from './analysis.js';

export interface SparseScan extends CohortScan {
  analysis: SparseAnalysis;
  regions?: ImageHeader;
}
