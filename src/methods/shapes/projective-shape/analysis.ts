import { type Method, type Records } from '../../../analysis/method.js';
import {
  dropGaps,
  type Group,
  groupsOf,
  requireColumns,
  requireSizes,
  type Specimens,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { counted, quote, shortNumber } from '../../../common/wording.js';
import { quantile, range, type Vector } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import {
  bootstrapBound,
  bootstrapP,
  bootstrapPieces,
  eachResample,
} from '../../../stats/resampling/bootstrap.js';
import { independently } from '../../../stats/tasks/map.js';
import { axisBootstrap, axisStatistic, meanAxes } from './model/mean.js';
import { projectiveShapeOptions } from './options.js';
import { readAxes } from './read.js';

type Options = Parsed<typeof projectiveShapeOptions>;
type Data = ReturnType<typeof readAxes>;

const partsOf = (axis: Vector): Record<string, number> =>
  Object.fromEntries(
    Array.from(axis, (value, at) => [at === axis.length - 1 ? 'w' : 'xyz'[at], value]),
  );

async function fitGroup(
  { name: group, rows }: Group,
  { axes, labels, template }: Data,
  { resamples, alpha }: Options,
  context: ModelContext,
): Promise<Record<'means' | 'intervals' | 'tests', Records>> {
  const groupAxes = rows.map((row) => axes[row]);
  const size = axes[0][0].length - 1;
  // The joint statistic inverts a covariance of every coordinate, in every resample.
  const isJoint = groupAxes.length >= 3 * size * labels.length;
  const means = meanAxes(groupAxes);
  const draws = await eachResample(context, resamples, axisBootstrap, {
    shapes: groupAxes,
    isJoint: isJoint && template !== undefined,
  });
  const records = means.map((mean, at) => {
    const each = draws.map((draw) => draw.each[at]);
    const stat = template && axisStatistic([mean], [template[at]]);
    const p = stat === undefined ? NaN : bootstrapP(stat, each);
    return {
      group,
      point: labels[at],
      ...partsOf(mean.axis),
      gap: mean.gap,
      bound: bootstrapBound(each, alpha / labels.length),
      ...(template && { stat, p, p_fwe: Math.min(1, labels.length * p) }),
    };
  });
  if (resamples > 0 && records.some(({ bound }) => bound === Infinity))
    context.warn(
      `Some regions of ${quote(group)} are unbounded: there are too few specimens or resamples. A large p is then no evidence of a match.`,
    );
  const tail = alpha / (2 * size * labels.length);
  const intervals = means.flatMap(({ axis }, at) =>
    range(size).map((part) => {
      const values = draws.map((draw) => draw.affine[at * size + part]);
      return {
        group,
        point: labels[at],
        part: 'xyz'[part],
        estimate: axis[part] / axis[size],
        lower: quantile(values, tail),
        upper: quantile(values, 1 - tail),
      };
    }),
  );
  const stat = template && isJoint ? axisStatistic(means, template) : NaN;
  const p = isJoint
    ? bootstrapP(
        stat,
        draws.map(({ joint }) => joint),
      )
    : Math.min(...records.map(({ p_fwe = NaN }) => p_fwe));
  return {
    means: records,
    intervals,
    tests: template
      ? [{ group, n: groupAxes.length, test: isJoint ? 'joint' : 'bonferroni', stat, p }]
      : [],
  };
}

export function projectiveShapeMethod(options: Options): Method<Specimens, TablePlan> {
  const extras = options.view ? [options.view] : [];
  return {
    extras,
    categories: extras,
    plan(specimens, warn) {
      const { sample, sets } = specimens;
      requireColumns(sample, { by: options.by });
      dropGaps(specimens);
      const data = readAxes(specimens, options, warn);
      const groups = groupsOf(sample, options.by);
      requireSizes(groups, data.axes[0][0].length, sample);
      return {
        description: [`${counted(data.labels.length, 'landmark')} outside the frame`],
        tables: ['axes', 'means', 'intervals', 'tests'],
        pieces: bootstrapPieces(options.resamples),
        work: workOf(
          0,
          options.resamples * data.labels.length * (1e4 + 200 * data.axes.length),
          200 * options.resamples * data.labels.length,
        ),
        async run(context) {
          const fits = await independently(context, groups, (group) =>
            fitGroup(group, data, options, context),
          );
          const [means, intervals, tests] = (['means', 'intervals', 'tests'] as const).map((key) =>
            fits.flatMap((groupFit) => groupFit[key]),
          );
          const axes = sample
            .pick(sets)
            .flatMap(({ id }, row) =>
              data.axes[row].map((axis, at) => ({ id, point: data.labels[at], ...partsOf(axis) })),
            );
          return {
            tables: { axes, means, intervals, tests },
            results: { frame: options.frameLandmarks, tests },
            findings: [
              `The mean projective shape of ${counted(data.axes.length, 'specimen')}.`,
              ...tests.map(
                ({ group, p }) =>
                  `The template as the mean of ${quote(String(group))}: p = ${shortNumber(Number(p))}.`,
              ),
            ],
          };
        },
        report: async (view) => (await import('./report.js')).projectiveReport(view, options),
      };
    },
  };
}

export const analysis = specimenSource('landmarks', projectiveShapeMethod);
