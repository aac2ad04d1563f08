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
  type SpecimenMethod,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import type { TableOutcome } from '../../../analysis/table/method.js';
import { InputError } from '../../../common/errors.js';
import { counted, listSome, shortNumber } from '../../../common/wording.js';
import { flatten, type Rows } from '../../../math/matrices.js';
import {
  evenPositions,
  labelDistinct,
  mean,
  positionsByLabel,
  sum,
} from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import type { Alignment } from '../../../stats/elastic/align.js';
import { elasticMean, meanSquare } from '../../../stats/elastic/mean.js';
import {
  centroidOf,
  curveOf,
  placedAt,
  type Polygon,
  polygonOf,
} from '../../../stats/elastic/velocity.js';
import { SEARCH } from '../shared/model/distances.js';
import { procrustesCurveMean, type ProcrustesMean } from './model/procrustes.js';
import { elasticMeanOptions } from './options.js';

type Options = Parsed<typeof elasticMeanOptions>;

interface MeanFit extends Pick<ProcrustesMean, 'functions' | 'values' | 'variance' | 'converged'> {
  points: Rows;
  curves: (Alignment & { polygon: Polygon; angle?: number })[];
}

function fitMean(given: readonly Polygon[], options: Options): MeanFit {
  const polygons = given.map((curve) =>
    options.clock === 'equal' ? { ...curve, times: evenPositions(curve.points.length) } : curve,
  );
  if (options.method !== 'spline') {
    const fit = procrustesCurveMean(
      polygons,
      splineOf(options),
      options.method === 'procrustes',
      options,
    );
    return { ...fit, points: placedAt(curveOf(fit.functions[0]).points, new Float64Array(2)) };
  }
  const { velocity, alignments, points, converged } = elasticMean(polygons, splineOf(options), {
    ...SEARCH,
    fitting: options.fitting,
    searches: 2,
  });
  return {
    functions: [velocity],
    values: [],
    variance: meanSquare(alignments),
    converged,
    points,
    curves: alignments.map((alignment, at) => ({ ...alignment, polygon: polygons[at] })),
  };
}

function fitMeans(
  { polygons, ids, axes }: CurveSample,
  factors: readonly [string, Group[]][],
  options: Options,
  { warn, progress }: ModelContext,
): TableOutcome {
  const whole = fitMean(polygons, options);
  const count = sum(factors.map(([, levels]) => levels.length));
  let done = 0;
  const cells = factors.map(([term, groups]) =>
    groups.map(
      ({ name, rows }) => (
        progress('Fitting groups', ++done, count),
        {
          term,
          name,
          n: rows.length,
          ...fitMean(
            rows.map((row) => polygons[row]),
            options,
          ),
        }
      ),
    ),
  );
  const all = [{ term: 'all', name: 'mean', n: polygons.length, ...whole }, ...cells.flat()];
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
  const shares = cells.map((termCells) => ({
    term: termCells[0].term,
    r2: 1 - mean(termCells.map(({ variance }) => variance)) / whole.variance,
  }));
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

export function elasticMeanMethod(options: Options): SpecimenMethod {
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
        work: workOf(
          (1 + factors.length) *
            points *
            (method === 'spline' ? 5e4 : (1e4 * points) / curves.ids.length),
          0,
          500 * points,
        ),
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
