import type { StageReport } from '../../report/content.js';
import type { MethodPlan } from '../method.js';
import type { Work } from '../plan.js';
import type { WholeView } from '../whole/view.js';

/** The plan of a method whose data are all at hand. It has left out of the sample the rows that it cannot use. */
export interface TablePlan extends MethodPlan {
  /** The keys of all that `run` may give. */
  tables: string[];
  images?: string[];
  work: Work & { bytes: number };
  report(view: WholeView): Promise<Omit<StageReport, 'findings'>>;
}
