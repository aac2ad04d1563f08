import * as z from 'zod';

export interface Command {
  name: string;
  /** Set if the command takes a file before its options. */
  takesFile?: boolean;
  /** Set if that is a folder, and by default the working one. */
  takesFolder?: boolean;
  summary: string;
  options: z.ZodObject;
  epilogue?: string;
  /** `typed` holds only what the user gave; `values` is checked, and has the defaults too. */
  run(call: { file: string; typed: Record<string, unknown>; values: never }): Promise<void>;
}
