import { type Method, type Result } from '../../../analysis/method.js';
import {
  type CurveSample,
  curvesOf,
  pointCount,
  splineOf,
  timeRecords,
} from '../../../analysis/specimens/curves.js';
import { outlineRecords, requirePlanar } from '../../../analysis/specimens/landmarks.js';
import {
  dropGaps,
  type Group,
  groupsOf,
  labelsOf,
  requireAtMost,
  requireColumns,
  type Specimens,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { InputError } from '../../../common/errors.js';
import { counted, listSome, shortNumber } from '../../../common/wording.js';
import { flatten } from '../../../math/matrices.js';
import { labelDistinct, mean, positionsByLabel, sum } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { centroidOf, placedAt, polygonOf } from '../../../stats/elastic/velocity.js';
import { mapOnThreads } from '../../../stats/tasks/map.js';
import { fitMean, groupMeans } from './model/fit.js';
import { elasticMeanOptions } from './options.js';

type Options = Parsed<typeof elasticMeanOptions>;

async function fitMeans(
  { polygons, ids, axes }: CurveSample,
  factors: readonly [string, Group[]][],
  options: Options,
  context: ModelContext,
): Promise<Result> {
  const { warn } = context;
  const settings = { ...options, spline: splineOf(options) };
  const groups = factors.flatMap(([term, levels]) => levels.map((level) => ({ term, ...level })));
  const fits = await mapOnThreads(
    context,
    { key: 'Fitting groups', count: groups.length },
    groupMeans,
    { polygons, groups: groups.map(({ rows }) => rows), settings },
  );
  const whole = fitMean(polygons, settings, context.progress);
  const cells = groups.map(({ term, name, rows }, at) => ({
    term,
    name,
    n: rows.length,
    ...fits[at],
  }));
  const all = [{ term: 'all', name: 'mean', n: polygons.length, ...whole }, ...cells];
  const [failed, lone] = [
    all.filter(({ converged }) => !converged),
    all.filter(({ n }) => n === 1),
  ].map((listed) => listed.map(({ name }) => name));
  if (failed.length > 0)
    warn(`These means did not converge: ${listSome(failed)}. Use fewer knots.`);
  if (lone.length > 0)
    warn(
      `These groups have one curve, and so little variance that R² is too high: ${listSome(lone)}.`,
    );
  let first = 0;
  const shares = factors.map(([term, levels]) => {
    const variances = fits.slice(first, first + levels.length).map(({ variance }) => variance);
    first += levels.length;
    return { term, r2: 1 - mean(variances) / whole.variance };
  });
  const centre = centroidOf(polygonOf(whole.points));
  return {
    tables: {
      means: all.flatMap(({ term, name, points }) =>
        outlineRecords(term, name, flatten(points), axes),
      ),
      coefficients: whole.functions.flatMap(({ coefficients }, at) =>
        outlineRecords('all', at > 0 ? `component ${at + 1}` : 'mean', flatten(coefficients), axes),
      ),
      groups: all.map(({ term, name, n, variance }) => ({ term, name, n, variance })),
      shares,
      variances: whole.values.map((variance, at) => ({ component: at + 1, variance })),
      specimens: whole.curves.map(({ distance: apart, angle }, row) => ({
        id: ids[row],
        length: polygons[row].length,
        distance: apart,
        ...(angle !== undefined && { angle }),
      })),
      times: timeRecords(whole.curves, ids),
      aligned: whole.curves.flatMap(({ polygon }, row) =>
        outlineRecords('all', ids[row], flatten(placedAt(polygon.points, centre)), axes),
      ),
    },
    results: { converged: failed.length === 0, variance: whole.variance, shares },
    findings: [
      `The mean of ${counted(polygons.length, 'curve')}, whose variance is ${shortNumber(whole.variance)}.`,
      ...shares.map(({ term, r2 }) => `${term}: R² = ${shortNumber(r2)}.`),
    ],
  };
}

export function elasticMeanMethod(options: Options): Method<Specimens, TablePlan> {
  const { by = [], method } = options;
  return {
    plan(specimens, warn) {
      const { sample } = specimens;
      for (const column of by) requireColumns(sample, { by: column });
      dropGaps(specimens);
      const curves = curvesOf(specimens, options, warn, method !== 'spline');
      if (method !== 'spline') {
        requirePlanar(curves, `The ${method} mean`, 'Use spline.');
        if (options.closed)
          throw new InputError(
            `The ${method} mean is of open curves. Use spline, or shape-boosting with "elastic".`,
            'method',
          );
        requireAtMost(
          options.knots,
          options.covariance === 'dense' ? 100 : 30,
          'knot',
          'Use fewer.',
        );
      }
      const factors = by.map((column): [string, Group[]] => [column, groupsOf(sample, column)]);
      const labels = factors.map(([, levels]) => labelsOf(levels));
      const crossed = positionsByLabel(
        labelDistinct(
          curves.ids.map((_, row) => labels.map((factorLabels) => factorLabels[row]).join()),
        ),
      );
      if (by.length > 1)
        factors.push([
          by.join(':'),
          crossed.map((rows) => ({
            rows,
            name: factors.map(([, levels], at) => levels[labels[at][rows[0]]].name).join(':'),
          })),
        ]);
      const points = pointCount(curves);
      const each = points * (method === 'spline' ? 5e4 : (1e4 * points) / curves.ids.length);
      return {
        description: [`${counted(points, 'point')} in ${curves.axes}-D; the ${method} mean`],
        tables: [
          'means',
          'coefficients',
          'groups',
          'shares',
          'variances',
          'specimens',
          'times',
          'aligned',
        ],
        pieces: sum(factors.map(([, levels]) => levels.length)),
        work: workOf(each, each * factors.length, 500 * points),
        run: (context) => fitMeans(curves, factors, options, context),
        async report(view) {
          const { outlineFigures } = await import('../../../analysis/specimens/figures.js');
          const blocks = [
            ...(await outlineFigures(view, {
              key: 'means',
              behind: 'aligned',
              line: 'open',
              caption: 'The mean of all, over some of the curves; and those of any groups.',
            })),
            await view.table('groups', 'The variances.'),
            ...(view.stored.has('variances')
              ? [await view.table('variances', 'The eigenvalues. The first is that of the mean.')]
              : []),
          ];
          const model =
            method === 'spline'
              ? 'elastic spline mean (Steyer, Stöcker and Greven 2023)'
              : `${method === 'inelastic' ? 'inelastic' : 'elastic'} full Procrustes mean (Stöcker et al. 2022)`;
          return {
            parts: [{ title: 'Mean curve', blocks }],
            methods: `We found the ${model}, of degree ${options.degree} with ${counted(options.knots, 'knot')}.`,
          };
        },
      };
    },
  };
}

export const analysis = specimenSource('curves', elasticMeanMethod);
