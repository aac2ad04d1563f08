import type { Warn } from '../../common/errors.js';
import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import type { Tract } from '../../domain/tract.js';
import { hasValues } from '../../domain/tract.js';
import {
  type ArrayDesignOptions,
  arrayStudySpec,
  type Columns,
  type RowOptions,
  sampleOfColumns,
} from '../inputs/columns.js';
import { warnOfData } from '../inputs/data-warnings.js';
import { Sample } from '../inputs/sample.js';
import { designedStudy, narrowSample, withSubject } from '../inputs/study.js';
import type { Method, Result } from '../method.js';
import type { FieldOptions } from '../options/observations.js';
import type { DroppedRow } from '../outcome.js';
import type { ArrayContext, ArrayStudy } from '../source.js';
import { dropEmptyScans } from './inputs/read-study.js';
import { type Screening, screenTracts } from './inputs/screen.js';
import type { Tables, TractPlan } from './method.js';
import type { TractStudy } from './study.js';

export interface TractArrays {
  /** For each metric, one array a scan with a value for each node. NaN is missing. */
  metrics: Record<string, readonly ArrayLike<number>[]>;
  /** Each node's arc length, ascending. By default 1, 2 and so on. */
  positions?: ArrayLike<number>;
}

export interface ProfileArrays {
  /** By name. All have the same scans, in one order. */
  tracts: Record<string, TractArrays>;
  covariates?: Columns;
}

/** The stage's tables as records, by output key. A dropped row's `line` counts scans from 1. */
export type TractResult<Own> = Own & { dropped: DroppedRow[] };
export type TractFit<Own> = TractResult<Own> & { warnings: string[] };

type Options = ArrayDesignOptions & RowOptions & Pick<FieldOptions, 'zeros'>;

function copyTract(name: string, { metrics, positions }: TractArrays, scans: number): Tract {
  const size = (positions ?? Object.values(metrics)[0]?.[0])?.length ?? 0;
  const nodes = Float64Array.from({ length: size }, (_, node) => node + 1);
  const along = Float64Array.from(positions ?? nodes);
  if (along.some((position, node) => !Number.isFinite(position) || position <= along[node - 1]))
    throw new InputError(`The positions of ${quote(name)} must rise. Correct them.`);
  const copies = Object.entries(metrics).map(([metric, profiles]): [string, Float64Array[]] => {
    if (profiles.length !== scans || profiles.some(({ length }) => length !== size))
      throw new InputError(
        `${quote(metric)} of ${quote(name)} must be ${scans} arrays of ${size} values each. Correct their sizes.`,
      );
    return [metric, profiles.map((profile) => Float64Array.from(profile, (value) => value ?? NaN))];
  });
  return { name, nodes, positions: along, metrics: new Map(copies) };
}

export function countScans(tracts: ProfileArrays['tracts']): number {
  const scans = Object.values(Object.values(tracts ?? {})[0]?.metrics ?? {})[0]?.length;
  if (scans) return scans;
  throw new InputError('There are no profiles. Give "tracts", each with its "metrics".');
}

/** Copies and screens the profiles of the rows that `narrow` keeps, as `chooseProfiles` does for files. */
export function takeTracts(
  given: ProfileArrays['tracts'],
  sample: Sample,
  narrow: () => void,
  screening: Screening,
  warn: Warn,
): Tract[] {
  const scans = sample.whole.rows.length;
  const tracts = Object.entries(given).map(([name, tract]) => copyTract(name, tract, scans));
  const all = tracts.flatMap(({ metrics }) => [...metrics.values()]);
  const noValues = new InputError('Every value of the profiles is missing. Check them.');
  if (!all.some((profiles) => profiles.some(hasValues))) throw noValues;
  dropEmptyScans(sample, (row) => all.some((profiles) => hasValues(profiles[row])));
  narrow();
  for (const { metrics } of tracts)
    for (const [metric, profiles] of metrics) metrics.set(metric, sample.pick(profiles));
  const names = Array.from(sample.kept, (row) => sample.ids[row] ?? `scan ${row + 1}`);
  const screened = screenTracts(tracts, names, screening, warn);
  if (screened.length === 0) throw noValues;
  return screened;
}

export function tractsFromArrays<Own extends Tables>(
  arrays: ProfileArrays,
  given: Options,
  method: Method<TractStudy, TractPlan<Own>>,
  context: ArrayContext,
): ArrayStudy<TractResult<Own>, void, Result<Own>> {
  const { warn } = context;
  const sample = sampleOfColumns(arrays.covariates ?? {}, countScans(arrays.tracts), given, warn);
  const options = withSubject(given, method, sample.whole);
  const spec = arrayStudySpec(options, [], warn);
  const narrow = (): void => narrowSample(sample, spec, method);
  const tracts = takeTracts(arrays.tracts, sample, narrow, options, warn);
  const study = {
    ...designedStudy(sample, spec, method, context),
    subject: options.subject,
    tracts,
  };
  const planned = method.plan(study, warn);
  warnOfData(
    tracts.flatMap(({ metrics }) => [...metrics.values()]),
    study,
    warn,
  );
  return {
    planned,
    present: ({ tables }) => ({ ...tables, dropped: sample.dropped }),
  };
}
