// Generalised functional feature regression (Zhong, Liu, Liu, Liang and Lin).
import type { Row } from '../../../../../domain/field.js';
import type { Stretch } from '../../../../../domain/whole-field.js';
import { solved } from '../../../../../math/linear/cholesky.js';
import { componentsFor } from '../../../../../math/linear/components.js';
import {
  flatten,
  innerProducts,
  multiply,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../../math/matrices.js';
import { addScaled, mean, pickFrom, range } from '../../../../../math/vectors.js';
import { BOUNDED_FAMILIES, type FamilyName } from '../../../../../stats/families.js';
import type { Learner, LinearModel, Task, TrainingSet } from '../../../shared/model/learner.js';
import { channelBasis, CurveModel, sumCurves } from './curve-model.js';
import { type IndexData, IndexFit } from './index-fit.js';
import { evaluate, type Evaluation, type IndexModel, indexSlopes } from './index-model.js';
import { startIndices } from './starts.js';

export interface FeatureSettings {
  splines: number;
  components?: number;
  indices: number;
  supervised: boolean;
}

export interface Features {
  /** Over the locations: the mean, and then each component's loadings. */
  curves: Rows;
  noise: number;
  index: IndexModel;
  /** The outcome's mean is level + unit × the model's. */
  level: number;
  unit: number;
}

/** Its map is the mean slope of the prediction, and its covariates act inside the link. */
export type FeatureModel = LinearModel & { features: Features };

const PENALTIES = [0.6, 0.3, 0.15, 0.08, 0.04, 0.02];
const VARIANCE_SHARE = 0.99;
const MOST_COMPONENTS = 10;
/** The curves' squared errors weigh as the least number of points to the power of minus this. */
const CURVE_POWER = 0.7;
/** That weight is for this noise variance. Scaling it frees the fit from the curves' units. */
const PAPER_NOISE = 0.25;
const CURVE_SWEEPS = 8;
const MOST_SWEEPS = 100;
const MOST_STEPS = 300;

function scoreCurves({ curves: [level, ...loadings], noise }: Features, row: Row): Float64Array {
  const { products, gram } = sumCurves(
    Float64Array.from(row, (value, at) => value - level[at]),
    loadings,
  );
  gram.forEach((row, at) => (row[at] += noise));
  return solved(flatten(gram), products);
}

/** From the curves alone, even for a subject who was in training. */
export function evaluateFeatures(
  features: Features,
  rows: readonly Row[],
  covariates: Rows,
): Evaluation {
  return evaluate(
    features.index,
    rows.map((row) => scoreCurves(features, row)),
    covariates,
  );
}

export function predictFromFeatures(
  features: Features,
  family: FamilyName,
  rows: readonly Row[],
  covariates: Rows,
): Float64Array {
  const { predictor } = evaluateFeatures(features, rows, covariates);
  return predictor.map(
    (value) => features.level + features.unit * BOUNDED_FAMILIES[family].mean(value),
  );
}

function scoreSlopes(
  model: IndexModel,
  { scores, covariates, family }: IndexData,
): { slopes: Rows; means: Float64Array } {
  const state = evaluate(model, scores, covariates);
  const columns = transpose(model.directions);
  return {
    slopes: scores.map((_, subject) =>
      multiplyVector(columns, Float64Array.from(indexSlopes(model, state, subject))),
    ),
    means: state.predictor.map((value) => family.mean(value)),
  };
}

/** Lets the outcome move the scores, and the scores the components. Whether it converged. */
function supervise(
  curves: CurveModel,
  fit: IndexFit,
  curveWeight: number,
  tolerance: number,
): boolean {
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    const { outcome, family } = fit.data;
    const before = fit.objective;
    const { slopes, means } = scoreSlopes(fit.model, fit.data);
    curves.refitScores(
      slopes.map((gradient, at) => ({
        gradient,
        weight: family.variance(means[at]) / (2 * curveWeight),
        residual: (outcome[at] - means[at]) / (2 * curveWeight),
      })),
    );
    curves.refitCoefficients();
    fit.model = {
      ...fit.model,
      directions: innerProducts(fit.model.directions, curves.normalise()),
    };
    fit.data = { ...fit.data, scores: curves.scores };
    fit.run(4);
    if (Math.abs(before - fit.objective) < tolerance * fit.objective) return true;
  }
  return false;
}

/** @param covariates [subject][column]: centred, and of about unit variance. */
export function featureLearner(
  task: Task,
  rows: readonly Row[],
  stretches: readonly Stretch[],
  covariates: Rows,
  settings: FeatureSettings,
): Learner<FeatureModel> {
  const basis = channelBasis(stretches, rows[0].length, settings.splines);
  const sums = rows.map((row) => sumCurves(row, basis));
  const curveWeight = Math.max(1, Math.min(...sums.map(({ count }) => count))) ** -CURVE_POWER;
  const wanted =
    settings.components ??
    Math.min(
      MOST_COMPONENTS,
      componentsFor(new CurveModel(sums, () => 1).variances, VARIANCE_SHARE),
    );
  const level = task.family === 'gaussian' ? mean(task.outcome) : 0;
  const unit =
    task.family === 'gaussian'
      ? Math.sqrt(mean(task.outcome.map((value) => (value - level) ** 2)))
      : 1;

  const prepare = (
    set: TrainingSet,
    isRough: boolean,
  ): ((penalty: number) => { model: FeatureModel; converged: boolean }) => {
    const curves = new CurveModel(
      Array.from(set, (row) => sums[row]),
      () => wanted,
    );
    for (let sweep = 0; sweep < CURVE_SWEEPS; sweep++) {
      curves.refitScores();
      curves.refitCoefficients();
    }
    curves.normalise();
    const data = {
      scores: curves.scores,
      covariates: Array.from(set, (row) => covariates[row]),
      outcome: pickFrom(task.outcome, set).map((value) => (value - level) / unit),
      family: BOUNDED_FAMILIES[task.family],
    };
    const start = startIndices(data, settings.indices);
    const { coefficients, scores, noise } = curves;
    return (penalty) => {
      Object.assign(curves, {
        coefficients: coefficients.map((row) => row.slice()),
        scores,
        noise,
      });
      const fit = new IndexFit(start, data, penalty);
      let converged = true;
      if (settings.supervised) {
        fit.select(MOST_STEPS);
        converged = supervise(
          curves,
          fit,
          (curveWeight * PAPER_NOISE) / noise,
          isRough ? 2e-3 : 1e-4,
        );
      }
      converged = fit.select(MOST_STEPS) && converged;
      const features = {
        curves: multiply(curves.coefficients, basis),
        noise: curves.noise,
        index: fit.model,
        level,
        unit,
      };
      const { slopes, means } = scoreSlopes(fit.model, fit.data);
      const [slope] = zeros(1, slopes[0].length);
      slopes.forEach((componentSlope, at) =>
        addScaled(slope, (unit * data.family.variance(means[at])) / set.length, componentSlope),
      );
      const loadings = features.curves.slice(1);
      const [map] = multiply([solved(flatten(innerProducts(loadings)), slope)], loadings);
      return { converged, model: { features, map, covariates: fit.model.covariates } };
    };
  };

  return {
    candidates: PENALTIES,
    patience: 2,
    leastGain: 0.02,
    start(sets, isRough) {
      const fitters = sets.map((set) => prepare(set, isRough));
      return (penalty) => {
        const fits = range(sets.length).map((at) => fitters[at](penalty));
        return Promise.resolve({
          means: fits.map(({ model }) =>
            predictFromFeatures(model.features, task.family, rows, covariates),
          ),
          converged: fits.map(({ converged }) => converged),
          models: () => Promise.resolve(fits.map(({ model }) => model)),
        });
      };
    },
  };
}
