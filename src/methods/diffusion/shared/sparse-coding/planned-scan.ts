import type { ImageHeader } from '../../../../io/nifti/header.js';
import type { CohortScan } from '../cohort-study.js';
import type { SparseAnalysis } from './scan-analysis.js';

export interface SparseScan extends CohortScan {
  analysis: SparseAnalysis;
  regions?: ImageHeader;
}
