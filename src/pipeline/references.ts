// `$stage.output` stands for a file of an earlier stage.
import { join, relative } from 'node:path';
import { InputError, blame } from '../common/errors.js';
import { quote, suggest } from '../common/wording.js';
import type { Job } from './job.js';

const REFERENCE = /^\$([\w-]+)\.(.+)$/;

export interface Producer {
  folder: string;
  /** Unknown while the stage itself waits for an earlier one. */
  outputs?: Record<string, string>;
}

/** Replaces references by paths, and lists the files that each named stage is to supply. */
export function resolveReferences(
  job: Job,
  earlier: ReadonlyMap<string, Producer>,
): { job: Job; needs: { stage: string; path: string }[] } {
  const needs: { stage: string; path: string }[] = [];
  const replace = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(replace);
    if (typeof value === 'object' && value !== null) {
      return Object.fromEntries(
        Object.entries(value).map(([name, inner]) => [name, replace(inner)]),
      );
    }
    const [, stage, key] = (typeof value === 'string' && REFERENCE.exec(value)) || [];
    if (stage === undefined) return value;
    const producer = earlier.get(stage);
    if (!producer) {
      const remedy =
        earlier.size > 0 ? suggest(stage, [...earlier.keys()]) : 'Move that stage above this one.';
      throw new InputError(`No stage named ${quote(stage)} comes before this one. ${remedy}`);
    }
    const { folder, outputs = { [key]: key } } = producer;
    if (!Object.hasOwn(outputs, key)) {
      throw new InputError(
        `Stage ${quote(stage)} has no output ${quote(key)}. ${suggest(key, Object.keys(outputs))}`,
      );
    }
    const path = join(folder, outputs[key]);
    needs.push({ stage, path });
    return relative(job.base, path);
  };
  const options = Object.entries(job.options).map(
    ([option, value]) => [option, blame(option, () => replace(value))] as const,
  );
  return { job: { ...job, options: Object.fromEntries(options) }, needs };
}
