// A source joins a method to one kind of data: it reads files or takes arrays, and writes and draws results.
import type * as z from 'zod';
import type { Warn } from '../common/errors.js';
import type { ModelContext } from '../stats/context.js';
import type { Sample } from './inputs/sample.js';
import type { MethodPlan } from './method.js';
import type { Headlines } from './outcome.js';
import type { Plan, PlanContext, RunContext } from './plan.js';

/** A method that has been planned against files. */
export interface FileStudy<Data = unknown, Gives = unknown> extends Omit<Plan, 'tasks' | 'run'> {
  sample: Sample;
  planned: Omit<MethodPlan, 'run'> & {
    run(context: RunContext, data: Data): Promise<Gives> | Gives;
  };
  /** Set if `planned.run` reads as it goes, such as a scan at a time, and so times its own steps. */
  isStreamed?: boolean;
  /** Set if its pieces are scans, each of which is worth a shard. */
  piecesAreScans?: boolean;
  read?(context: RunContext): Promise<Data>;
  /** What the method is lent in place of the usual, to keep within a cap on memory. */
  confine?(context: RunContext, data: Data): Partial<ModelContext>;
  write(result: Gives, context: RunContext, data: Data): Promise<Headlines>;
}

/** A method that has been planned against arrays, which have been copied. */
export interface ArrayStudy<Fit, Data = unknown, Gives = unknown> {
  planned: MethodPlan<Data, Gives>;
  data?: Data;
  /** Lays the result out as the arrays were. */
  present(result: Gives): Fit;
}

export interface ArrayContext {
  seed: number;
  warn: Warn;
}

/** A method with its source. The function on arrays has the stage's options, apart from these two lists. */
export interface Analysis<
  Options,
  Arrays = never,
  Fit = unknown,
  FileOption extends string = string,
  Forms extends z.ZodRawShape = Record<never, never>,
> {
  /** The options that name files, or say how to read or write them. */
  fileOptions: readonly FileOption[];
  /** The options that take values in place of a file. */
  arrayForms?: Forms;
  /** Checks all that can be checked quickly. */
  fromFiles: (options: Options, context: PlanContext) => Promise<FileStudy>;
  fromArrays: (
    arrays: Arrays,
    options: OnArrays<Options, FileOption, Forms>,
    context: ArrayContext,
  ) => ArrayStudy<Fit>;
}

export type OnArrays<Options, FileOption extends string, Forms extends z.ZodRawShape> = Omit<
  Options,
  FileOption | keyof Forms
> & { [Key in keyof Forms]?: z.output<Forms[Key]> };
