// Any model of specimens, with its stage's options and defaults, on arrays in place of files.
import * as z from 'zod';
import { InputError } from '../../common/errors.js';
import { counted } from '../../common/wording.js';
import type { PointSet } from '../../io/points/point-set.js';
import { machineOptions } from '../options/machine.js';
import { parseOptions } from '../options/parse.js';
import { type Columns, fitTable, type TableFit } from '../table/in-memory.js';
import type { SpecimenMethod } from './method.js';
import type { Parsed } from './options.js';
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

const { device, threads, seed } = machineOptions;
const machine = { device, threads, seed };

export type ArrayOptions<Shape extends z.ZodRawShape> = z.input<
  z.ZodObject<Shape & typeof machine>
>;

function setOf(
  points: Points,
  id: string,
  extras: (ArrayLike<number> | undefined)[] = [],
): PointSet {
  const axes = points[0]?.length;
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

export async function fitSpecimens<Shape extends z.ZodRawShape>(
  { points, pointValues = {}, covariates = {}, template }: SpecimenArrays,
  given: object,
  shape: Shape,
  methodFor: (options: Parsed<Shape>) => SpecimenMethod,
): Promise<TableFit> {
  const options = parseOptions(z.object({ ...shape, ...machine }), given, 'key') as Parsed<Shape> &
    Parsed<typeof machine> & { response?: string[] };
  const method = methodFor(options);
  const ids = points && !covariates.id ? { id: points.map((_, at) => String(at + 1)) } : undefined;
  if (!points && !options.response)
    throw new InputError('There is nothing to analyse. Give "points".');
  return fitTable({ ...ids, ...covariates }, options, (sample, warn) => {
    if (points && points.length !== sample.kept.size)
      throw new InputError(
        `There are ${counted(points.length, 'specimen')}, but ${counted(sample.kept.size, 'row')} of covariates. Give one each.`,
      );
    const sets =
      points?.map((specimen, at) =>
        setOf(
          specimen,
          sample.ids[at]!,
          method.extras?.map((name) => pointValues[name]?.[at]),
        ),
      ) ?? responseSets(sample, options.response!);
    return method.plan(
      { sample, sets, reference: template && setOf(template, 'template'), seed: options.seed },
      warn,
    );
  });
}
