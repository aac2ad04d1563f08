import * as z from 'zod';

const word = z.string().regex(/^[\w.,:+@-]+$/, 'may hold only letters, digits and . , : + @ _ -');

export const executorOptions = {
  executor: z
    .enum(['local', 'slurm'])
    .default('local')
    .describe('Where stages run: here, or as Slurm jobs.'),
  partition: word.optional().describe("With slurm. By default, the cluster's."),
  account: word.optional().describe('With slurm, the account to charge.'),
  timeLimit: z.coerce
    .string()
    .regex(
      /^(\d+-)?\d+(:\d\d){0,2}$/,
      "must be in Slurm's notation: minutes, such as 90, or 1:30:00, or 2-00:00:00.",
    )
    .optional()
    .describe(
      "With slurm, for each task: minutes, or hours:minutes:seconds. A task that runs out resumes when it is retried. By default, the partition's.",
    ),
  gpus: z.int().min(0).max(64).default(0).describe('With slurm, for each task.'),
  shards: z
    .int()
    .min(1)
    .max(1000)
    .default(10)
    .describe("With slurm, how many tasks share a stage's resamples or other items."),
  retries: z
    .int()
    .min(0)
    .max(100)
    .default(2)
    .describe('With slurm, how many times tasks that failed are submitted again.'),
  sbatchOptions: z
    .union([z.string(), z.array(z.string())])
    .refine(
      (given) => [given].flat().every((option) => /^--[a-z][\w-]*(=[^\p{Cc}]*)?$/u.test(option)),
      'must each be like --qos=long.',
    )
    .optional()
    .describe('With slurm, further options for sbatch, such as --qos=long.'),
};

export type ExecutorSettings = z.output<z.ZodObject<typeof executorOptions>>;
