// Prepares the images, tunes and fits a method, and tabulates what came of it.
import type { Outcome } from '../../../analysis/inputs/outcome.js';
import { type DesignedStudy, type Result } from '../../../analysis/method.js';
import { onColumns } from '../../../analysis/whole/columns.js';
import { rowNames } from '../../../analysis/whole/method.js';
import { counted, shortNumber } from '../../../common/wording.js';
import { locationMeans, type WholeField } from '../../../domain/whole-field.js';
import { mean, range, standardDeviation } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import type { TractDesign } from '../../../stats/functional/tract-design.js';
import { assignFolds } from '../../../stats/resampling/folds.js';
import { crossValidate, type Validation, without } from '../shared/model/cross-validation.js';
import type { Learner, Task } from '../shared/model/learner.js';
import { fitCovariates } from '../shared/model/plain-fit.js';
import { learnerTables } from './learner-tables.js';
import { type AnyModel, TUNED, withLearner } from './learners.js';
import { accuracyOf } from './model/accuracy.js';
import { bootstrapLearner } from './model/bootstrap.js';
import type { PredictionOptions } from './options.js';
import { type Preparation, prepare } from './prepare.js';
import type { SavedModel } from './saved-model.js';

interface Training {
  study: DesignedStudy;
  design: TractDesign;
  outcome: Outcome;
  units: number[];
}

function coefficientsOf(
  { covariates, features }: Omit<AnyModel, 'map'>,
  design: TractDesign,
): number[] {
  if (!features) return onColumns(design, covariates);
  return onColumns(
    design,
    Float64Array.of(0, ...covariates.map((value) => value * Math.sqrt(design.rows.length))),
  ).fill(0, 0, 1);
}

function saved(
  { study, design, outcome }: Training,
  { domain, stretches }: WholeField,
  preparation: Preparation,
  model: AnyModel,
  options: PredictionOptions,
): SavedModel {
  const lists = (rows: readonly Float64Array[]): number[][] => rows.map((row) => [...row]);
  const factors = study.design.terms.flatMap(({ variables }) =>
    variables.filter(({ isFactor, column }) => isFactor && column),
  );
  const { features } = model;
  return {
    format_version: 1,
    method: options.method,
    family: outcome.family,
    outcome: options.outcome!,
    levels: outcome.levels,
    formula: options.formula ?? '~ 1',
    factors: Object.fromEntries(factors.map(({ column, levels }) => [column!, levels!])),
    columns: study.design.columns.map(({ name }) => name),
    coefficients: coefficientsOf(model, design),
    ...(stretches
      ? { stretches }
      : domain.grid
        ? { grid: { shape: domain.grid.shape, affine: domain.grid.affine } }
        : { vertices: domain.toVolume([]).length }),
    places: [...domain.places],
    ...preparation,
    map: [...model.map],
    features: features && {
      noise: features.noise,
      level: features.level,
      unit: features.unit,
      centres: design.covariates.map(mean),

      curves: lists(features.curves),
      directions: lists(features.index.directions),
      ridges: lists(features.index.ridges),
      link: [...features.index.link],
    },
  };
}

function warnOfSearch(
  { chosen, curve, unconverged, fits }: Validation,
  { candidates }: Learner<unknown>,
  tuned: string,
  { warn }: ModelContext,
): void {
  if (unconverged > 0)
    warn(
      `${unconverged} of the ${fits} fits in cross-validation did not converge. The held-out error is that of the fits as they stood.`,
    );
  const [before, last] = curve.slice(-2);
  if (chosen === candidates.at(-1) && last?.error < 0.999 * before.error)
    warn(
      `Cross-validation chose the last "${tuned}" that it tries, ${shortNumber(chosen)}. One beyond that may do better.`,
    );
}

function describeAccuracy(
  withImages: Record<string, number>,
  plain: Record<string, number>,
): string {
  const [words, key] =
    'auc' in withImages ? ['area under the ROC curve', 'auc'] : ['RMS error', 'rmse'];
  const verdict =
    withImages.deviance < plain.deviance
      ? ''
      : ' The images do not lower the held-out deviance, so the map should not be interpreted.';
  return `On held-out subjects the ${words} is ${shortNumber(withImages[key])}, and ${shortNumber(plain[key])} without the images.${verdict}`;
}

export async function train(
  training: Training,
  field: WholeField,
  options: PredictionOptions,
  context: ModelContext,
): Promise<Result> {
  const { study, design, outcome, units } = training;
  const task: Task = { outcome: outcome.values, family: outcome.family, covariates: design.basis };
  const tuned: (typeof TUNED)[keyof typeof TUNED] = TUNED[options.method];
  const level = locationMeans(field.rows);
  const preparation = prepare(field, options, context.warn);
  const folds =
    options.folds > 0
      ? assignFolds(units, options.folds, context.seed, outcome.levels && outcome.values)
      : undefined;

  const { validation, value, model, converged, draws } = await withLearner(
    task,
    field,
    options,
    context,
    async (learner) => {
      if (options[tuned] !== undefined) learner.candidates = [options[tuned]];
      const validation = folds && (await crossValidate(learner, task, folds, context));
      if (validation) warnOfSearch(validation, learner, tuned, context);
      const value = validation?.chosen ?? learner.candidates[0];
      const resampling = { units, size: field.domain.size, draws: options.bootstrap };
      // Shards end with the bootstrap, and need not make the final fit.
      const draws =
        options.bootstrap > 0
          ? await bootstrapLearner(learner, value, resampling, context)
          : undefined;
      const fits = await learner.start([design.rows], false)(value);
      const [model] = await fits.models();
      return { validation, value, model, converged: fits.converged[0], draws };
    },
  );
  if (!converged)
    context.warn(
      `The fit did not converge, so its map is approximate.${options.method === 'total-variation' ? ' Raise "max-iterations" or "tolerance".' : ''}`,
    );

  const plainFits = range(options.folds).map((fold) => fitCovariates(task, without(folds!, fold)));
  if (plainFits.some((fit) => !fit.converged))
    context.warn(
      'The model of the covariates alone did not converge, so its accuracy is unreliable. A covariate may separate the outcomes: leave it out, or merge its rare levels.',
    );
  const plain = folds && task.outcome.map((_, row) => plainFits[folds[row]].means[row]);
  const accuracy = validation && {
    held_out: accuracyOf(task, validation.heldOut, folds),
    covariates_only: accuracyOf(task, plain!, folds),
  };
  const inUnits = (map: Float64Array, power = -1): Float64Array =>
    map.map((coefficient, at) => coefficient * preparation.divisors[at] ** power);
  const drawnCoefficients = draws?.refits.map((refit) => coefficientsOf(refit, design));
  const drawnFeatures = draws?.refits.flatMap(({ features }) => features ?? []) ?? [];
  const components = (model.features?.curves.slice(1) ?? []).map(
    (curve, at): [string, Float64Array] => [`component${at + 1}`, inUnits(curve, 1)],
  );
  return {
    maps: {
      mean: level,
      effect: inUnits(model.map),
      ...(draws && { lower: inUnits(draws.lower), upper: inUnits(draws.upper) }),
      ...Object.fromEntries(components),
    },
    tables: {
      coefficients: coefficientsOf(model, design).map((estimate, at) => ({
        column: study.design.columns[at].name,
        estimate,
        ...(drawnCoefficients && {
          sd: standardDeviation(drawnCoefficients.map((draw) => draw[at])),
        }),
      })),
      ...(validation && {
        tuning: validation.curve.map(({ value: tuned, error }) => ({
          value: tuned,
          deviance: error,
          chosen: Number(tuned === value),
        })),
        predictions: rowNames(study.sample).map((id, row) => ({
          id,
          outcome: task.outcome[row],
          fold: folds![row] + 1,
          predicted: validation.heldOut[row],
          covariates_only: plain![row],
        })),
      }),
      ...learnerTables(model, drawnFeatures, task, field),
    },
    model: saved(training, field, preparation, model, options),
    results: {
      family: task.family,
      levels: outcome.levels,
      [tuned]: value,
      converged,
      ...accuracy,
    },
    findings: [
      `Fitted ${options.outcome}${outcome.levels ? ` (${outcome.levels[1]} against ${outcome.levels[0]})` : ''} by ${options.method}, with ${tuned === 'components' ? counted(value, 'component') : `a ${tuned} of ${shortNumber(value)}`}.`,
      ...(accuracy ? [describeAccuracy(accuracy.held_out, accuracy.covariates_only)] : []),
    ],
  };
}
