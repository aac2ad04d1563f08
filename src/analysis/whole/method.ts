import type { WholeField, WholeSpace } from '../../domain/whole-field.js';
import type { StageReport } from '../../report/content.js';
import type { Sample } from '../inputs/sample.js';
import type { MethodPlan } from '../method.js';
import type { Work } from '../plan.js';
import type { WholeView } from './view.js';

/** `run` may change the field. */
export interface WholePlan extends MethodPlan<WholeField> {
  /** The keys of all that `run` may give. */
  maps: string[];
  tables: string[];
  gives?: ('model' | 'adjusted')[];
  /** Refuses a space that the method cannot take. Gives what it needs there, besides the images. */
  check(space: WholeSpace): Work & { bytes: number };
  /**
   * Set if the locations are fixed beforehand. Gives those of `space` to read, with -1 for any that it lacks.
   * Otherwise all that vary are read.
   */
  locate?(space: WholeSpace): Int32Array;
  report(view: WholeView): Promise<Omit<StageReport, 'findings'>>;
}

/** How each kept row is named in a table. */
export function rowNames(sample: Sample): string[] {
  return Array.from(sample.kept, (row) => sample.ids[row] ?? `row ${row + 1}`);
}
