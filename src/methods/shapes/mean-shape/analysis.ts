import { type Method, type Records, type Result } from '../../../analysis/method.js';
import {
  type Landmarks,
  landmarksOf,
  outlineRecords,
  requirePlanar,
} from '../../../analysis/specimens/landmarks.js';
import {
  dropGaps,
  type Group,
  groupsOf,
  labelsOf,
  requireColumns,
  requireSizes,
  type Specimens,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { counted, quote, shortNumber } from '../../../common/wording.js';
import { sum, times, type Vector } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { distance } from '../../../stats/manifolds/manifold.js';
import type { ShapeSpace } from '../../../stats/manifolds/shapes.js';
import {
  bootstrapBound,
  bootstrapP,
  bootstrapPieces,
} from '../../../stats/resampling/bootstrap.js';
import { independently } from '../../../stats/tasks/map.js';
import { principalModes } from '../shared/model/modes.js';
import { meanRegion, type RegionName } from './model/regions.js';
import { meanShapeOptions } from './options.js';

type Options = Parsed<typeof meanShapeOptions>;

const MOST_IN_CLOUD = 100;
/** Of tangents, whose length is at most 1. */
const WIDE_VARIANCE = 0.45;

/** A resample has under two thirds of the specimens, and these must span the shapes. */
function fewestFor(region: RegionName, { dimension }: ShapeSpace): number {
  return region === 'distance' ? 3 : Math.ceil((region === 'pivotal' ? 1 : 2) * dimension) + 4;
}

async function fitMeans(
  data: Landmarks,
  groups: readonly Group[],
  name: RegionName,
  options: Options,
  context: ModelContext,
): Promise<Result> {
  const { space, points, ids, labels, sizes, reference } = data;
  const { pole, modes, variances, scores } = principalModes(space, points);
  if (sum(variances) > WIDE_VARIANCE && name !== 'empirical-likelihood')
    context.warn(
      'The shapes spread so widely that their mean is barely defined. There a 90% region held it in only 77 to 84% of simulations. In a plane, use "region: empirical-likelihood".',
    );
  const drawn = (group: string, name: string, point: Vector): Records =>
    outlineRecords(group, name, data.valuesOf(space.aligned(pole, point)), space.axes, labels);
  const fits = await independently(context, groups, async ({ name: group, rows }) => {
    const region = await meanRegion(
      space,
      rows.map((row) => points[row]),
      name,
      options.resamples,
      context,
    );
    const bound = bootstrapBound(region.draws, options.alpha);
    if (bound === Infinity && options.resamples > 0)
      context.warn(
        `The region of ${quote(group)} is unbounded: there are too few resamples, or too many are singular. Raise "resamples", or use "region: distance".`,
      );
    const inside = region.means.filter((draw) => region.statistic(draw) <= bound);
    const stat = reference && region.statistic(reference);
    const reach =
      bound < Infinity
        ? Math.max(0, ...inside.map((draw) => distance(space, region.mean, draw)))
        : NaN;
    return {
      mean: region.mean,
      inside,
      row: {
        group,
        n: rows.length,
        bound,
        reach,
        ...(stat !== undefined && { stat, p: bootstrapP(stat, region.draws) }),
      },
    };
  });
  const members = labelsOf(groups);
  const shown = modes.slice(0, options.components);
  const regions = fits.map(({ row }) => row);
  return {
    tables: {
      means: fits.flatMap(({ row, mean }) => drawn(row.group, 'mean', mean)),
      regions,
      cloud: fits.flatMap(({ row, inside }) =>
        inside
          .slice(0, MOST_IN_CLOUD)
          .flatMap((draw, at) => drawn(row.group, String(at + 1), draw)),
      ),
      modes: shown.flatMap((mode, at) =>
        [-2, 0, 2].flatMap((spread) =>
          drawn(
            `Mode ${at + 1}`,
            spread ? `${spread} SD` : 'mean',
            space.exp(pole, times(spread * Math.sqrt(variances[at]), mode)),
          ),
        ),
      ),
      variances: Array.from(variances, (variance, at) => ({
        mode: at + 1,
        variance,
        share: variance / sum(variances),
      })),
      specimens: points.map((point, row) => ({
        id: ids[row],
        group: groups[members[row]].name,
        size: sizes[row],
        distance: distance(space, fits[members[row]].mean, point),
        ...Object.fromEntries(shown.map((_, at) => [`mode${at + 1}`, scores[row][at]])),
      })),
      aligned: points.flatMap((point, row) => drawn(groups[members[row]].name, ids[row], point)),
    },
    results: { region: name, regions },
    findings: [
      `${counted(points.length, 'shape')} of ${counted(labels.length, 'landmark')}. The first mode has ${shortNumber((100 * variances[0]) / sum(variances) || 0)}% of the variance.`,
      ...regions.flatMap(({ group, p }) =>
        p === undefined
          ? []
          : [`The template as the mean of ${quote(group)}: p = ${shortNumber(p)}.`],
      ),
    ],
  };
}

export function meanShapeMethod(options: Options): Method<Specimens, TablePlan> {
  return {
    plan(specimens, warn) {
      const { sample } = specimens;
      requireColumns(sample, { by: options.by });
      dropGaps(specimens);
      const data = landmarksOf(specimens, warn);
      const groups = groupsOf(sample, options.by);
      const { space, points } = data;
      const usual = space.axes === 2 ? 'pivotal' : 'hotelling';
      const {
        region = groups.every(({ rows }) => rows.length >= fewestFor(usual, space))
          ? usual
          : 'distance',
      } = options;
      if (region === 'pivotal' || region === 'empirical-likelihood')
        requirePlanar(space, `The ${region} region`, 'Use hotelling or distance.');
      requireSizes(groups, fewestFor(region, space), sample, `the ${region} region`);
      return {
        description: [
          `${counted(space.landmarks, 'landmark')} in ${space.axes}-D; the ${region} region`,
        ],
        tables: ['means', 'regions', 'cloud', 'modes', 'variances', 'specimens', 'aligned'],
        pieces: bootstrapPieces(options.resamples),
        work: workOf(
          0,
          options.resamples *
            points.length *
            space.dimension *
            (region === 'distance' ? 100 : 100 + 5 * space.dimension),
          300 * points.length * space.landmarks,
        ),
        run: (context) => fitMeans(data, groups, region, options, context),
        async report(view) {
          const { outlineFigures, scatterFigure } =
            await import('../../../analysis/specimens/figures.js');
          const blocks = [
            ...(await outlineFigures(view, {
              key: 'means',
              behind: 'cloud',
              caption: `The mean shape. In grey, bootstrap means inside its ${shortNumber(100 * (1 - options.alpha))}% region.`,
            })),
            await view.table(
              'regions',
              'The regions. The reach is the Riemannian distance of the farthest of those means.',
            ),
            ...(await outlineFigures(view, { key: 'modes', caption: 'The principal modes.' })),
            ...(view.stored.has('modes')
              ? [
                  await scatterFigure(view, 'specimens', 'The specimens on the first two modes.', [
                    ['mode1', 'Mode 1'],
                    ['mode2', 'Mode 2'],
                  ]),
                ]
              : []),
          ];
          return {
            parts: [{ title: 'Mean shape', blocks }],
            methods: `We found the full Procrustes mean, and its ${region} bootstrap region from ${counted(options.resamples, 'resample')} (Amaral 2004). Modes are principal components of the tangent coordinates.`,
          };
        },
      };
    },
  };
}

export const analysis = specimenSource('landmarks', meanShapeMethod);
