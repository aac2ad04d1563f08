import type { Warn } from '../../common/errors.js';
import type { Grid } from '../../domain/grid.js';
import type { StageReport } from '../../report/content.js';
import type { ModelContext } from '../../stats/context.js';
import type { Sample } from '../inputs/sample.js';
import type { Work } from '../stage.js';
import type { WholeOutcome } from '../whole/method.js';
import type { WholeView } from '../whole/view.js';

export type TableOutcome = Pick<WholeOutcome, 'tables' | 'results' | 'findings'> & {
  images?: Record<string, Grid & { data: Float32Array }>;
};

export interface TablePlan {
  description: string[];
  /** The keys of all that `run` may give. */
  tables: string[];
  images?: string[];
  /** Set if shards can divide its work: into at most so many pieces. */
  pieces?: number;
  work: Work & { bytes: number };
  run(context: ModelContext): TableOutcome | Promise<TableOutcome>;
  report(view: WholeView): Promise<Omit<StageReport, 'findings'>>;
}

/** A model of a table alone. It leaves out of the sample the rows that it cannot use. */
export type TableMethod = (sample: Sample, warn: Warn) => TablePlan;
