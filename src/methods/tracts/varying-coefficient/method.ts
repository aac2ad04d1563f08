import { type Method, type Result } from '../../../analysis/method.js';
import type { TractPlan } from '../../../analysis/tract/method.js';
import {
  describeTracts,
  GLOBAL_COLUMNS,
  LOCAL_COLUMNS,
  NULL_COLUMNS,
} from '../../../analysis/tract/rows.js';
import type { TractStudy } from '../../../analysis/tract/study.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, grouped, quote } from '../../../common/wording.js';
import { range } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { checkEstimability } from '../../../stats/design/estimability.js';
import { normalDraws, signFlips } from '../../../stats/resampling/curves/multipliers.js';
import { mapItems } from '../../../stats/tasks/map.js';
import { describeErrorsRows, errorsRows } from '../shared/model/error-choices.js';
import { chooseEstimator } from './estimators.js';
import { correctTests } from './model/correct-tests.js';
import { refuseUnequalVariances } from './model/covariance-weighted/unequal-variances.js';
import { fitTract, type VaryingAnalysis } from './model/fit-tract.js';
import type { VaryingModelOptions } from './options.js';
import { fitRows, type FitTables, testRows, type VaryingTables } from './tables.js';

/** Resamples × subjects. The flips and the normal draws then take 1.6 GB. */
const MOST_MULTIPLIERS = 2e8;
/** A band's quantile needs this many draws, however few flips there are. */
const FEWEST_BAND_DRAWS = 1000;
/** Each tract under way holds a copy of the draws. */
const MOST_SHARED_DRAWS = 1e7;
/** Operations: about 0.1 s on one thread. */
const WORTH_A_WORKER = 5e9;

function checkResampling(
  { resamples, pValues, alpha }: VaryingModelOptions,
  study: TractStudy,
  units: number,
  warn: Warn,
): void {
  if (resamples * units > MOST_MULTIPLIERS)
    throw new InputError(
      `${counted(resamples, 'resample')} of ${counted(units, 'subject')} pass the limit of ${grouped(MOST_MULTIPLIERS)} draws. Ask for fewer.`,
      'resamples',
    );
  if (study.subject !== undefined && !study.blocks)
    throw new InputError(
      `Every scan has the same ${quote(study.subject)}, so there is nothing to resample. Name another column.`,
      'subject',
    );
  if (resamples === 0 || pValues === 'parametric') {
    if (units < study.design.rowCount)
      throw new InputError(
        `Chi-squared p-values take the scans as independent, but some share a ${quote(study.subject!)}. Use "p-values: resampled", with "resamples" above 0.`,
        resamples === 0 ? 'resamples' : 'pValues',
      );
    warn(
      `The nodes' p-values are from chi-squared, which ignores noise and unequal variances${resamples === 0 ? ', and there are no whole-tract p-values or bands' : ''}. Resample before you publish.`,
    );
  }
  const distinct = Math.min(resamples, 2 ** (units - 1));
  if (resamples > 0 && distinct * alpha < 5)
    warn(
      `There are only ${counted(distinct, 'distinct sign flip')}, so no p can be below ${(1 / distinct).toPrecision(2)}. ${distinct === resamples ? 'Raise "resamples".' : 'There are no more with so few subjects.'}`,
    );
}

function columnsFor({
  estimator,
  individualCurves,
}: VaryingModelOptions): TractPlan<VaryingTables>['columns'] {
  return {
    local: [...LOCAL_COLUMNS, 'lower', 'upper'],
    global: GLOBAL_COLUMNS,
    null: NULL_COLUMNS,
    coefficients: ['tract', 'metric', 'term', 'node', 'position', 'estimate'],
    variation: ['tract', 'metric', 'node', 'position', 'deviation_sd', 'noise_sd'],
    eigenfunctions: [
      'tract',
      'metric',
      'component',
      'variance',
      'share',
      'node',
      'position',
      'value',
    ],
    scores: ['tract', 'metric', 'id', 'component', 'score'],
    ...(estimator === 'gmm' && { variances: ['tract', 'metric', 'id', 'variance'] }),
    ...(individualCurves && {
      curves: ['tract', 'metric', 'id', 'node', 'position', 'fitted', 'deviation'],
    }),
  };
}

async function run(
  study: TractStudy,
  planned: Omit<VaryingAnalysis, 'warn'>,
  options: VaryingModelOptions,
  context: ModelContext,
): Promise<Result<VaryingTables>> {
  const { design, contrasts, tracts, sample } = study;
  const { unitCount } = planned;
  const { resamples } = options;
  const { seed } = context;
  const values = tracts.reduce((sum, { nodes, metrics }) => sum + nodes.length * metrics.size, 0);
  const operations =
    4 * resamples * unitCount * values * (design.columns.length + 1) * contrasts.length;
  const resampling =
    resamples > 0
      ? {
          flips: signFlips(unitCount, resamples, seed),
          normals: normalDraws(unitCount, Math.max(resamples, FEWEST_BAND_DRAWS), seed),
          device: await context.device(operations),
        }
      : undefined;
  const ids = sample.table.rows.map(({ line }) => String(line));
  sample.pick(sample.ids).forEach((id, row) => (ids[row] = id ?? ids[row]));
  if (operations > WORTH_A_WORKER) resampling?.device.warmUp?.();
  // One tract is fitted while the device resamples another.
  const concurrency = resamples * unitCount > MOST_SHARED_DRAWS ? 1 : 3;
  const work = {
    key: 'Fitting tracts',
    count: tracts.length,
    concurrency,
  };
  const parts = await mapItems(context, work, async (at) => {
    const notes: string[] = [];
    const result = await fitTract(tracts[at], {
      ...planned,
      resampling,
      warn: (note) => notes.push(note),
    });
    return {
      notes,
      tests: result.tests,
      fits: result.fits.map((metricFit) =>
        fitRows(result, metricFit, design, ids, options.individualCurves),
      ),
      tuning: result.fits.map(({ metric, fit }) => ({
        tract: result.tract,
        metric,
        ...fit.tuning,
      })),
    };
  });
  const tests = parts.flatMap((part) => part.tests);
  const fits = parts.flatMap((part) => part.fits);
  const leftOut = parts.flatMap((part) => part.notes);
  if (tests.length === 0)
    throw new InputError(
      `No tract can be tested. ${leftOut[0] ?? ''} Check the profiles and the formula; for a few irregular positions a subject, use "estimator: covariance-weighted".`,
    );
  for (const note of leftOut) context.warn(note);
  const tested = testRows(correctTests(tests, options), options.correction ?? ['fdr', 'fwe']);
  const described = Object.fromEntries(
    (Object.keys(fits[0]) as (keyof FitTables)[]).map((key) => [
      key,
      fits.flatMap((metricFit): object[] => metricFit[key]),
    ]),
  ) as FitTables;
  const errors = tests.flatMap((test) => errorsRows(test, test.errors));
  return {
    tables: { ...tested, ...described, errors },
    results: {
      units: unitCount,
      resamples: resampling?.flips.draws ?? 0,
      tuning: parts.flatMap((part) => part.tuning),
      global: tested.global,
      ...(errors.length > 0 && { errors }),
    },
    findings: [...describeTracts(tested.global, options.alpha), ...describeErrorsRows(errors)],
  };
}

export function varyingMethod(
  options: VaryingModelOptions,
): Method<TractStudy, TractPlan<VaryingTables>> {
  return {
    relatedRows: 'subject',
    plan: (study, warn) => {
      const { design, contrasts } = study;
      checkEstimability(design, contrasts, warn);
      const units = study.blocks ?? range(design.rowCount);
      const unitCount = new Set(units).size;
      checkResampling(options, study, unitCount, warn);
      const { joint, alpha, resamples } = options;
      const isChecked = options.estimator === 'covariance-weighted' && options.errors === 'auto';
      const curves = study.tracts.reduce((count, { metrics }) => count + metrics.size, 0);
      const planned: Omit<VaryingAnalysis, 'warn'> = {
        design,
        contrasts,
        units,
        unitCount,
        joint,
        alpha,
        // The other estimators weigh the scans in their own ways.
        errors: options.estimator === 'local-linear' ? options.errors : 'exchangeable',
        checkTest: isChecked ? refuseUnequalVariances(curves * contrasts.length) : undefined,
        estimator: chooseEstimator(options, warn),
      };
      const flips = `${counted(Math.min(resamples, 2 ** unitCount), 'sign flip')} of ${counted(unitCount, study.blocks ? 'cluster' : 'scan')}`;
      return {
        description: contrasts.map(({ name }) => `${name}: ${options.estimator} curves, ${flips}`),
        columns: columnsFor(options),
        pieces: study.tracts.length,
        workPerNode: {
          serialSeconds:
            (contrasts.length + 1) *
            design.rowCount *
            (options.estimator === 'local-linear' ? 1e-6 : 5e-6),
          parallelSeconds: 3e-10 * contrasts.length * resamples * unitCount * design.columns.length,
        },
        figures: async (view) => (await import('./report.js')).varyingFigures(view, options),
        run: (context) => run(study, planned, options, context),
      };
    },
  };
}
