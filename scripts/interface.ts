// What programs and pipeline files may rely on, as a list of promises for each name.
import { readFileSync } from 'node:fs';
import * as z from 'zod';
import { choicesOf, type OptionShape, optionShapes } from '../src/analysis/options/shape.js';
import { STAGES } from '../src/methods/registry.js';
import { pipelineOptions } from '../src/pipeline/run-options.js';
import { STAGE_FUNCTIONS } from './stage-functions.js';

export const RECORD = 'test/interface/promises.json';

export type Promises = Record<string, string[]>;

function promisesOf({ shape, required }: OptionShape): string[] {
  const types = (shape.anyOf ?? [shape]).flatMap(({ type }) => type ?? []);
  return [
    ...new Set([
      ...types,
      required ? 'required' : `default ${JSON.stringify(shape.default) ?? 'none'}`,
      ...choicesOf(shape).map((choice) => `takes ${choice}`),
    ]),
  ];
}

export function currentPromises(): Promises {
  const source = ['src/index.ts', STAGE_FUNCTIONS]
    .map((path) => readFileSync(path, 'utf8'))
    .join('');
  const exported = [
    ...source.matchAll(
      /^export (?:type )?\{([^}]*)\}|^export (?:async )?(?:function|type|interface|const) (\w+)/gm,
    ),
  ].flatMap(([, list, name]) => name ?? list.match(/\w+/g)!);
  const optionsOf = (owner: string, schema: z.ZodObject): [string, string[]][] =>
    optionShapes(schema).map((option) => [`${owner} --${option.name}`, promisesOf(option)]);
  return Object.fromEntries([
    ...exported.sort().map((name): [string, string[]] => [`export ${name}`, []]),
    ...optionsOf('pipeline', z.object(pipelineOptions)),
    ...STAGES.flatMap(({ name, options, outputs }): [string, string[]][] => [
      // Another required option would break every earlier use.
      [
        name,
        [
          `requires ${optionShapes(options)
            .flatMap((own) => (own.required ? own.name : []))
            .join(' ')}`.trim(),
        ],
      ],
      [
        `${name} outputs`,
        Object.keys(outputs)
          .flatMap((keys) => keys.split(', '))
          .filter((key) => key !== '...'),
      ],
      ...optionsOf(name, options),
    ]),
  ]);
}

/** Those of `first` that `second` lacks. */
export function unmatched(first: Promises, second: Promises): string[] {
  return Object.entries(first).flatMap(([name, own]) =>
    second[name]
      ? own
          .filter((promise) => !second[name].includes(promise))
          .map((promise) => `${name}: ${promise}`)
      : name,
  );
}

export function recordedPromises(): Promises {
  return JSON.parse(readFileSync(RECORD, 'utf8')) as Promises;
}
