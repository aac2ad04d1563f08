// Looks at one contrast's design and residual curves, and says how few degrees of freedom its band has.
import { shortNumber } from '../../common/wording.js';
import { multiplyVector, type Rows, transpose } from '../../math/matrices.js';
import { addScaled, dot, mean, sum, type Vector } from '../../math/vectors.js';
import type { Regressor } from '../design/partition.js';
import { fitRowVariances, type VarianceRatio, varianceRatio } from '../errors/diagnostics.js';
import type { ErrorsOption } from '../errors/procedure.js';
import { ResidualSample, sampleLocations } from '../errors/residual-sample.js';
import { TestedDesign } from '../errors/tested-design.js';
import type { CurveEstimate } from '../resampling/curves/bands.js';
import { type CurveData, sumByUnit } from './estimator.js';
import { allowForFit, dfUnderVariances } from './small-samples.js';
import { freeColumns } from './tract-design.js';

export type Curves = Pick<CurveData, 'profiles' | 'basis' | 'units' | 'unitCount'>;

export interface CurveErrors {
  /** What was amiss, as a clause. */
  reason: string;
  /** Of the sandwich variance, at a node that every scan has. */
  df: number;
  /** That over what it would be if all scans had one variance. */
  dfShare: number;
  hasFewUnits: boolean;
  /** The estimate goes with its residuals, as it does where the variance rises along a covariate. */
  followsResiduals: boolean;
  /** Each scan's, up to a factor. Absent if they seem alike. */
  variances?: Vector;
}

/** With more degrees of freedom, their exact number changes no band or calibration that matters. */
const MANY_DF = 60;
/** A smaller loss of degrees of freedom is not worth a change of procedure. */
const HARMLESS_DF_SHARE = 0.98;
/** In standard errors. Near a ratio of 1 the usual band holds, so weak evidence is let pass. */
const CLEAR_EXCESS = 2;
/** A t statistic. */
const CLEAR_TREND = 2.5;
/** A mean squared correlation between the estimate and the units' terms. */
const HARMLESS_DEPENDENCE = 0.002;
/** Where so few units give so much of the variance, the rest put no floor under a standard error. */
const FEW_UNITS = { ifAlike: 6, ifUnequal: 8, share: 0.97 };

const FEW = `${FEW_UNITS.ifAlike} subjects or fewer give the effect nearly all of its variance`;
const TREND = 'the variance changes with what is tested';

export const describeRatio = ({ ratio }: VarianceRatio): string =>
  `unequal variances give the effect ${shortNumber(ratio)} times its nominal variance`;

/** Undefined if the design fits every node exactly. @param contrast [row][column]: weights on the basis. */
export function residualCurves(
  { profiles, basis }: Pick<Curves, 'profiles' | 'basis'>,
  contrast: Rows,
): ResidualSample | undefined {
  const regressor = (fixed: Vector): Regressor => ({ fixed, multipliers: new Map() });
  const byScan = transpose(basis);
  const design = new TestedDesign({
    nuisance: freeColumns(basis, contrast).map(regressor),
    tested: contrast.map((row) => regressor(multiplyVector(byScan, row))),
  });
  const sample = new ResidualSample(design, sampleLocations(profiles).columns);
  return sample.size > 0 ? sample : undefined;
}

/**
 * Whether the scans' log variances follow their weights. Unlike the variance ratio, this draws on all
 * scans, and sees groups of one size. Roots keep a skewed covariate's far values from deciding it.
 */
function hasVarianceTrend({ rowVariances }: ResidualSample, weights: Vector): boolean {
  const centred = (values: Vector): Vector => {
    const level = mean(values);
    return values.map((value) => value - level);
  };
  const spread = centred(weights);
  if (dot(spread, spread) < 1e-12 * dot(weights, weights)) return false;
  const roots = centred(spread.map((value) => Math.sign(value) * Math.sqrt(Math.abs(value))));
  const logs = centred(rowVariances.map(Math.log));
  const explained = dot(roots, logs) ** 2 / dot(roots, roots);
  return explained * (logs.length - 2) > CLEAR_TREND ** 2 * (dot(logs, logs) - explained);
}

function restsOnFewUnits(weights: Vector, curves: Curves, variances?: Vector): boolean {
  const squares = weights.map((weight) => weight * weight);
  const rising = sumByUnit(squares, curves, variances).sort();
  const count = variances ? FEW_UNITS.ifUnequal : FEW_UNITS.ifAlike;
  return sum(rising.subarray(-count)) > FEW_UNITS.share * sum(rising);
}

/** It is 0 where each group has a mean of its own, whatever the groups' variances. */
function dependenceOnResiduals(weights: Vector, curves: Curves, variances: Vector): number {
  const covariances = weights.map((weight, scan) => weight * variances[scan]);
  const variance = dot(weights, covariances);
  for (const column of curves.basis) addScaled(covariances, -dot(covariances, column), column);
  const withTerms = sumByUnit(covariances, curves, weights);
  return dot(withTerms, withTerms) / variance ** 2;
}

/** Undefined if nothing is amiss. @param contrast Weights on the basis. */
export function chooseCurveErrors(
  curves: Curves,
  contrast: Vector,
  option: ErrorsOption,
): CurveErrors | undefined {
  if (option === 'exchangeable') return undefined;
  const weights = multiplyVector(transpose(curves.basis), contrast);
  const allowance = allowForFit(weights, curves.basis, curves);
  if (allowance.df === 0) return undefined;

  const sample = residualCurves(curves, [contrast]);
  const found = sample && varianceRatio(sample);
  const isAsked = option === 'robust';
  const isHigh = found && found.ratio > 1 + 1e-6 + CLEAR_EXCESS * found.error;
  const isUnequal = isHigh || (sample && hasVarianceTrend(sample, weights));
  const variances = sample && (isAsked || isUnequal) ? fitRowVariances(sample, 'all') : undefined;
  const df = variances
    ? Math.min(allowance.df, dfUnderVariances(allowance, curves.basis, curves, variances))
    : allowance.df;
  const dfShare = df / allowance.df;
  const followsResiduals =
    variances !== undefined &&
    dependenceOnResiduals(weights, curves, variances) > HARMLESS_DEPENDENCE;
  const allowed = { df, dfShare, followsResiduals, variances };
  if (isAsked) return { ...allowed, reason: 'robust errors were asked for', hasFewUnits: true };

  const hasFewUnits = restsOnFewUnits(weights, curves, variances);
  if (!hasFewUnits && (df >= MANY_DF || dfShare > HARMLESS_DF_SHARE)) return undefined;
  const cause = isUnequal ? TREND : FEW;
  return { ...allowed, reason: isHigh ? describeRatio(found) : cause, hasFewUnits };
}

export function allowForErrors(estimate: CurveEstimate, errors?: CurveErrors): CurveEstimate {
  if (!errors) return estimate;
  const { dfShare, hasFewUnits } = errors;
  // A variance never has less than one degree of freedom, and 0 marks a node that has none.
  const df = estimate.df.map((usual) => Math.max(Math.min(1, usual), usual * dfShare));
  return { ...estimate, df, hasFewUnits };
}
