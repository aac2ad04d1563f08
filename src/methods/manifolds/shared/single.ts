import { type Method, type Result } from '../../../analysis/method.js';
import { requireAtMost, type Specimens, workOf } from '../../../analysis/specimens/method.js';
import { modelOptions, type Parsed } from '../../../analysis/specimens/options.js';
import { regressionReport, regressionStudy } from '../../../analysis/specimens/regression/plan.js';
import {
  type CurvedStudy,
  subjectFlips,
  warnOfWald,
} from '../../../analysis/specimens/regression/study.js';
import {
  describeTests,
  predictionRecords,
  readValues,
  type Values,
} from '../../../analysis/specimens/regression/values.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { InputError } from '../../../common/errors.js';
import { counted } from '../../../common/wording.js';
import { combine } from '../../../math/matrices.js';
import type { Vector } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import type { Design } from '../../../stats/design/design.js';
import { distance } from '../../../stats/manifolds/manifold.js';
import { independently, mapItems } from '../../../stats/tasks/map.js';
import { calibrate, runSingleFit, testCentre, testContrast } from './model/single.js';
import { slopesAtCentre } from './model/slopes.js';
import { intrinsicOptions } from './options.js';

type Options = Omit<Parsed<typeof intrinsicOptions>, 'tail'> & Parsed<typeof modelOptions>;

/** Derivatives are by differences, so the work grows with the cube of this. */
const MOST_DIMENSIONS = 100;

async function fitValues(
  values: Values,
  design: Design,
  study: CurvedStudy,
  options: Options,
  context: ModelContext,
): Promise<Result> {
  const { seed, warn } = context;
  const { space, points, ids, reference } = values;
  const problem = {
    space,
    points,
    seed,
    design: study.design,
    settings: options,
    shuffler: subjectFlips(study.design, options.resamples, seed),
  };
  const fit = await runSingleFit(problem, values.base, context);
  const coefficients = slopesAtCentre(fit, study, values.parts, (point) => values.valuesOf(point));
  const slopes = study.columns.map((_, column) =>
    fit.model.blockOf(fit.parameters, fit.model.centreCount + column),
  );
  const predict = (row: Vector, centre = 0): Vector =>
    fit.link.mean(
      centre,
      slopes.length > 0 ? combine(row, slopes) : new Float64Array(space.dimension),
    );
  const predictions = predictionRecords(values, design, study, predict);
  const specimens = points.map((point, row) => ({
    id: ids[row],
    row: row + 1,
    distance: distance(space, predict(study.covariates[row], study.design.centres[row]), point),
  }));
  const names = [...study.tests.map(({ name }) => name), ...(reference ? ['template'] : [])];
  const fitted = await mapItems(context, { key: 'Testing', count: names.length }, (at) =>
    at < study.tests.length
      ? testContrast(problem, fit, study.tests[at])
      : testCentre(problem, fit, reference!, options.centreTest),
  );
  const verdicts = await independently(context, fitted, async (test, at) => ({
    contrast: names[at],
    ...(await calibrate(test, problem, context)),
  }));
  const converged = fit.converged && verdicts.every((verdict) => verdict.converged);
  if (!converged)
    warn('A fit did not converge, so its results are unreliable. Try "annealing", or fewer terms.');
  if (verdicts.some(({ p }) => Number.isNaN(p)))
    warn(
      'Some tests have no p, because the subjects are too few for the dimensions. Use the score test, with resamples.',
    );
  const tests = verdicts.map(({ contrast, test, stat, df, p }) => ({
    contrast,
    test,
    stat,
    df,
    p,
  }));
  return {
    tables: { tests, coefficients, predictions, specimens },
    results: { converged, is_efficient: fit.isEfficient, tests },
    findings: [
      `${counted(points.length, 'value')} in ${counted(space.dimension, 'dimension')}.`,
      ...describeTests(tests),
    ],
  };
}

export function singleMethod(options: Options): Method<Specimens, TablePlan> {
  const { subject, centres } = options;
  return {
    plan(specimens, warn) {
      const { sample, reference } = specimens;
      const { given, study } = regressionStudy(specimens, options, warn);
      const values = readValues(specimens, options, warn);
      const { dimension } = values.space;
      requireAtMost(
        dimension,
        MOST_DIMENSIONS,
        'dimension',
        'Use geodesic-regression, or fewer landmarks.',
      );
      if (reference && centres)
        throw new InputError(
          'A template is tested against one centre. Leave "centres" out.',
          'centres',
        );
      warnOfWald(reference && options.centreTest !== 'score' ? 'wald' : options.test, warn);
      return {
        description: [
          `${counted(dimension, 'dimension')}; ${counted(study.tests.length, 'contrast')}`,
        ],
        tables: ['tests', 'coefficients', 'predictions', 'specimens'],
        // A score test fits its null model, which costs far more than its flips.
        pieces: options.test === 'score' ? study.tests.length + (reference ? 1 : 0) : undefined,
        work: workOf(
          sample.kept.size *
            (1 + study.tests.length) *
            dimension *
            (2e4 + 1000 * dimension + 20 * dimension ** 2),
        ),
        run: (context) => fitValues(values, given.design, study, options, context),
        report: regressionReport(
          async (view) => (await import('./figures.js')).regressionBlocks(view, !options.response),
          `We fitted an intrinsic regression (Cornea et al. 2017) with the ${options.link} link${subject ? ` and errors clustered by ${subject}` : ''}. Contrasts had ${options.test} tests${options.test === 'score' && options.resamples > 0 ? `, calibrated by ${counted(options.resamples, 'sign flip')}` : ''}.`,
        ),
      };
    },
  };
}
