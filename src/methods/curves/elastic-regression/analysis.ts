import { type Method, type Records, type Result } from '../../../analysis/method.js';
import {
  curveRecords,
  type CurveSample,
  curvesOf,
  pointCount,
  splineOf,
  timeRecords,
} from '../../../analysis/specimens/curves.js';
import { outlineRecords } from '../../../analysis/specimens/landmarks.js';
import { requireAtMost, type Specimens, workOf } from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { regressionReport, regressionStudy } from '../../../analysis/specimens/regression/plan.js';
import type { CurvedStudy } from '../../../analysis/specimens/regression/study.js';
import { traceTest, type TraceVerdict } from '../../../analysis/specimens/regression/trace.js';
import { describeTests, scenarios } from '../../../analysis/specimens/regression/values.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import type { WholeView } from '../../../analysis/whole/view.js';
import { InputError } from '../../../common/errors.js';
import { counted, shortNumber } from '../../../common/wording.js';
import { type Rows, transpose } from '../../../math/matrices.js';
import { dot, norm, positionsByLabel, range } from '../../../math/vectors.js';
import type { Block } from '../../../report/content.js';
import type { ModelContext } from '../../../stats/context.js';
import type { Design } from '../../../stats/design/design.js';
import { elasticMean, meanSquare } from '../../../stats/elastic/mean.js';
import { gramRoot } from '../../../stats/elastic/spline-fit.js';
import { curveOf, type Spline } from '../../../stats/elastic/velocity.js';
import { tracePieces } from '../../../stats/resampling/trace-test.js';
import { independently, mapItems } from '../../../stats/tasks/map.js';
import { SEARCH } from '../shared/model/distances.js';
import { bootstrapTables } from './bootstrap.js';
import {
  alignedUnderNull,
  type CurveProblem,
  isometric,
  isOnCurves,
  runCurveFit,
} from './model/regression.js';
import { permutationP } from './model/resampling.js';
import { elasticRegressionOptions } from './options.js';

type Options = Parsed<typeof elasticRegressionOptions>;

async function testContrasts(
  problem: CurveProblem,
  study: CurvedStudy,
  options: Options,
  context: ModelContext,
): Promise<TraceVerdict[]> {
  const tests = options.resamples > 0 ? study.tests : [];
  const responses = await mapItems(
    context,
    { key: 'Fitting null models', count: tests.length, checkpoint: 'whole' },
    (at) => alignedUnderNull(problem, tests[at]),
  );
  return independently(context, tests, (test, at) =>
    traceTest(responses[at], test, study.design, options, context),
  );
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
): Promise<Result> {
  const spline = splineOf(options);
  const rows = transpose(design.columns.map(({ values }) => values));
  const places = scenarios(design, study.table);
  const { velocity, alignments } = elasticMean(polygons, spline, {
    ...SEARCH,
    fitting: 'resampled',
    searches: 2,
    leastGain: 1e-2,
    progress: context.progress,
  });
  const problem = { polygons, spline, method: options.method, origin: { velocity, alignments } };
  // Refits cost far more than the fit, so shards divide them if there are any.
  const checkpoint = options.refits + options.bootstrap > 0 ? 'whole' : 'shared';
  const fit = await runCurveFit(problem, rows, checkpoint, context);
  const flat = await runCurveFit(
    problem,
    rows.map((row) => row.slice(0, 1)),
    checkpoint,
    context,
  );
  const wanted = places.map(({ row }) => Float64Array.of(1, ...row));
  const predictions = wanted.map((row) => fit.predict(row));
  if (!fit.converged || !flat.converged)
    context.warn('The fit did not converge. Use fewer knots or terms.');
  const r2 = 1 - meanSquare(fit.alignments) / meanSquare(flat.alignments);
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
  let tests: TraceVerdict[] = [];
  let p: number | undefined;
  let bootstrapped: Record<string, Records> = {};
  const inferences: (() => Promise<unknown>)[] = [
    async () => (tests = await testContrasts(problem, study, options, context)),
    async () => (p = await permutationP(refit, options.refits, context)),
    async () => (bootstrapped = await bootstrapTables(refit, design, places, options, context)),
  ];
  await independently(context, inferences, (infer) => infer());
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
      ...bootstrapped,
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

async function reportBlocks(view: WholeView, { bootstrap }: Options): Promise<Block[]> {
  const { outlineFigures } = await import('../../../analysis/specimens/figures.js');
  const captions = {
    tests: 'The tests, each on its own.',
    effects: 'Each effect as a multiple of each other.',
    knots: 'The bootstrap test at each knot.',
    importance: 'The error that leaving out each term adds.',
  };
  return [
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
}

export function elasticRegressionMethod(options: Options): Method<Specimens, TablePlan> {
  const { subject, method, bootstrap, refits } = options;
  return {
    plan(specimens, warn) {
      const { sample } = specimens;
      const { given, study } = regressionStudy(specimens, options, warn);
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
        pieces:
          Math.max(refits, bootstrap) ||
          (method === 'frechet' ? sample.kept.size : tracePieces(options.resamples)),
        work: workOf(
          each * (3 + study.tests.length),
          each * (refits + bootstrap * (options.importance ? given.design.terms.length : 1)),
          5e4 * bootstrap,
        ),
        run: (context) => regress(curves, given.design, study, options, context),
        report: regressionReport(
          (view) => reportBlocks(view, options),
          `We fitted a ${method} regression of elastic curves (Steyer, Stöcker and Greven 2023), of degree ${options.degree} with ${counted(options.knots, 'knot')}. Each contrast was tested by ${counted(options.resamples, 'shuffle')} of the residual velocities, aligned under the model without it.`,
        ),
      };
    },
  };
}

export const analysis = specimenSource('curves', elasticRegressionMethod);
