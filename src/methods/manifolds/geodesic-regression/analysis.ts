import { type Method, type Result } from '../../../analysis/method.js';
import { type Specimens, workOf } from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { regressionReport, regressionStudy } from '../../../analysis/specimens/regression/plan.js';
import type { CurvedStudy } from '../../../analysis/specimens/regression/study.js';
import { traceTest } from '../../../analysis/specimens/regression/trace.js';
import {
  describeTests,
  predictionRecords,
  readValues,
  type Values,
} from '../../../analysis/specimens/regression/values.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { counted, shortNumber } from '../../../common/wording.js';
import { combine } from '../../../math/matrices.js';
import { norm, quantile, type Vector } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import type { Design } from '../../../stats/design/design.js';
import { tracePieces } from '../../../stats/resampling/trace-test.js';
import { independently, mapItems } from '../../../stats/tasks/map.js';
import { slopesOfPrediction } from '../shared/model/slopes.js';
import { fitGeodesic } from './model/fit.js';
import { nullResiduals } from './model/null-fit.js';
import { tuningFor } from './model/tuning.js';
import { geodesicRegressionOptions } from './options.js';

type Options = Parsed<typeof geodesicRegressionOptions>;

async function fitValues(
  values: Values,
  design: Design,
  study: CurvedStudy,
  options: Options,
  context: ModelContext,
): Promise<Result> {
  const { warn } = context;
  const { loss, efficiency } = options;
  const { space, points, ids, parts } = values;
  const tuning = tuningFor(values.space.dimension, efficiency);
  if (loss === 'huber' && tuning.huber === undefined)
    warn(
      `In ${counted(space.dimension, 'dimension')} l1 is already ${shortNumber(100 * tuning.l1)}% efficient, so it stands in for huber.`,
    );
  const nullFits = await mapItems(
    context,
    { key: 'Fitting null models', count: study.tests.length, checkpoint: 'whole' },
    (at) => nullResiduals(space, points, study.tests[at], loss, tuning),
  );
  // Weights hide unequal spreads, so robust residuals are flipped whether or not those show.
  const shuffle = options.shuffle === 'auto' && loss !== 'l2' ? 'flip' : options.shuffle;
  const tests = await independently(context, study.tests, (test, at) =>
    traceTest(nullFits[at].residuals, test, study.design, { ...options, shuffle }, context),
  );
  // The tests do not need the full fit, so shards stop before it.
  const fit = fitGeodesic(space, points, study.covariates, loss, tuning, context.progress);
  const converged = fit.converged && nullFits.every((nullFit) => nullFit.converged);
  if (!converged) warn('A fit did not converge, so its results are unreliable. Use fewer terms.');
  const predict = (row: ArrayLike<number>): Vector =>
    fit.slopes.length > 0 ? space.exp(fit.base, combine(row, fit.slopes)) : fit.base;
  const slopes = slopesOfPrediction((row) => values.valuesOf(predict(row)), study.spreads);
  const usual = quantile(fit.weights, 0.5);
  return {
    tables: {
      tests,
      coefficients: [values.valuesOf(fit.base), ...slopes].flatMap((coefficients, column) =>
        parts.map((part, at) => ({
          term: study.columns[column - 1]?.name ?? 'centre',
          part,
          estimate: coefficients[at],
        })),
      ),
      predictions: predictionRecords(values, design, study, predict),
      specimens: ids.map((id, row) => ({
        id,
        row: row + 1,
        distance: norm(fit.residuals[row]),
        weight: fit.weights[row] / usual,
      })),
    },
    results: { converged, scale: fit.scale, tuning, tests },
    findings: [
      `${counted(points.length, 'value')}, of which ${fit.weights.filter((weight) => weight < usual / 3).length} have under a third of the usual weight.`,
      ...describeTests(tests),
    ],
  };
}

export function geodesicRegressionMethod(options: Options): Method<Specimens, TablePlan> {
  const { subject, loss, resamples } = options;
  return {
    plan(specimens, warn) {
      const { sample } = specimens;
      const { given, study } = regressionStudy(specimens, options, warn);
      const values = readValues(specimens, options, warn);
      const size = sample.kept.size * values.parts.length;
      return {
        description: [
          `${counted(values.space.dimension, 'dimension')}; ${loss} loss; ${counted(study.tests.length, 'contrast')}`,
        ],
        tables: ['tests', 'coefficients', 'predictions', 'specimens'],
        pieces: study.tests.length > 0 ? tracePieces(resamples) : undefined,
        work: workOf(
          size *
            (1 + study.tests.length) *
            ((loss === 'l2' ? 500 : 3000) + (resamples * given.design.columns.length) / 4),
          0,
          100 * size,
        ),
        run: (context) => fitValues(values, given.design, study, options, context),
        report: regressionReport(
          async (view) =>
            (await import('../shared/figures.js')).regressionBlocks(view, !options.response),
          `We fitted a geodesic regression with the ${loss} loss (Shin and Oh 2022). Each contrast was tested by ${counted(resamples, 'shuffle')} of the weighted residuals of the model without it${subject ? `, by ${subject}` : ''}.`,
        ),
      };
    },
  };
}

export const analysis = specimenSource('landmarks', geodesicRegressionMethod);
