import { InputError } from '../../common/errors.js';
import { noProgress } from '../../common/progress.js';
import { quote } from '../../common/wording.js';
import type { Tract } from '../../domain/tract.js';
import { joinProfiles, type WholeField } from '../../domain/whole-field.js';
import { pickFrom } from '../../math/vectors.js';
import { domainOfArrays, type FieldArrays } from '../field/arrays.js';
import { copyRows } from '../inputs/arrays.js';
import {
  type ArrayDesignOptions,
  arrayStudySpec,
  type RowOptions,
  sampleOfColumns,
} from '../inputs/columns.js';
import type { Sample } from '../inputs/sample.js';
import { designedStudy, narrowSample, type StudySpec } from '../inputs/study.js';
import type { DesignedStudy, Method, Needs, Result } from '../method.js';
import type { FieldOptions } from '../options/observations.js';
import type { DroppedRow } from '../outcome.js';
import type { ArrayContext, ArrayStudy } from '../source.js';
import { countScans, type ProfileArrays, takeTracts } from '../tract/arrays.js';
import type { WholePlan } from './method.js';
import { completeRows, prepareImages } from './observations.js';

export type WholeArrays = FieldArrays | ProfileArrays;

/** A map has a value for every voxel or vertex; or for the nodes of each metric of each tract, end to end. */
export type WholeResult = Pick<Result, 'tables' | 'model' | 'adjusted' | 'results'> &
  Required<Pick<Result, 'maps'>> & { dropped: DroppedRow[] };
export type WholeFit = WholeResult & { warnings: string[] };

type Options = ArrayDesignOptions & RowOptions & Pick<FieldOptions, 'zeros'>;

/** The maps that come back have no labels, so no metric may drop out of them. */
function requireEveryMetric(given: ProfileArrays, kept: readonly Tract[]): void {
  for (const [name, { metrics }] of Object.entries(given.tracts)) {
    const tract = kept.find((candidate) => candidate.name === name);
    const empty = Object.keys(metrics).find((metric) => !tract?.metrics.has(metric));
    if (empty !== undefined)
      throw new InputError(
        `No scan has a value of ${quote(empty)} of ${quote(name)}. Leave it out.`,
      );
  }
}

function takeField(
  arrays: WholeArrays,
  sample: Sample,
  spec: StudySpec,
  needs: Needs,
  { zeros, warn }: Pick<Options, 'zeros'> & ArrayContext,
): WholeField {
  const narrow = (): void => narrowSample(sample, spec, needs);
  if ('tracts' in arrays) {
    const tracts = takeTracts(arrays.tracts, sample, narrow, { zeros, areJoined: true }, warn);
    requireEveryMetric(arrays, tracts);
    const field = joinProfiles(tracts);
    return { ...field, rows: completeRows(sample, field) };
  }
  narrow();
  const { images } = arrays;
  const domain = domainOfArrays(arrays);
  const rows = copyRows('images', images, [images.length, images[0].length], domain);
  return { domain, rows: sample.pick(rows) };
}

export function wholeFromArrays(
  arrays: WholeArrays,
  options: Options,
  method: Method<DesignedStudy, WholePlan>,
  context: ArrayContext,
): ArrayStudy<WholeResult, WholeField, Result> {
  const { warn } = context;
  const { zeros } = options;
  const spec = arrayStudySpec(options, [], warn);
  const count = 'tracts' in arrays ? countScans(arrays.tracts) : arrays.images?.length;
  const sample = sampleOfColumns(arrays.covariates ?? {}, count, options, warn, 'id');
  const field = takeField(arrays, sample, spec, method, { ...context, zeros });
  const planned = method.plan(designedStudy(sample, spec, method, context), warn);
  planned.check(field);
  const located = planned.locate?.(field);
  if (located) field.rows = field.rows.map((row) => pickFrom(row, located));
  if (!('tracts' in arrays))
    prepareImages(field, { zeros, isLocated: Boolean(located) }, { warn, progress: noProgress });
  const spread = (values: ArrayLike<number>): Float64Array =>
    'tracts' in arrays ? Float64Array.from(values) : field.domain.toVolume(values, NaN);
  return {
    planned,
    data: field,
    present: ({ maps = {}, tables, model, adjusted, results }) => ({
      tables,
      model,
      results,
      adjusted: adjusted?.map(spread),
      maps: Object.fromEntries(Object.entries(maps).map(([key, values]) => [key, spread(values)])),
      dropped: sample.dropped,
    }),
  };
}
