import * as z from 'zod';
import { text } from '../stages/options/kinds.js';
import { machineOptions } from '../stages/options/machine.js';

/** What a stage takes, besides its own options, when it runs by itself. */
export const runOptions = {
  output: text.describe('The folder for the results.'),
  force: z.boolean().default(false).describe('Run even if inputs and options are unchanged.'),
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
  ...machineOptions,
};
