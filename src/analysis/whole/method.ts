import type { Warn } from '../../common/errors.js';
import type { WholeField, WholeSpace } from '../../domain/whole-field.js';
import type { Cell } from '../../io/table.js';
import type { StageReport } from '../../report/content.js';
import type { ModelContext } from '../../stats/context.js';
import type { GlmStudy } from '../../stats/glm/study.js';
import type { Sample } from '../inputs/sample.js';
import type { Work } from '../stage.js';
import type { WholeView } from './view.js';

export type Records = Record<string, Cell>[];

export interface WholeOutcome {
  /** One value a location. */
  maps: Record<string, Float64Array>;
  tables: Record<string, Records>;
  /** Saved as JSON. */
  model?: object;
  /** New values for every observation. */
  adjusted?: readonly ArrayLike<number>[];
  results: Record<string, unknown>;
  findings: string[];
}

export interface WholePlan {
  description: string[];
  /** The keys of all that `run` may give. */
  maps: string[];
  tables: string[];
  gives?: ('model' | 'adjusted')[];
  /** Set if shards can divide its work: into at most so many pieces. */
  pieces?: number;
  /** Refuses a space that the method cannot take. Gives what it needs there, besides the images. */
  check(space: WholeSpace): Work & { bytes: number };
  /**
   * Set if the locations are fixed beforehand. Gives those of `space` to read, with -1 for any that it lacks.
   * Otherwise all that vary are read.
   */
  locate?(space: WholeSpace): Int32Array;
  /** It may change the field. */
  run(field: WholeField, context: ModelContext): Promise<WholeOutcome>;
  report(view: WholeView): Promise<Omit<StageReport, 'findings'>>;
}

export type WholeStudy = GlmStudy & { sample: Sample };

/** A model that takes each image whole, as both its stage and its function on arrays see it. */
export interface WholeMethod {
  /** Set if it gathers the rows of one identifier itself. */
  takesRepeats?: boolean;
  /** Leaves out the rows that lack what it needs, besides the formula's columns. */
  requireValues?(sample: Sample): void;
  plan(study: WholeStudy, warn: Warn): WholePlan;
}

/** How each kept row is named in a table. */
export function rowNames(sample: Sample): string[] {
  return Array.from(sample.kept, (row) => sample.ids[row] ?? `row ${row + 1}`);
}
