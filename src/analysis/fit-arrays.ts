// Makes a stage's function on arrays, from its declaration and its analysis.
import * as z from 'zod';
import { noProgress } from '../common/progress.js';
import { LazyDevice } from '../compute/open-device.js';
import { arrayMachineOptions } from './options/machine.js';
import { parseOptions } from './options/parse.js';
import type { ArrayContext, ArrayStudy } from './source.js';

interface TakesArrays<Arrays = never, Fit = unknown> {
  fileOptions: readonly string[];
  arrayForms?: z.ZodRawShape;
  fromArrays: (arrays: Arrays, options: never, context: ArrayContext) => ArrayStudy<Fit>;
}

type Machine = z.input<z.ZodObject<typeof arrayMachineOptions>>;
type FormsOf<Analysis extends TakesArrays> = 'arrayForms' extends keyof Analysis
  ? NonNullable<Analysis['arrayForms']>
  : Record<never, never>;

export type FitOptions<
  Declared extends { options: z.ZodObject },
  Analysis extends TakesArrays,
> = Omit<
  z.input<Declared['options']>,
  Analysis['fileOptions'][number] | keyof FormsOf<Analysis>
> & { [Key in keyof FormsOf<Analysis>]?: z.input<FormsOf<Analysis>[Key]> } & Machine;

/** The arrays are not changed, and warnings come back with the result. */
export type FitFunction<Analysis extends TakesArrays, Options> =
  Analysis extends TakesArrays<infer Arrays, infer Fit>
    ? (
        arrays: Arrays,
        ...options: object extends Options ? [options?: Options] : [options: Options]
      ) => Promise<Fit & { warnings: string[] }>
    : never;

export function arraySchema(
  { shape }: z.ZodObject,
  { fileOptions, arrayForms = {} }: TakesArrays,
): z.ZodObject {
  const kept = Object.entries(shape as z.ZodRawShape).filter(([key]) => !fileOptions.includes(key));
  return z.object({ ...Object.fromEntries(kept), ...arrayForms, ...arrayMachineOptions });
}

/** Typed arrays are as good as lists. */
function withLists(given: object): object {
  const entries = Object.entries(given).map(([key, value]: [string, unknown]) => [
    key,
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value,
  ]);
  return Object.fromEntries(entries) as object;
}

/** The steps of every function on arrays. They are copied before it first waits. */
export async function fitArrays<Fit>(
  machine: Machine & { seed: number },
  take: (context: ArrayContext) => ArrayStudy<Fit>,
): Promise<Fit & { warnings: string[] }> {
  const { seed } = machine;
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const study = take({ seed, warn });
  const devices = new LazyDevice(machine);
  const namesGpu = machine.device === 'webgpu' || machine.device === 'cuda';
  const cpu = namesGpu ? new LazyDevice({ ...machine, device: 'cpu' }) : devices;
  try {
    const context = {
      device: devices.lender(warn),
      cpu: () => cpu.lender(warn)(0),
      seed,
      warn,
      progress: noProgress,
    };
    const fit = study.present(await study.planned.run(context, study.data));
    return { ...fit, warnings: [...warnings] };
  } finally {
    await devices.close();
    await cpu.close();
  }
}

export function fitFunction<
  Declared extends { options: z.ZodObject },
  Analysis extends TakesArrays,
>(
  name: string,
  stage: Declared,
  analysis: Analysis,
): FitFunction<Analysis, FitOptions<Declared, Analysis>> {
  let schema: z.ZodObject | undefined;
  const fit = async (arrays: never, given: object = {}): Promise<unknown> => {
    schema ??= arraySchema(stage.options, analysis);
    const options = parseOptions(schema, withLists(given), 'key') as Machine & { seed: number };
    return fitArrays(options, (context) => analysis.fromArrays(arrays, options as never, context));
  };
  Object.defineProperty(fit, 'name', { value: name });
  return fit as unknown as FitFunction<Analysis, FitOptions<Declared, Analysis>>;
}
