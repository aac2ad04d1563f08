// Any model of tract profiles, with its stage's options and defaults, on arrays in place of files.
import type * as z from 'zod';
import { InputError } from '../../common/errors.js';
import { noProgress } from '../../common/progress.js';
import { quote } from '../../common/wording.js';
import { LazyDevice } from '../../compute/open-device.js';
import type { Tract } from '../../domain/tract.js';
import { tableFromColumns } from '../../stats/design/table.js';
import { arrayOptions, type FieldArrays } from '../field/in-memory.js';
import { Sample } from '../inputs/sample.js';
import {
  buildStudy,
  chooseModel,
  dropIncompleteRows,
  listContrasts,
  type StudySpec,
} from '../inputs/study.js';
import { fieldOptions } from '../options/observations.js';
import type { DroppedRow } from '../outcome.js';
import { screenTracts } from './inputs/screen.js';
import type { Tables, TractMethod } from './method.js';

export interface TractArrays {
  /** For each metric, one array a scan with a value for each node. NaN is missing. */
  metrics: Record<string, readonly ArrayLike<number>[]>;
  /** Each node's arc length, ascending. By default 1, 2 and so on. */
  positions?: ArrayLike<number>;
}

export interface ProfileArrays {
  /** By name. All have the same scans, in one order. */
  tracts: Record<string, TractArrays>;
  covariates?: FieldArrays['covariates'];
}

/** The stage's tables as records, by output key. A dropped row's `line` counts scans from 1. */
export type TractFit<Own> = Own & { dropped: DroppedRow[]; warnings: string[] };

const { formula, contrasts, device, threads, seed } = arrayOptions;
export const tractArrayOptions = {
  formula,
  contrasts,
  zeros: fieldOptions.zeros,
  device,
  threads,
  seed,
};
type Options = Partial<z.output<z.ZodObject<typeof tractArrayOptions>>> & {
  seed: number;
  subject?: string;
};

export function copyTract(
  name: string,
  { metrics, positions }: TractArrays,
  sample: Sample,
): Tract {
  const size = (positions ?? Object.values(metrics)[0]?.[0])?.length ?? 0;
  const scans = sample.whole.rows.length;
  const nodes = Float64Array.from({ length: size }, (_, node) => node + 1);
  const along = Float64Array.from(positions ?? nodes);
  if (along.some((position, node) => !Number.isFinite(position) || position <= along[node - 1]))
    throw new InputError(`The positions of ${quote(name)} must rise. Correct them.`);
  const copies = Object.entries(metrics).map(([metric, profiles]): [string, Float64Array[]] => {
    if (profiles.length !== scans || profiles.some(({ length }) => length !== size))
      throw new InputError(
        `${quote(metric)} of ${quote(name)} must be ${scans} arrays of ${size} values each. Correct their sizes.`,
      );
    return [
      metric,
      sample.pick(profiles).map((profile) => Float64Array.from(profile, (value) => value ?? NaN)),
    ];
  });
  return { name, nodes, positions: along, metrics: new Map(copies) };
}

export function countScans(tracts: ProfileArrays['tracts']): number {
  const scans = Object.values(Object.values(tracts ?? {})[0]?.metrics ?? {})[0]?.length;
  if (scans) return scans;
  throw new InputError('There are no profiles. Give "tracts", each with its "metrics".');
}

export async function fitTracts<Own extends Tables>(
  { tracts: given, covariates = {} }: ProfileArrays,
  options: Options,
  method: TractMethod<Own>,
): Promise<TractFit<Own>> {
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const scans = countScans(given);
  const { subject, seed } = options;
  const spec: StudySpec = {
    ...chooseModel(options.formula, undefined, [], warn),
    contrasts: listContrasts(options.contrasts),
    blocks: subject,
  };
  const sample = new Sample(tableFromColumns(covariates, scans), warn);
  dropIncompleteRows(sample, spec);
  method.requireValues?.(sample);
  const tracts = screenTracts(
    Object.entries(given).map(([name, tract]) => copyTract(name, tract, sample)),
    Array.from(sample.kept, (row) => `scan ${row + 1}`),
    options.zeros,
    warn,
  );
  if (tracts.length === 0)
    throw new InputError('Every value of the profiles is missing. Check them.');
  const planned = method.plan(
    { ...buildStudy(sample, spec, warn), sample, subject, tracts },
    seed,
    warn,
  );
  const lazy = new LazyDevice(options);
  const { tables } = await planned
    .run({ device: lazy.lender(warn), seed, warn, progress: noProgress })
    .finally(lazy.close);
  return { ...tables, dropped: sample.dropped, warnings: [...warnings] };
}
