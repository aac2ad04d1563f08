import * as z from 'zod';
import { SIZE_PATTERN } from '../../common/memory.js';

/** Options of every command, pipeline and library function. */
export const machineOptions = {
  device: z
    .enum(['auto', 'cpu', 'webgpu', 'cuda'])
    .default('auto')
    .describe(
      'Where kernels run. auto takes a GPU only for long work, if it does a sample of that work right and faster.',
    ),
  threads: z
    .int()
    .min(1)
    .max(256)
    .optional()
    .describe('CPU threads. By default, one for each core.'),
  memory: z
    .string()
    .regex(SIZE_PATTERN, 'must be a size such as 600MB or 8GB.')
    .optional()
    .describe(
      "The most memory to use, such as 8GB. Larger work goes in blocks through scratch files. By default, the machine's or its control group's.",
    ),
  scratch: z
    .string()
    .min(1)
    .optional()
    .describe("The folder for scratch files. By default, the stage's own."),
  seed: z.int().min(0).default(1).describe('Fixes every random draw.'),
};

export type MachineSettings = z.output<z.ZodObject<typeof machineOptions>>;

/** Those that apply to a function on arrays. */
export const arrayMachineOptions = {
  device: machineOptions.device,
  threads: machineOptions.threads,
  seed: machineOptions.seed,
};
