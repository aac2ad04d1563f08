import {
  curveRecords,
  type CurveSample,
  curvesOf,
  pointCount,
  splineOf,
  timeRecords,
} from '../../../analysis/specimens/curves.js';
import { outlineRecords } from '../../../analysis/specimens/landmarks.js';
import {
  dropGaps,
  requireAtMost,
  requireColumns,
  type SpecimenMethod,
  specimenStudy,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { type CurvedStudy, curvedStudy } from '../../../analysis/specimens/regression/study.js';
import { traceTest, type TraceVerdict } from '../../../analysis/specimens/regression/trace.js';
import { describeTests, scenarios } from '../../../analysis/specimens/regression/values.js';
import type { TableOutcome } from '../../../analysis/table/method.js';
import type { Records } from '../../../analysis/whole/method.js';
import { InputError } from '../../../common/errors.js';
import { counted, shortNumber } from '../../../common/wording.js';
import { type Rows, transpose } from '../../../math/matrices.js';
import { dot, norm, positionsByLabel, range } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import type { Design } from '../../../stats/design/design.js';
import { elasticMean, meanSquare } from '../../../stats/elastic/mean.js';
import { gramRoot } from '../../../stats/elastic/spline-fit.js';
import { curveOf, type Spline } from '../../../stats/elastic/velocity.js';
import { mapOnThreads } from '../../../stats/tasks/map.js';
import { SEARCH } from '../shared/model/distances.js';
import { bootstrapTables } from './bootstrap.js';
import { type CurveProblem, fitCurves, isometric, isOnCurves } from './model/regression.js';
import { permutedLosses } from './model/resampling.js';
import { elasticRegressionOptions } from './options.js';

type Options = Parsed<typeof elasticRegressionOptions>;

/** The curves are aligned under the model without the tested terms, so the alignment cannot make an effect. */
function testContrasts(
  problem: CurveProblem,
  study: CurvedStudy,
  options: Options,
  seed: number,
): TraceVerdict[] {
  const root = gramRoot(problem.spline);
  return (options.resamples > 0 ? study.tests : []).map((test) => {
    const { codes } = fitCurves(
      { ...problem, method: 'quotient' },
      test.covariates.map((row) => Float64Array.of(1, ...row.slice(0, -test.weights.length))),
    );
    return traceTest(
      codes.map((code) => isometric(code, root)),
      test,
      study.design,
      options,
      seed,
    );
  });
}

function effectTables(effects: Rows, design: Design, spline: Spline): Record<string, Records> {
  const root = gramRoot(spline);
  const names = design.columns.map(({ name }) => name);
  const vectors = effects.map((effect) => isometric(effect, root));
  const pairs = range(names.length).flatMap((first) =>
    range(names.length)
      .filter((second) => first > 0 && second > 0 && first !== second)
      .map((second) => [first, second]),
  );
  return {
    coefficients: effects.flatMap((effect, column) =>
      outlineRecords('all', names[column], effect, effect.length / root.length),
    ),
    effects: pairs.map(([first, second]) => {
      const product = dot(vectors[first], vectors[second]);
      const firstLength = norm(vectors[first]);
      const other = norm(vectors[second]);
      return {
        term: names[first],
        name: names[second],
        multiple: product / other ** 2,
        degrees: (180 / Math.PI) * Math.acos(product / firstLength / other),
      };
    }),
  };
}

async function regress(
  { polygons, ids }: CurveSample,
  design: Design,
  study: CurvedStudy,
  options: Options,
  context: ModelContext,
): Promise<TableOutcome> {
  const spline = splineOf(options);
  const rows = transpose(design.columns.map(({ values }) => values));
  const places = scenarios(design, study.table);
  const { velocity, alignments } = elasticMean(polygons, spline, {
    ...SEARCH,
    fitting: 'resampled',
    searches: 2,
    leastGain: 1e-2,
  });
  const problem = { polygons, spline, method: options.method, origin: { velocity, alignments } };
  const [fit, flat] = [rows, rows.map((row) => row.slice(0, 1))].map((designRows) =>
    fitCurves(problem, designRows),
  );
  const wanted = places.map(({ row }) => Float64Array.of(1, ...row));
  const predictions = wanted.map((row) => fit.predict(row));
  if (!fit.converged || !flat.converged)
    context.warn('The fit did not converge. Use fewer knots or terms.');
  const r2 = 1 - meanSquare(fit.alignments) / meanSquare(flat.alignments);
  const tests = testContrasts(problem, study, options, context.seed);
  const terms = options.importance
    ? design.terms.slice(1).map(({ columns }) => columns.map(({ index }) => index))
    : [];
  const refit = {
    ...problem,
    design: rows,
    seed: context.seed,
    units: positionsByLabel(study.design.subjects),
    rows: wanted,
    predictions,
    terms,
  };
  const losses = await mapOnThreads(
    context,
    { key: 'Permuting', count: options.refits },
    permutedLosses,
    refit,
  );
  const p = losses.length > 0 ? shareOf(losses) : undefined;
  return {
    tables: {
      tests,
      predictions: places.flatMap(({ group, name }, at) =>
        curveRecords(group, name, curveOf(predictions[at]).points),
      ),
      ...(fit.effects && !isOnCurves(options.method) && effectTables(fit.effects, design, spline)),
      specimens: ids.map((id, row) => ({
        id,
        row: row + 1,
        distance: fit.alignments[row].distance,
      })),
      times: timeRecords(fit.alignments, ids),
      ...(await bootstrapTables(refit, design, places, options, context)),
    },
    results: {
      converged: fit.converged,
      r2,
      adjusted_r2: 1 - ((1 - r2) * (rows.length - 1)) / (rows.length - rows[0].length),
      p,
      tests,
    },
    findings: [
      `${counted(polygons.length, 'curve')}; R² = ${shortNumber(r2)}${p === undefined ? '' : `, p = ${shortNumber(p)}`}.`,
      ...describeTests(tests),
    ],
  };
}

/** Of the losses that are as low as the first. */
const shareOf = (losses: readonly number[]): number =>
  losses.filter((loss) => loss <= losses[0] * (1 + 1e-9)).length / losses.length;

export function elasticRegressionMethod(options: Options): SpecimenMethod {
  const { subject, method, bootstrap, refits } = options;
  return {
    plan(specimens, warn) {
      const { sample } = specimens;
      requireColumns(sample, { subject });
      dropGaps(specimens);
      const given = specimenStudy(sample, options, warn);
      const study = curvedStudy(given, sample, options);
      const curves = curvesOf(specimens, options, warn);
      if (method === 'frechet') requireAtMost(sample.kept.size, 200, 'curve', 'Use quotient.');
      if (subject && refits > 0)
        throw new InputError(
          '"refits" takes the curves as independent. Leave it out, and use the contrasts.',
          'refits',
        );
      if (bootstrap > 0 && bootstrap < 20)
        throw new InputError('A bootstrap needs at least 20 refits. Give more.', 'bootstrap');
      if (bootstrap > 0 && bootstrap * options.alpha < 2 * options.knots)
        warn(
          `With ${counted(bootstrap, 'bootstrap refit')}, p_fwe can hardly reach ${options.alpha}. Use more, or fewer knots.`,
        );
      const each =
        (method === 'frechet' ? sample.kept.size : 1) *
        (2e4 * pointCount(curves) + 5e5 * sample.kept.size);
      return {
        description: [
          `${counted(pointCount(curves), 'point')} in ${curves.axes}-D; ${counted(study.tests.length, 'contrast')}`,
        ],
        tables: [
          'tests',
          'predictions',
          'coefficients',
          'effects',
          'specimens',
          'times',
          'regions',
          'cloud',
          'knots',
          'importance',
        ],
        work: workOf(
          each * (3 + study.tests.length),
          each * (refits + bootstrap * (options.importance ? given.design.terms.length : 1)),
          5e4 * bootstrap,
        ),
        run: (context) => regress(curves, given.design, study, options, context),
        async report(view) {
          const { outlineFigures } = await import('../../../analysis/specimens/figures.js');
          const captions = {
            tests: 'The tests, each on its own.',
            effects: 'Each effect as a multiple of each other.',
            knots: 'The bootstrap test at each knot.',
            importance: 'The error that leaving out each term adds.',
          };
          const blocks = [
            ...(await outlineFigures(view, {
              key: 'predictions',
              behind: 'cloud',
              line: 'open',
              caption: `The fit along each covariate, with the others at their means.${bootstrap ? ' In grey, bootstrap fits inside its region.' : ''}`,
            })),
            ...(await Promise.all(
              Object.entries(captions)
                .filter(([key]) => view.stored.has(key))
                .map(([key, caption]) => view.table(key, caption)),
            )),
          ];
          return {
            parts: [{ title: 'Regression', blocks }],
            methods: `We fitted a ${method} regression of elastic curves (Steyer, Stöcker and Greven 2023), of degree ${options.degree} with ${counted(options.knots, 'knot')}. Each contrast was tested by ${counted(options.resamples, 'shuffle')} of the residual velocities, aligned under the model without it.`,
          };
        },
      };
    },
  };
}
