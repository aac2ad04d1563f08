import type { Warn } from '../../common/errors.js';
import type { ModelContext } from '../../stats/context.js';
import type { Sample } from '../inputs/sample.js';
import type { TractFigures, TractView } from '../reports/tracts/tract-report.js';
import type { Work } from '../stage.js';
import type { TractStudy } from './study.js';

/** Tidy tables by output key. Each becomes a CSV file, in which what is undefined or NaN is n/a. */
export type Tables = Record<string, object[]>;

export interface TractOutcome<Own extends Tables> {
  tables: Own;
  /** Headline results, for programs. */
  results: Record<string, unknown>;
  /** The same, in sentences. */
  findings: string[];
}

export interface TractPlan<Own extends Tables> {
  description: string[];
  /** The columns of each table that will be written. */
  columns: { [Key in keyof Own]?: readonly (keyof Own[Key][number] & string)[] };
  /** For each node of each metric of each tract. */
  workPerNode: Work;
  /** Set if shards can divide its work: into at most so many pieces. */
  pieces?: number;
  run(context: ModelContext): Promise<TractOutcome<Own>>;
  /** It imports its own code, which is heavy. */
  figures: (view: TractView) => Promise<TractFigures>;
}

/** A model of tract profiles, as both its stage and its function on arrays see it. */
export interface TractMethod<Own extends Tables> {
  /** Rows of one subject are expected, so by default `subject` is the identifier column. */
  isLongitudinal?: boolean;
  /** Leaves out the rows that lack what the method needs, besides the formula's columns. */
  requireValues?(sample: Sample): void;
  /** Refuses here, before any long work, all that can be foreseen. */
  plan(study: TractStudy, seed: number, warn: Warn): TractPlan<Own>;
}
