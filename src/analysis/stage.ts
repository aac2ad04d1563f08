import type * as z from 'zod';
import type { Analysis } from './source.js';

/** One stage, declared once. Its subcommand, checks, schema, library functions and reference page come from this. */
export interface Stage<Schema extends z.ZodObject = z.ZodObject> {
  name: string;
  /** One line, for lists. */
  summary: string;
  options: Schema;
  /** What each key of `outputs` holds. C stands for a contrast's name. */
  outputs: Record<string, string>;
  /** Each may start with the conditions under which it applies: see reports/references.ts. */
  references: string[];
  /** The flags of a command that runs in the package's folder. */
  example: string;
  /** Imports the folder's analysis.ts when it is needed, which keeps `--help` fast. */
  load(): Promise<{ analysis: Pick<Analysis<z.output<Schema>>, 'fromFiles'> }>;
}
