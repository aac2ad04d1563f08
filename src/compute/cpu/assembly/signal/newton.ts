// EM, accelerated. Each step is Newton's. Where that fails, the variance takes EM's own step and the
// parameters a damped one. A step is kept only if the likelihood does not fall.
import { copyPairs, rowStart, solvePacked } from './doubles';
import {
  coefficients,
  differentiate,
  logLikelihood,
  noise,
  residualSquares,
  RICIAN,
  setCoefficients,
  setMean,
} from './objective';
import {
  CONVERGED,
  gather,
  loadVoxel,
  measurements,
  observed,
  parameters,
  reserve,
  scaleSignal,
  storeFit,
  UNFINISHED,
  UNFITTED,
  weight,
} from './workspace';

// These repeat ../../../signal/signal-model.ts.
const LEAST_LOG_VARIANCE: f64 = -10 * Math.LN10;
const TOLERANCE: f64 = 1e-6;
const SETTLED_STEP: f64 = 0.03;
const LONGEST_STEP: f64 = 2;
const FIRST_DAMPING: f64 = 1e-5;
const DAMPING_FACTOR: f64 = 16;
const LEAST_DAMPING: f64 = 1e-9;
const SLIGHT_DAMPING: f64 = 1e-6;

let point: usize = 0;
let trial: usize = 0;
let score: usize = 0;
let information: usize = 0;
let matrix: usize = 0;
let step: usize = 0;
let best: f64 = 0;

/** A measurement's information on the log variance, were the phase known. */
function completeInformation(): f64 {
  return noise == RICIAN ? observed : observed / 2;
}

/** False if the damped information is not positive definite. */
export function findStep(damping: f64, stiffness: f64, holdsVariance: bool): bool {
  const last = <usize>parameters * 8;
  copyPairs(matrix, information, rowStart(parameters + 1));
  copyPairs(step, score, last + 8);
  if (damping == 0 && !holdsVariance) return solvePacked(matrix, parameters + 1, step, 0);
  for (let row = 1; row <= parameters; row++) {
    const diagonal = matrix + rowStart(row) - 8;
    store<f64>(diagonal, load<f64>(diagonal) + damping * stiffness);
  }
  store<f64>(
    step + last,
    holdsVariance ? 0 : load<f64>(score + last) / (completeInformation() * (1 + damping)),
  );
  return solvePacked(matrix, parameters, step, 0);
}

/** Climbs from `point`, whose mean is set, and returns the status. */
export function climb(sigmaIsGiven: bool, maxIterations: i32): f64 {
  const last = <usize>parameters * 8;
  best = logLikelihood(load<f64>(point + last));
  differentiate(score, information);
  let damping: f64 = 0;
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    const logVariance = load<f64>(point + last);
    const stiffness = observed * Math.exp(-logVariance);
    const holdsVariance =
      sigmaIsGiven || (logVariance <= LEAST_LOG_VARIANCE && load<f64>(score + last) <= 0);
    if (findStep(damping, stiffness, holdsVariance)) {
      let gain = load<f64>(score + last) * load<f64>(step + last);
      let length: f64 = 0;
      for (let at: usize = 0; at < last; at += 8) {
        gain += load<f64>(score + at) * load<f64>(step + at);
        length = max(length, abs(load<f64>(step + at)));
      }
      const shrink = LONGEST_STEP / max(max(length, abs(load<f64>(step + last))), LONGEST_STEP);
      for (let at: usize = 0; at <= last; at += 8)
        store<f64>(trial + at, load<f64>(point + at) + shrink * load<f64>(step + at));
      store<f64>(trial + last, max(load<f64>(trial + last), LEAST_LOG_VARIANCE));

      const rounding = 1e-13 * (observed + sqrt(stiffness));
      if (gain < TOLERANCE + rounding && damping <= SLIGHT_DAMPING) {
        if (length > SETTLED_STEP) return UNFINISHED;
        copyPairs(point, trial, last + 8);
        best += gain / 2;
        return CONVERGED;
      }
      setMean(trial);
      const value = logLikelihood(load<f64>(trial + last));
      if (value >= best - rounding) {
        best = value;
        copyPairs(point, trial, last + 8);
        differentiate(score, information);
        damping = damping / DAMPING_FACTOR < LEAST_DAMPING ? 0 : damping / DAMPING_FACTOR;
        continue;
      }
    }
    damping = damping == 0 ? FIRST_DAMPING : min(damping * DAMPING_FACTOR, 1e9);
  }
  return UNFINISHED;
}

/** `sigmas` and `weights` may be 0. */
export function fitLikelihood(
  count: i32,
  results: usize,
  signals: usize,
  starts: usize,
  scales: usize,
  sigmas: usize,
  weights: usize,
  maxIterations: i32,
): void {
  const last = <usize>parameters * 8;
  point = reserve(last + 8);
  trial = reserve(last + 8);
  score = reserve(last + 8);
  step = reserve(last + 8);
  information = reserve(rowStart(parameters + 1));
  matrix = reserve(rowStart(parameters + 1));
  for (let at: usize = 0; at < <usize>count * 8; at += 8) {
    const scale = load<f64>(scales + at);
    loadVoxel(signals + at);
    if (!(scale > 0) || observed < <f64>parameters || (sigmas && !(load<f64>(sigmas + at) > 0))) {
      storeFit(results + at, point, scale, 0, 0, UNFITTED);
      continue;
    }
    if (weights) gather(weights + at, measurements, weight);
    scaleSignal(scale, noise == RICIAN ? 0 : -Infinity);
    gather(starts + at, parameters, point);
    setMean(point);
    const logVariance = sigmas
      ? 2 * Math.log(load<f64>(sigmas + at) / scale)
      : Math.log(residualSquares() / observed);
    store<f64>(point + last, max(logVariance, LEAST_LOG_VARIANCE));
    const status = climb(sigmas != 0, maxIterations);
    setCoefficients(point);
    const sigma = scale * Math.exp(load<f64>(point + last) / 2);
    storeFit(
      results + at,
      coefficients,
      scale,
      sigma,
      best - 2 * completeInformation() * Math.log(scale),
      status,
    );
  }
}
