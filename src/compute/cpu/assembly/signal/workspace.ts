// The model and the voxel in hand. Globals belong to one thread's instance.
import { both, combine, PAIR, rowStart, times, total } from './doubles';

export const CONVERGED: f64 = 0;
export const UNFINISHED: f64 = 1;
export const UNFITTED: f64 = 2;

export let measurements = 0;
export let parameters = 0;
export let terms = 0;
/** A series has one number a measurement, and a last one of no weight if their count is odd. */
export let seriesBytes: usize = 0;
export let signal: usize = 0;
export let weight: usize = 0;
export let observed: f64 = 0;
export let flaws: f64 = 0;
export let greatest: f64 = 0;

export let columnBytes: usize = 0;
let transposed: usize = 0;
let stacked: usize = 0;
let products: usize = 0;
let free: usize = 0;

function wholeBlocks(bytes: usize): usize {
  return (bytes + 63) & ~63;
}

/** Scratch memory, with room for `combine` to overrun. */
export function reserve(bytes: usize): usize {
  const start = free;
  free += wholeBlocks(bytes) + 64;
  return start;
}

/** Comes before each fitting call. ../../signal/signal-fitter.ts lays out the three tables. */
export function useSignalModel(
  measurementCount: i32,
  parameterCount: i32,
  termCount: i32,
  transposedTable: usize,
  stackedTable: usize,
  productTable: usize,
  bytesPerColumn: usize,
  scratch: usize,
): void {
  measurements = measurementCount;
  parameters = parameterCount;
  terms = termCount;
  seriesBytes = <usize>((measurements + 1) & ~1) * 8;
  transposed = transposedTable;
  stacked = stackedTable;
  products = productTable;
  columnBytes = bytesPerColumn;
  free = scratch;
  signal = reserve(seriesBytes);
  weight = reserve(seriesBytes);
}

/** Each term's design × `coefficients`, one series after another. */
export function predict(coefficients: usize, target: usize): void {
  combine(coefficients, parameters, transposed, wholeBlocks(terms * seriesBytes), target);
}

/** The sum over terms of the transposed design × that term's series. */
export function project(series: usize, target: usize): void {
  combine(series, <i32>((terms * seriesBytes) >> 3), stacked, wholeBlocks(parameters * 8), target);
}

/** The packed cross-products of the designs, weighted by one series for each pair of terms. */
export function weighProducts(series: usize, target: usize): void {
  combine(
    series,
    <i32>(((rowStart(terms) >> 3) * seriesBytes) >> 3),
    products,
    wholeBlocks(rowStart(parameters)),
    target,
  );
}

/** Copies one voxel's value from each of `count` columns. */
export function gather(columns: usize, count: i32, target: usize): void {
  for (const end = target + count * 8; target < end; target += 8, columns += columnBytes) {
    store<f64>(target, load<f64>(columns));
  }
}

/** Reads a voxel. A missing measurement gets signal 0 and weight 0. */
export function loadVoxel(signals: usize): void {
  store<f64>(signal + seriesBytes - 8, NaN);
  gather(signals, measurements, signal);
  let count = both(0);
  let positive = count;
  let peaks = count;
  for (let at: usize = 0; at < seriesBytes; at += PAIR) {
    const isFinite = f64x2.lt(f64x2.abs(v128.load(signal + at)), both(Infinity));
    const value = v128.and(v128.load(signal + at), isFinite);
    v128.store(signal + at, value);
    v128.store(weight + at, v128.and(both(1), isFinite));
    count = f64x2.add(count, v128.and(both(1), isFinite));
    positive = f64x2.add(positive, v128.and(both(1), f64x2.gt(value, both(0))));
    peaks = f64x2.pmax(peaks, value);
  }
  observed = total(count);
  flaws = <f64>measurements - total(positive);
  greatest = max(f64x2.extract_lane(peaks, 0), f64x2.extract_lane(peaks, 1));
}

export function scaleSignal(scale: f64, least: f64): void {
  const factor = both(1 / scale);
  for (let at = signal; at < signal + seriesBytes; at += PAIR) {
    v128.store(at, f64x2.pmax(times(v128.load(at), factor), both(least)));
  }
}

export function storeFit(
  results: usize,
  coefficients: usize,
  scale: f64,
  sigma: f64,
  logLikelihood: f64,
  status: f64,
): void {
  for (let index = 0; index < parameters; index++, results += columnBytes) {
    store<f64>(results, status == UNFITTED ? 0 : load<f64>(coefficients + index * 8));
  }
  store<f64>(results, scale);
  store<f64>(results + columnBytes, sigma);
  store<f64>(results + 2 * columnBytes, logLikelihood);
  store<f64>(results + 3 * columnBytes, status);
  store<f64>(results + 4 * columnBytes, flaws);
}
