// What a statistical method is, whatever kind of data it takes.
import type { Warn } from '../common/errors.js';
import type { Grid } from '../domain/grid.js';
import type { Cell } from '../io/table.js';
import type { ModelContext } from '../stats/context.js';
import type { GlmStudy } from '../stats/glm/study.js';
import type { Sample } from './inputs/sample.js';
import type { Headlines } from './outcome.js';

/** The rows that are analysed. Each source adds what it paired with them. */
export interface Study {
  sample: Sample;
  seed: number;
}

/** The design's rows are the sample's kept rows. */
export interface DesignedStudy extends Study, GlmStudy {
  doubtfulSlopes?: DoubtfulSlope[];
}

/** A tested slope that is worth a warning if the data show it to differ within and between subjects. */
export interface DoubtfulSlope {
  /** The tested column, less what the other terms explain. */
  direction: Float64Array;
  describe: (verdict: string) => string;
}

/** What a method asks of its source, before the study is made. */
export interface Needs {
  /** Leaves out the rows that lack what the method needs, besides the formula's columns. */
  requireValues?(sample: Sample): void;
  /** Rows of one subject are expected, so by default `subject` is the identifier column. */
  isLongitudinal?: boolean;
  /** The option that allows for repeated scans or families, for warnings to name. */
  relatedRows?: 'subject' | 'blocks' | 'unsupported';
  /** The formula's terms are adjusted for, and none is tested. */
  onlyAdjusts?: boolean;
  /** It gathers the rows of one identifier itself. */
  takesRepeats?: boolean;
  /** A file's several volumes are several responses. */
  takesResponses?: boolean;
  /** A tract's metrics are the parts of one response. */
  joinsMetrics?: boolean;
  /** Columns that each point must have besides its place; and those of them that hold labels. */
  extras?: string[];
  categories?: string[];
}

export interface Method<Given extends Study, Planned> extends Needs {
  /** Refuses here, before any long work, all that can be foreseen. */
  plan(study: Given, warn: Warn): Planned;
}

/** @typeParam Data What the source reads only once the run has begun. */
export interface MethodPlan<Data = void, Gives = Result> {
  /** What will be done, in a few lines. */
  description?: string[];
  /** Set if shards can divide its work: into at most so many pieces. */
  pieces?: number;
  run(context: ModelContext, data: Data): Promise<Gives> | Gives;
}

/** A tidy table. It becomes a CSV file, in which what is undefined or NaN is n/a. */
export type Records = Record<string, Cell>[];

/** All but the headlines are keyed as the stage's outputs are. */
export interface Result<Tables = Record<string, Records>> extends Headlines {
  tables: Tables;
  /** One value for each location of the study. */
  maps?: Record<string, Float64Array>;
  /** On grids of their own. */
  images?: Record<string, Grid & { data: Float32Array }>;
  /** Saved as JSON. */
  model?: object;
  /** New values for every observation. */
  adjusted?: readonly ArrayLike<number>[];
}
