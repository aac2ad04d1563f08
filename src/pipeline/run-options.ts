import * as z from 'zod';
import { text } from '../analysis/options/kinds.js';
import { machineOptions } from '../analysis/options/machine.js';
import { executorOptions } from './slurm/options.js';

export const reportOptions = {
  report: z
    .boolean()
    .default(true)
    .describe('Write report.html and its figures. --no-report skips them.'),
  background: text
    .optional()
    .describe(
      "An image to draw the report's maps over, such as a T1 template. By default, the mean image.",
    ),
};

/** What a stage takes, besides its own options, when it runs by itself. */
export const runOptions = {
  output: text.describe('The folder for the results.'),
  force: z.boolean().default(false).describe('Run even if inputs and options are unchanged.'),
  ...reportOptions,
  ...machineOptions,
};

export type RunOptions = z.input<z.ZodObject<typeof runOptions>>;

/** The keys of a pipeline file, besides `defaults` and `stages`. */
export const pipelineOptions = {
  $schema: text.optional().describe('For editors.'),
  version: z.literal(1).default(1).describe('The format of this file.'),
  output: text
    .default('results')
    .describe('The folder for the results. Each stage gets a folder inside it.'),
  ...reportOptions,
  ...executorOptions,
  ...machineOptions,
};
