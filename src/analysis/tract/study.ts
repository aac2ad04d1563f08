import type { Tract } from '../../domain/tract.js';
import type { DesignedStudy } from '../method.js';

/** The design's rows and the tracts' rows are the same scans, in one order. */
export interface TractStudy extends DesignedStudy {
  /** The column that `blocks` came from, if one did. */
  subject?: string;
  tracts: Tract[];
}
