// What a tract's subjects can say of a contrast, settled before any chain runs.
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import type { Rows } from '../../../../math/matrices.js';
import { logUpperT } from '../../../../math/probability/distributions.js';
import { dot, mean, scale } from '../../../../math/vectors.js';
import type { ErrorsOption } from '../../../../stats/errors/procedure.js';
import type { CurveContrast } from '../../../../stats/functional/curve-contrast.js';
import { chooseCurveErrors, type CurveErrors } from '../../../../stats/functional/curve-errors.js';
import { allowForFit } from '../../../../stats/functional/small-samples.js';
import { TractDesign } from '../../../../stats/functional/tract-design.js';
import type { Metric, StandardTract } from './standardise.js';

/** What one metric's subjects can say of a contrast. */
export interface Effect {
  contrast: CurveContrast;
  metric: number;
  /** Those of the metric's nodes whose own values can estimate the contrast. */
  nodes: Int32Array;
  /** Weights on the sampler's covariates. */
  onCovariates: Float64Array;
  /** Each subject's weight in the least-squares estimate, and in its robust error. */
  onSubjects: Float64Array;
  onResiduals: Float64Array;
  df: number;
  /** It has detail that the splines cannot follow. */
  isSharp: boolean;
  /** It rests on subjects who vary more than the rest, which the model does not allow for. */
  isUneven: boolean;
  /** What its band is widened for. */
  errors?: CurveErrors;
}

type SubjectWeights = Pick<Effect, 'onSubjects' | 'onResiduals' | 'df'>;

/** Low, because each false alarm puts unusually large noise into a curve. */
const SHARPNESS_LEVEL = 0.01;
const UNEVEN_RATIO = 1.5;

/** Undefined if the contrast cannot be estimated, or rests on a subject who is fitted exactly. */
function weighSubjects(design: TractDesign, contrast: CurveContrast): SubjectWeights | undefined {
  const weights = design.weightsFor(contrast.weights);
  if (!weights) return undefined;
  const onSubjects = design.scanWeights(weights);
  const units = design.rows.map((_, at) => at);
  const allowance = allowForFit(onSubjects, design.basis, { units, unitCount: units.length });
  const { weights: onResiduals, df } = allowance;
  return df > 0 ? { onSubjects, onResiduals, df } : undefined;
}

/** Tests the effect on what the splines miss, at each node, with Bonferroni's correction. */
function outrunsSplines(
  { details, design, scale: spread }: Metric,
  nodes: Int32Array,
  { onSubjects, onResiduals, df }: SubjectWeights,
): boolean {
  const span = OrthonormalBasis.of(design.basis);
  // Detail far below the effect's standard error does no harm, however surely it is there.
  const harmless = 0.05 * spread * Math.sqrt(dot(onSubjects, onSubjects));
  return nodes.some((node) => {
    const missed = Math.abs(dot(onSubjects, details[node]));
    if (missed < harmless) return false;
    const residuals = details[node].slice();
    span.removeFrom(residuals);
    const terms = residuals.map((residual, subject) => residual * onResiduals[subject]);
    const stat = missed / Math.sqrt(dot(terms, terms));
    return logUpperT(stat, df) < Math.log(SHARPNESS_LEVEL / 2 / nodes.length);
  });
}

/** The residual variance of the subjects as the contrast weighs them, over that of all. */
function varianceRatio(
  { design, subjects, nodes }: Metric,
  responses: Rows,
  weights: Float64Array,
): number {
  const span = OrthonormalBasis.of(design.basis);
  let weighted = 0;
  let plain = 0;
  for (const node of nodes) {
    const values = Float64Array.from(subjects, (subject) => responses[node][subject]);
    const level = mean(values.filter((value) => !Number.isNaN(value)));
    const residuals = values.map((value) => (Number.isNaN(value) ? level : value));
    span.removeFrom(residuals);
    const terms = residuals.map((residual, subject) => residual * weights[subject]);
    weighted += dot(terms, terms) / dot(weights, weights);
    plain += dot(residuals, residuals) / residuals.length;
  }
  return weighted / plain;
}

function chooseErrors(
  { design, subjects, nodes }: Metric,
  responses: Rows,
  contrast: CurveContrast,
  option: ErrorsOption,
): CurveErrors | undefined {
  const curves = {
    profiles: Array.from(subjects, (subject) =>
      Float64Array.from(nodes, (node) => responses[node][subject]),
    ),
    basis: design.basis,
    units: design.rows.map((_, at) => at),
    unitCount: design.rows.length,
  };
  return chooseCurveErrors(curves, design.weightsFor(contrast.weights)!, option);
}

/** Undefined if no node can estimate the contrast with an error. */
export function planEffect(
  { study, design, metrics, responses }: StandardTract,
  metric: number,
  contrast: CurveContrast,
  option: ErrorsOption,
): Effect | undefined {
  const weights = weighSubjects(metrics[metric].design, contrast);
  const onCovariates = design.weightsFor(contrast.weights);
  if (!weights || !onCovariates) return undefined;
  scale(onCovariates, Math.sqrt(design.rows.length));
  // Where a whole group is missing, the sampler's curve for it is only the prior's.
  const nodes = metrics[metric].nodes.filter((node) => {
    const rows = design.rows.filter((_, at) => !Number.isNaN(responses[metric][node][at]));
    if (rows.length === weights.onSubjects.length) return true;
    return weighSubjects(new TractDesign(study, rows), contrast) !== undefined;
  });
  if (nodes.length === 0) return undefined;
  const isSharp = outrunsSplines(metrics[metric], nodes, weights);
  const isUneven =
    varianceRatio(metrics[metric], responses[metric], weights.onSubjects) > UNEVEN_RATIO;
  const errors = chooseErrors(metrics[metric], responses[metric], contrast, option);
  return { contrast, metric, nodes, onCovariates, ...weights, isSharp, isUneven, errors };
}
