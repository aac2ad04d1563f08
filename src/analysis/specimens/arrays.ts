import { InputError } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import type { PointSet } from '../../io/points/point-set.js';
import type { Columns, RowOptions } from '../inputs/columns.js';
import type { Method } from '../method.js';
import type { ArrayContext, ArrayStudy } from '../source.js';
import { sampleOfTable, tableOnArrays, type TableResult } from '../table/arrays.js';
import type { TablePlan } from '../table/method.js';
import type { Specimens } from './method.js';
import { responseSets } from './responses.js';

type Points = readonly ArrayLike<number>[];

export interface SpecimenArrays {
  /** [specimen][point][axis]. A stage that takes `response` may have covariates alone. */
  points?: readonly Points[];
  /** What the stage reads from further columns of a long table: [specimen][point]. */
  pointValues?: Record<string, readonly ArrayLike<number>[]>;
  covariates?: Columns;
  /** The stage's `template`: [point][axis]. */
  template?: Points;
}

function setOf(
  points: Points,
  id: string,
  extras: (ArrayLike<number> | undefined)[] = [],
): PointSet {
  const axes = points?.[0]?.length;
  const place = `Specimen ${id}`;
  if (
    !axes ||
    points.some(({ length }) => length !== axes) ||
    extras.some((extra) => extra?.length !== points.length)
  )
    throw new InputError(
      `${place} has no points, or they differ in length, or it lacks some of "pointValues". Give [point][axis].`,
    );
  const finite = (value: number): number => (Number.isFinite(value) ? value : NaN);
  return {
    id,
    place,
    axes,
    values: Float64Array.from(
      points.flatMap((point) => Array.from(point)),
      finite,
    ),
    extras: extras.map((extra) => Float64Array.from(extra!, finite)),
  };
}

export function specimensFromArrays(
  { points, pointValues = {}, covariates = {}, template }: SpecimenArrays,
  options: RowOptions & { response?: string[] },
  method: Method<Specimens, TablePlan>,
  { seed, warn }: ArrayContext,
): ArrayStudy<TableResult> {
  if (!points && !options.response)
    throw new InputError('There is nothing to analyse. Give "points".');
  const ids = points && !covariates.id ? { id: points.map((_, at) => String(at + 1)) } : undefined;
  const sample = sampleOfTable({ ...ids, ...covariates }, options, warn);
  const rowCount = sample.whole.rows.length;
  if (points && points.length !== rowCount)
    throw new InputError(
      `There are ${counted(points.length, 'specimen')}, but ${counted(rowCount, 'row')} of covariates. Give one each.`,
    );
  const extrasOf = (at: number): (ArrayLike<number> | undefined)[] | undefined =>
    method.extras?.map((name) => pointValues[name]?.[at]);
  const sets =
    points?.map((specimen, at) => setOf(specimen, sample.ids[at]!, extrasOf(at))) ??
    responseSets(sample, options.response!);
  const reference = template && setOf(template, 'template');
  return tableOnArrays(sample, method.plan({ sample, sets, reference, seed }, warn));
}
