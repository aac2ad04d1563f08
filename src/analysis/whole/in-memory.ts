// Any model that takes each image whole, on arrays in place of files.
import type * as z from 'zod';
import type { Warn } from '../../common/errors.js';
import { noProgress } from '../../common/progress.js';
import { LazyDevice } from '../../compute/open-device.js';
import { markMissing } from '../../domain/field.js';
import { joinProfiles, type WholeField } from '../../domain/whole-field.js';
import { pickFrom } from '../../math/vectors.js';
import { tableFromColumns } from '../../stats/design/table.js';
import { arrayOptions, type FieldArrays, surfaceOf } from '../field/in-memory.js';
import { copyRows, domainOf } from '../inputs/arrays.js';
import { prepareField } from '../inputs/prepare-field.js';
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
import { copyTract, countScans, type ProfileArrays } from '../tract/in-memory.js';
import { warnOfZeroProfiles } from '../tract/inputs/screen.js';
import type { WholeMethod, WholeOutcome } from './method.js';
import { completeRows } from './source.js';

export type WholeArrays = FieldArrays | ProfileArrays;

/** A map has a value for every voxel or vertex; or for the nodes of each metric of each tract, end to end. */
export type WholeFit = Omit<WholeOutcome, 'findings'> & {
  dropped: DroppedRow[];
  warnings: string[];
};

const { formula, device, threads, seed } = arrayOptions;
export const wholeArrayOptions = { formula, zeros: fieldOptions.zeros, device, threads, seed };
type Options = z.output<z.ZodObject<typeof wholeArrayOptions>> & {
  contrasts?: z.output<typeof arrayOptions.contrasts>;
  subject?: string;
};

function fieldOf(
  arrays: WholeArrays,
  sample: Sample,
  zeros: Options['zeros'],
  warn: Warn,
): WholeField {
  if ('tracts' in arrays) {
    const field = joinProfiles(
      Object.entries(arrays.tracts).map(([name, tract]) => copyTract(name, tract, sample)),
    );
    for (const row of field.rows) markMissing(row, zeros === 'missing');
    if (zeros === undefined)
      warnOfZeroProfiles(field.rows.filter((row) => row.includes(0)).length, warn);
    return { ...field, rows: completeRows(sample, field) };
  }
  const { images, surface } = arrays;
  const domain = surface ? surfaceOf(surface, arrays) : domainOf(arrays, images);
  return {
    domain,
    rows: sample.pick(copyRows('images', images, [images.length, images[0].length], domain)),
  };
}

export async function fitWhole(
  arrays: WholeArrays,
  options: Options,
  method: WholeMethod,
): Promise<WholeFit> {
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const spec: StudySpec = {
    ...chooseModel(options.formula, undefined, [], warn),
    contrasts: listContrasts(options.contrasts),
    blocks: options.subject,
    takesRepeats: method.takesRepeats,
  };
  const table = tableFromColumns(
    arrays.covariates ?? {},
    'tracts' in arrays ? countScans(arrays.tracts) : arrays.images?.length,
  );
  const sample = new Sample({ ...table, id: arrays.covariates?.id && 'id' }, warn);
  dropIncompleteRows(sample, spec);
  method.requireValues?.(sample);
  const { zeros } = options;
  const field = fieldOf(arrays, sample, zeros, warn);
  const planned = method.plan({ ...buildStudy(sample, spec, warn), sample }, warn);
  planned.check(field);
  const lazy = new LazyDevice(options);
  const context = { device: lazy.lender(warn), seed: options.seed, warn, progress: noProgress };
  const located = planned.locate?.(field);
  if (located) {
    field.rows = field.rows.map((row) => pickFrom(row, located));
    for (const row of field.rows) markMissing(row, zeros === 'missing');
  } else if (!field.stretches)
    prepareField(field, [], { zeros, smooth: 0, hasMask: true }, context);
  const { maps, tables, model, adjusted, results } = await planned
    .run(field, context)
    .finally(lazy.close);
  const spread = (values: ArrayLike<number>): Float64Array =>
    field.stretches ? Float64Array.from(values) : field.domain.toVolume(values, NaN);
  return {
    tables,
    model,
    results,
    adjusted: adjusted?.map(spread),
    maps: Object.fromEntries(Object.entries(maps).map(([key, values]) => [key, spread(values)])),
    dropped: sample.dropped,
    warnings: [...warnings],
  };
}
