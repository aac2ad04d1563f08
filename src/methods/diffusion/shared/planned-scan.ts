import type { Analysis } from './analysis.js';
import type { Member } from './cohort.js';
import type { ScanFiles } from './read-scan.js';

export interface PlannedScan extends Member, ScanFiles {
  analysis: Analysis;
}
