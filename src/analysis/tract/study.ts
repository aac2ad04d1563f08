import type { Tract } from '../../domain/tract.js';
import type { GlmStudy } from '../../stats/glm/study.js';
import type { Sample } from '../inputs/sample.js';

/** The design's rows, the sample's kept rows and the tracts' rows are the same scans, in one order. */
export interface TractStudy extends GlmStudy {
  sample: Sample;
  /** The column that `blocks` came from, if one did. */
  subject?: string;
  tracts: Tract[];
}
