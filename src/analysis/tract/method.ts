import type { MethodPlan, Result } from '../method.js';
import type { Work } from '../plan.js';
import type { TractFigures, TractView } from '../reports/tracts/tract-report.js';

/** Tidy tables by output key. */
export type Tables = Record<string, object[]>;

export interface TractPlan<Own extends Tables> extends MethodPlan<void, Result<Own>> {
  /** The columns of each table that will be written. */
  columns: { [Key in keyof Own]?: readonly (keyof Own[Key][number] & string)[] };
  /** Those of them that are written only if some row has a value. */
  optionalColumns?: string[];
  /** For each node of each metric of each tract. */
  workPerNode: Work;
  /** It imports its own code, which is heavy. */
  figures: (view: TractView) => Promise<TractFigures>;
}
