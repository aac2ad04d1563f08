// A voxel's log-likelihood, score and information. A point is its parameters, then the log variance.
import { both, copyPairs, expAll, minus, PAIR, plus, rowStart, times } from './doubles';
import {
  crossInformation,
  mean,
  meanInformation,
  meanScore,
  normalLikelihood,
  reserveNoise,
  ricianLikelihood,
  shiftedLikelihood,
  varianceInformation,
  varianceScore,
} from './noise';
import { chainToRoots, squareRoots, useSquares } from './squares';
import {
  observed,
  parameters,
  predict,
  project,
  reserve,
  seriesBytes,
  terms,
  weighProducts,
} from './workspace';

export const RICIAN = 0;
const SHIFTED_NORMAL = 1;

export let noise = 0;
export let coefficients: usize = 0;
let isExp = false;
let magnitude = false;
let factors: usize = 0;
let besselTable: usize = 0;
let hasSquares = false;
/** The mean's derivative in each term's linear predictor. */
let slopes: usize = 0;
let summands: usize = 0;

/** Comes after `useSignalModel`. `forms` is 0 if no parameter is a square. */
export function useLikelihood(
  noiseModel: i32,
  curveIsExp: bool,
  isMagnitude: bool,
  termFactors: usize,
  table: usize,
  linear: usize,
  forms: usize,
): void {
  noise = noiseModel;
  isExp = curveIsExp;
  magnitude = isMagnitude;
  factors = termFactors;
  besselTable = table;
  hasSquares = forms != 0;
  useSquares(linear, forms);
  reserveNoise();
  coefficients = reserve(parameters * 8);
  slopes = reserve(terms * seriesBytes);
  summands = reserve((rowStart(terms) >> 3) * seriesBytes);
}

export function setCoefficients(point: usize): void {
  if (hasSquares) squareRoots(point, coefficients);
  else copyPairs(coefficients, point, parameters * 8);
}

export function setMean(point: usize): void {
  setCoefficients(point);
  predict(coefficients, slopes);
  if (isExp) expAll(slopes, terms * seriesBytes);
  for (let term = 0, series = slopes; term < terms; term++, series += seriesBytes) {
    const factor = v128.load64_splat(factors + term * 8);
    for (let at: usize = 0; at < seriesBytes; at += PAIR) {
      const part = times(factor, v128.load(series + at));
      v128.store(mean + at, term == 0 ? part : plus(part, v128.load(mean + at)));
      v128.store(series + at, isExp ? part : factor);
    }
  }
}

/** The residual sum of squares about the last mean. */
export function residualSquares(): f64 {
  return -2 * normalLikelihood(0, 1, 0, magnitude);
}

/** At the last mean. */
export function logLikelihood(logVariance: f64): f64 {
  const precision = Math.exp(-logVariance);
  if (noise == RICIAN) return ricianLikelihood(logVariance, precision, observed, besselTable);
  if (noise == SHIFTED_NORMAL) return shiftedLikelihood(logVariance, precision, observed);
  return normalLikelihood(logVariance, precision, observed, magnitude);
}

function projectThroughSlopes(series: usize, target: usize): void {
  for (let offset: usize = 0; offset < seriesBytes * terms; offset += seriesBytes) {
    for (let at: usize = 0; at < seriesBytes; at += PAIR) {
      v128.store(
        summands + offset + at,
        times(v128.load(series + at), v128.load(slopes + offset + at)),
      );
    }
  }
  project(summands, target);
}

/** At the last likelihood. */
export function differentiate(score: usize, information: usize): void {
  let series = summands;
  for (let first = slopes; first < slopes + terms * seriesBytes; first += seriesBytes) {
    for (let second = slopes; second <= first; second += seriesBytes, series += seriesBytes) {
      const curves = both(<f64>(isExp && first == second));
      for (let at: usize = 0; at < seriesBytes; at += PAIR) {
        const inner = minus(
          times(v128.load(meanInformation + at), v128.load(second + at)),
          times(curves, v128.load(meanScore + at)),
        );
        v128.store(series + at, times(inner, v128.load(first + at)));
      }
    }
  }
  weighProducts(summands, information);
  projectThroughSlopes(crossInformation, information + rowStart(parameters));
  projectThroughSlopes(meanScore, score);
  store<f64>(information + rowStart(parameters + 1) - 8, varianceInformation);
  store<f64>(score + parameters * 8, varianceScore);
  if (hasSquares) chainToRoots(score, information);
}
