// Each command's code is imported when it runs, so that help answers at once.
import parseFlags from 'yargs-parser';
import * as z from 'zod';
import { machineOptions } from '../analysis/options/machine.js';
import { parseOptions } from '../analysis/options/parse.js';
import { optionShapes } from '../analysis/options/shape.js';
import { InputError } from '../common/errors.js';
import { kebabCase, quote, suggest } from '../common/wording.js';
import { STAGES } from '../methods/registry.js';
import { pipelineOptions, reportOptions, runOptions } from '../pipeline/run-options.js';
import { executorOptions } from '../pipeline/slurm/options.js';
import type { Command } from './command.js';
import { declareFlags, readFlags } from './flags.js';
import { asksForHelp } from './help-words.js';

const everywhere = {
  ...machineOptions,
  quiet: z.boolean().default(false).describe('Print only warnings and errors.'),
};
const dryRun = z
  .boolean()
  .default(false)
  .describe('Check everything and say what would run, but write nothing.');
const json = z.boolean().default(false).describe('Print JSON.');

const output = runOptions.output
  .optional()
  .describe("The folder for the results, in place of the file's.");
const stage = z.string().min(1).describe("The stage's name in the file.");

/** The keys of a pipeline file for which a flag was typed. */
function overridesOf({
  typed,
  values,
}: {
  typed: object;
  values: object;
}): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(values).filter(
      ([key]) => kebabCase(key) in typed && (key in pipelineOptions || key === 'force'),
    ),
  );
}

function command<Schema extends z.ZodObject>(
  declaration: Omit<Command, 'options' | 'run'> & {
    options: Schema;
    run(call: {
      file: string;
      typed: Record<string, unknown>;
      values: z.output<Schema>;
    }): Promise<void>;
  },
): Command {
  return declaration;
}

const COMMANDS: Command[] = [
  command({
    name: 'init',
    takesFile: true,
    takesFolder: true,
    summary: 'Look at a folder of data, and write a commented pipeline for it',
    options: z.object({
      output: z.string().min(1).default('voxtract.yaml').describe('The pipeline file to write.'),
      force: z.boolean().default(false).describe('Replace that file if it exists.'),
      ...everywhere,
    }),
    run: async ({ file, values }) => (await import('./init.js')).initialise(file || '.', values),
  }),
  command({
    name: 'samples',
    takesFile: true,
    takesFolder: true,
    summary: 'Copy the simulated data and the example pipelines to a folder',
    options: z.object(everywhere),
    run: async ({ file }) => (await import('./samples.js')).copySamples(file || '.'),
  }),
  command({
    name: 'run',
    takesFile: true,
    summary: 'Run a pipeline file, keeping the stages that are unchanged',
    options: z.object({
      output,
      dryRun,
      force: runOptions.force,
      ...reportOptions,
      ...executorOptions,
      ...everywhere,
    }),
    run: async (call) =>
      (await import('./run.js')).runPipelineFile(call.file, overridesOf(call), call.values),
  }),
  ...STAGES.map((stage) =>
    command({
      name: stage.name,
      summary: stage.summary,
      // Extending every stage's options would slow each start.
      get options() {
        return stage.options.extend({ ...runOptions, dryRun, ...everywhere });
      },
      epilogue: `Example, after voxtract samples:\n  voxtract ${stage.name} ${stage.example} --output results/${stage.name}\n\nReferences:\n${stage.references.map((reference) => `  ${reference}`).join('\n')}`,
      run: async ({ typed, values }) => {
        const given = Object.entries(typed).filter(
          ([name]) => name !== 'quiet' && name !== 'dry-run',
        );
        const manner = { quiet: values.quiet === true, dryRun: values.dryRun === true };
        await (await import('./run.js')).runOneStage(stage, Object.fromEntries(given), manner);
      },
    }),
  ),
  command({
    name: 'shard',
    takesFile: true,
    summary: "Do one share of a stage's scans or resamples, for a scheduler",
    options: z.object({
      stage,
      index: z.int().min(1).describe('Which share, from 1.'),
      of: z.int().min(1).max(1_000_000).describe('How many shares there are.'),
      output,
      ...everywhere,
    }),
    run: async (call) => {
      const { index, of: count } = call.values;
      if (index > count)
        throw new InputError(
          `There is no share ${index} of ${count}. Give an --index from 1 to ${count}.`,
        );
      await (
        await import('./run.js')
      ).runPartOfFile(call.file, overridesOf(call), call.values, { index: index - 1, count });
    },
  }),
  command({
    name: 'merge',
    takesFile: true,
    summary: 'Finish a stage from its shards, doing whatever they left',
    options: z.object({ stage, output, force: runOptions.force, ...everywhere }),
    run: async (call) =>
      (await import('./run.js')).runPartOfFile(call.file, overridesOf(call), call.values),
  }),
  command({
    name: 'cancel',
    takesFile: true,
    summary: "Cancel a pipeline's Slurm jobs",
    options: z.object({ output, ...everywhere }),
    run: async (call) => (await import('./run.js')).cancelJobs(call.file, overridesOf(call)),
  }),
  command({
    name: 'info',
    takesFile: true,
    summary: 'Describe an image, a surface, a table or an FSL matrix',
    options: z.object({ json, ...everywhere }),
    run: async ({ file, values }) => (await import('./info.js')).printInfo(file, values.json),
  }),
  command({
    name: 'list',
    summary: 'List the stages',
    options: z.object({ json, ...everywhere }),
    run: async ({ values }) => (await import('./list.js')).printStages(values.json),
  }),
  command({
    name: 'devices',
    summary: 'List the devices, each with a self-test and its speed',
    options: z.object({
      benchmark: z
        .boolean()
        .default(false)
        .describe('Time four whole-brain and tract jobs on each device.'),
      json,
      ...everywhere,
    }),
    run: async ({ values }) => (await import('./devices.js')).printDevices(values),
  }),
];

/** yargs takes a tenth of a second to lay out its help, so only its parser is used for a run. */
function parseWords(
  { options }: Command,
  words: string[],
): Record<string, unknown> & { _: unknown[] } {
  const flags = Object.entries(declareFlags(optionShapes(options)));
  const named = (test: (flag: (typeof flags)[number][1]) => boolean | undefined): string[] =>
    flags.filter(([, flag]) => test(flag)).map(([name]) => name);
  return parseFlags(words, {
    boolean: named(({ type }) => type === 'boolean'),
    string: named(({ type }) => type === 'string'),
    array: named(({ array }) => array),
    configuration: {
      'camel-case-expansion': false,
      'dot-notation': false,
      'parse-numbers': false,
      'parse-positional-numbers': false,
    },
  });
}

function refuseCommand(word: string | undefined): never {
  const names = COMMANDS.map(({ name }) => name);
  if (word === undefined)
    throw new InputError(`Name a command: ${names.join(', ')}. See voxtract --help.`);
  const remedy = /\.(ya?ml|json)$/i.test(word)
    ? `To run it, write: voxtract run ${word}`
    : suggest(word, names);
  throw new InputError(`There is no command ${quote(word)}. ${remedy}`);
}

export async function runCommand(words: string[]): Promise<void> {
  if (asksForHelp(words)) {
    return (await import('./help.js')).printHelp(
      COMMANDS,
      words[0] === 'help' ? [...words.slice(1), '--help'] : words,
    );
  }
  const [word] = parseFlags(words, {
    boolean: ['quiet', 'force', 'json', 'benchmark', 'dry-run', 'report'],
  })._;
  const chosen = {
    ...(COMMANDS.find(({ name }) => name === word) ?? refuseCommand(word?.toString())),
  };
  const parsed = parseWords(chosen, words);
  const [file = ''] = chosen.takesFile ? (parsed._.splice(1, 1) as string[]) : [];
  const typed = readFlags(optionShapes(chosen.options), parsed);
  if (chosen.takesFile && !chosen.takesFolder && file === '')
    throw new InputError(`${chosen.name} needs a file. Write: voxtract ${chosen.name} FILE`);
  return chosen.run({ file, typed, values: parseOptions(chosen.options, typed, 'name') as never });
}
