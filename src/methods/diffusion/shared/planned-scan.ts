import type { Member } from './cohort.js';
import type { ScanFiles } from './read-scan.js';
import type { ScanAnalysis } from './scan-analysis.js';

export interface PlannedScan extends Member, ScanFiles {
  analysis: ScanAnalysis;
}
