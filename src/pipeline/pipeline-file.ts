// Reads a pipeline file and checks its structure and options. Data are not touched here.
import { dirname, join, resolve } from 'node:path';
import * as z from 'zod';
import { machineOptions, type MachineSettings } from '../analysis/options/machine.js';
import { parseOptions, withFileSpelling } from '../analysis/options/parse.js';
import { optionShapes } from '../analysis/options/shape.js';
import type { Stage } from '../analysis/stage.js';
import { InputError } from '../common/errors.js';
import { kebabCase, quote, suggest } from '../common/wording.js';
import { shown } from '../io/files.js';
import { readText } from '../io/text.js';
import { STAGES, findStage } from '../methods/registry.js';
import { resolveFrom, type Job } from './job.js';
import { pipelineOptions, reportOptions } from './run-options.js';
import type { ReportSettings } from './run-report.js';
import { executorOptions, type ExecutorSettings } from './slurm/options.js';
import { YamlDocument } from './yaml-document.js';

export interface PipelineStep {
  name: string;
  job: Job;
  /** Adds to an error the place in the file that it concerns. */
  locate(error: unknown): unknown;
  /** Outside a pipeline file, a value that starts with $ refers to no stage. */
  isAlone?: boolean;
}

export interface Pipeline {
  output: string;
  machine: MachineSettings;
  steps: PipelineStep[];
  report: ReportSettings;
  executor: ExecutorSettings;
}

/** What the command line may set over the file. */
export type Overrides = Partial<MachineSettings & ExecutorSettings> & {
  output?: string;
  force?: boolean;
  report?: boolean;
  background?: string;
};

export const STAGE_NAME = /^[A-Za-z0-9][\w-]{0,79}$/;
const LARGEST_FILE = 2 ** 20;

type Mapping = Record<string, unknown>;

function asMapping(value: unknown, what: string, example: string): Mapping {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Mapping;
  throw new InputError(`${what} must be a set of "name: value" lines, such as ${quote(example)}.`);
}

function optionNames({ options }: Stage): string[] {
  return optionShapes(options).map(({ name }) => name);
}

/** Looks for the faulty option under each of `parents`, and falls back on the first parent's line. */
function locator(
  document: YamlDocument,
  label: string,
  ...parents: string[][]
): (error: unknown) => unknown {
  return (error) => {
    if (!(error instanceof InputError)) return error;
    const names = error.option === undefined ? [] : [kebabCase(error.option), error.option];
    const paths = [
      ...parents.flatMap((parent) => names.map((name) => [...parent, name])),
      parents[0],
    ];
    const line = paths.map((path) => document.lineOf(path)).find((found) => found !== undefined);
    return new InputError(
      `${document.source}${line ? `, line ${line}` : ''}${label}: ${error.message}`,
    );
  };
}

function located<Result>(locate: (error: unknown) => unknown, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw locate(error);
  }
}

function requireKnown(given: Mapping, known: readonly string[], problem: string): void {
  const stranger = Object.keys(given).find((key) => !known.includes(key));
  if (stranger === undefined) return;
  const remedy = optionShapes(
    z.object({ ...machineOptions, ...reportOptions, ...executorOptions }),
  ).some(({ name }) => name === stranger)
    ? 'Put it at the top of the file, unindented.'
    : suggest(stranger, known);
  throw new InputError(`${problem} ${quote(stranger)}. ${remedy}`, stranger);
}

function readStep(
  name: string,
  written: unknown,
  defaults: Mapping,
  earlier: readonly string[],
): Pick<Job, 'stage' | 'options'> {
  if (!STAGE_NAME.test(name)) {
    throw new InputError(
      "A stage's name becomes a folder's. Use up to 80 letters, digits, - and _.",
    );
  }
  if (earlier.some((other) => other.toLowerCase() === name.toLowerCase())) {
    throw new InputError(
      'Two stages have names that differ only in case, and would share a folder. Rename one.',
    );
  }
  const { use, ...stageOptions } = asMapping(written, 'A stage', 'use: glm');
  if (typeof use !== 'string') {
    throw new InputError(
      `"use" must name the analysis, as in "use: glm". Choose from: ${STAGES.map((stage) => stage.name).join(', ')}.`,
    );
  }
  const stage = findStage(use);
  const names = optionNames(stage);
  requireKnown(stageOptions, names, `${use} has no option`);
  const inherited = Object.entries(defaults).filter(([key]) => names.includes(key));
  return {
    stage,
    options: parseOptions(
      stage.options,
      { ...Object.fromEntries(inherited), ...stageOptions },
      'name',
    ),
  };
}

export function parsePipeline(
  text: string,
  path: string,
  { output, force = false, ...overrides }: Overrides = {},
): Pipeline {
  const document = new YamlDocument(text, shown(path));
  const base = dirname(resolve(path));
  const { defaults, stages, settings } = located(locator(document, '', []), () => {
    const whole = asMapping(document.value, 'A pipeline file', 'stages:');
    requireKnown(
      whole,
      [...Object.keys(pipelineOptions).map(kebabCase), 'defaults', 'stages'],
      'A pipeline file has no key',
    );
    const { defaults, stages, ...rest } = whole;
    return {
      defaults,
      stages,
      settings: parseOptions(
        z.object(pipelineOptions),
        { ...rest, ...withFileSpelling(overrides) },
        'name',
      ),
    };
  });
  const shared = located(locator(document, '', ['defaults']), () => {
    const mapping = asMapping(defaults ?? {}, '"defaults"', 'mask: mask.nii.gz');
    requireKnown(mapping, [...new Set(STAGES.flatMap(optionNames))], 'No stage has the option');
    return mapping;
  });
  const written = located(locator(document, '', ['stages']), () => {
    const mapping = asMapping(stages ?? {}, '"stages"', 'my-analysis:');
    if (Object.keys(mapping).length > 0) return mapping;
    throw new InputError(
      'There are no stages. Under "stages:", give each a name, and under that "use: glm" and its options.',
    );
  });

  const { device, threads, memory, seed } = settings;
  const scratch =
    settings.scratch && resolveFrom(overrides.scratch ? process.cwd() : base, settings.scratch);
  const machine = { device, threads, memory, seed, scratch };
  const root =
    output === undefined ? resolveFrom(base, settings.output) : resolveFrom(process.cwd(), output);
  const names = [...new Set([...document.keysAt(['stages']), ...Object.keys(written)])].filter(
    (name) => name in written,
  );
  const steps = names.map((name, index) => {
    const locate = locator(
      document,
      ` (stage ${STAGE_NAME.test(name) ? name : quote(name)})`,
      ['stages', name],
      ['defaults'],
    );
    const step = located(locate, () =>
      readStep(name, written[name], shared, names.slice(0, index)),
    );
    return { name, locate, job: { ...step, base, output: join(root, name), machine, force } };
  });
  const background =
    settings.background &&
    resolveFrom(overrides.background ? process.cwd() : base, settings.background);
  return {
    output: root,
    machine,
    steps,
    executor: settings,
    report: { isWanted: settings.report, folder: root, background, force },
  };
}

export async function readPipeline(path: string, overrides?: Overrides): Promise<Pipeline> {
  return parsePipeline(await readText(resolve(path), LARGEST_FILE), resolve(path), overrides);
}
