import {
  both,
  copyPairs,
  expAll,
  logAll,
  minus,
  PAIR,
  plus,
  rowStart,
  solvePacked,
  times,
  total,
} from './doubles';
import { fitLogLinearTile } from './log-linear-tiles';
import {
  CONVERGED,
  greatest,
  loadVoxel,
  observed,
  parameters,
  predict,
  project,
  reserve,
  scaleSignal,
  seriesBytes,
  signal,
  storeFit,
  UNFITTED,
  weighProducts,
  weight,
} from './workspace';

/** A pivot below this share of the weights' sum is rounding. */
const SINGULAR: f64 = 1e-14;

let logs: usize = 0;
let fitted: usize = 0;
let weights: usize = 0;
let matrix: usize = 0;
let coefficients: usize = 0;

/** One weighted fit, whose weights are the squares of `fitted`. Then `fitted` is its prediction. */
export function fitWeighted(): bool {
  for (let at: usize = 0; at < seriesBytes; at += PAIR) {
    const root = times(v128.load(fitted + at), v128.load(weight + at));
    v128.store(weights + at, times(root, root));
    v128.store(fitted + at, times(times(root, root), v128.load(logs + at)));
  }
  weighProducts(weights, matrix);
  project(fitted, coefficients);
  if (!solvePacked(matrix, parameters, coefficients, SINGULAR * load<f64>(matrix))) return false;
  predict(coefficients, fitted);
  expAll(fitted, seriesBytes);
  return true;
}

export function fitLogLinearVoxel(
  signals: usize,
  results: usize,
  startsWeighted: bool,
  reweightings: i32,
  floorShare: f64,
  highestFloor: f64,
): void {
  loadVoxel(signals);
  let isFitted = greatest > 0 && observed >= <f64>parameters;
  if (isFitted) {
    scaleSignal(greatest, min(floorShare, highestFloor / greatest));
    copyPairs(logs, signal, seriesBytes);
    logAll(logs, seriesBytes);
    copyPairs(fitted, startsWeighted ? signal : weight, seriesBytes);
  }
  for (let pass = 0; isFitted && pass <= reweightings; pass++) isFitted = fitWeighted();
  let squares = both(0);
  for (let at: usize = 0; at < seriesBytes; at += PAIR) {
    const residual = times(
      minus(v128.load(signal + at), v128.load(fitted + at)),
      v128.load(weight + at),
    );
    squares = plus(squares, times(residual, residual));
  }
  const df = observed - <f64>parameters;
  const sigma = isFitted && df > 0 ? greatest * sqrt(total(squares) / df) : 0;
  storeFit(results, coefficients, greatest, sigma, 0, isFitted ? CONVERGED : UNFITTED);
}

/** Comes after `useTileTables`. */
export function fitLogLinear(
  count: i32,
  results: usize,
  signals: usize,
  startsWeighted: bool,
  reweightings: i32,
  floorShare: f64,
  highestFloor: f64,
): void {
  logs = reserve(seriesBytes);
  fitted = reserve(seriesBytes);
  weights = reserve(seriesBytes);
  matrix = reserve(rowStart(parameters));
  coefficients = reserve(parameters * 8);
  let done = 0;
  for (let voxel = 0; voxel < count; voxel++, signals += 8, results += 8) {
    if ((voxel & 7) == 0) done = fitLogLinearTile(signals, results, startsWeighted, reweightings);
    if (((done >> (voxel & 7)) & 1) == 0)
      fitLogLinearVoxel(signals, results, startsWeighted, reweightings, floorShare, highestFloor);
  }
}
