// The quick way for ordinary voxels: eight at a time in float32. Each pass solves for a correction,
// so rounding does not build up. A voxel with a flaw or a weak pivot is left to the float64 fit.
import { VECTOR } from '../lanes';
import { multiplyTile } from '../product';
import { all, expTiles, logTiles, solveLanes, TILE } from './singles';
import { columnBytes, measurements, parameters, reserve } from './workspace';

/** The least signal as a share of the greatest, and the least pivot as a share of the weights' sum. */
const ORDINARY: f32 = 1e-4;

let transposed: usize = 0;
let design: usize = 0;
let products: usize = 0;

let signal: usize = 0;
let logs: usize = 0;
let predictor: usize = 0;
let fitted: usize = 0;
let matrix: usize = 0;
let correction: usize = 0;
let coefficients: usize = 0;
/** A tile each: the scale, and whether the voxel is still ordinary. */
let scales: usize = 0;
let isOrdinary: usize = 0;

export function useTileTables(
  transposedTable: usize,
  designTable: usize,
  productTable: usize,
): void {
  transposed = transposedTable;
  design = designTable;
  products = productTable;
  signal = reserve(TILE * measurements);
  logs = reserve(TILE * measurements);
  predictor = reserve(TILE * (measurements + 3));
  fitted = reserve(TILE * measurements);
  matrix = reserve(TILE * (((parameters * (parameters + 1)) >> 1) + 3));
  correction = reserve(TILE * (parameters + 3));
  coefficients = reserve(TILE * parameters);
  scales = reserve(TILE);
  isOrdinary = reserve(TILE);
}

function loadHalf(signals: usize, half: usize, startsWeighted: bool): void {
  const end = TILE * measurements;
  let greatest = all(0);
  let least = all(Infinity);
  let sum = greatest;
  for (let at = half; at < end; at += TILE, signals += columnBytes) {
    const value = i64x2.shuffle(
      f32x4.demote_f64x2_zero(v128.load(signals)),
      f32x4.demote_f64x2_zero(v128.load(signals, 16)),
      0,
      2,
    );
    v128.store(signal + at, value);
    greatest = f32x4.pmax(greatest, value);
    least = f32x4.pmin(least, value);
    sum = f32x4.add(sum, value);
  }
  const isFinite = v128.and(f32x4.lt(sum, all(1e30)), f32x4.gt(greatest, all(1e-30)));
  const ordinary = v128.and(isFinite, f32x4.gt(least, f32x4.mul(greatest, all(ORDINARY))));
  const factor = f32x4.div(all(1), greatest);
  v128.store(scales + half, greatest);
  v128.store(isOrdinary + half, ordinary);
  for (let at = half; at < end; at += TILE) {
    const value = v128.bitselect(f32x4.mul(v128.load(signal + at), factor), all(1), ordinary);
    v128.store(signal + at, value);
    v128.store(fitted + at, startsWeighted ? value : all(1));
    v128.store(predictor + at, all(0));
  }
  for (let at = half; at < TILE * parameters; at += TILE) v128.store(coefficients + at, all(0));
}

/** One fit weighted by the squares of `fitted`, from the residuals about `predictor`, which it updates. */
export function correctTile(): void {
  for (let at: usize = 0; at < TILE * measurements; at += VECTOR) {
    const weight = f32x4.mul(v128.load(fitted + at), v128.load(fitted + at));
    v128.store(fitted + at, weight);
    v128.store(
      predictor + at,
      f32x4.mul(weight, f32x4.sub(v128.load(logs + at), v128.load(predictor + at))),
    );
  }
  multiplyTile(fitted, measurements, products, (parameters * (parameters + 1) + 6) >> 3, matrix);
  multiplyTile(predictor, measurements, design, (parameters + 3) >> 2, correction);
  for (let half: usize = 0; half < TILE; half += VECTOR) {
    const least = f32x4.mul(v128.load(matrix + half), all(ORDINARY));
    const ordinary = v128.and(
      v128.load(isOrdinary + half),
      solveLanes(matrix + half, parameters, correction + half, least),
    );
    v128.store(isOrdinary + half, ordinary);
    for (let at = half; at < TILE * parameters; at += TILE) {
      v128.store(
        coefficients + at,
        v128.and(f32x4.add(v128.load(coefficients + at), v128.load(correction + at)), ordinary),
      );
    }
  }
  multiplyTile(coefficients, parameters, transposed, (measurements + 3) >> 2, predictor);
}

function storeWide(target: usize, values: v128): void {
  v128.store(target, f64x2.promote_low_f32x4(values));
  v128.store(target, f64x2.promote_low_f32x4(i64x2.shuffle(values, values, 1, 1)), 16);
}

/** Fits eight voxels, and returns a bit for each that is done. */
export function fitLogLinearTile(
  signals: usize,
  results: usize,
  startsWeighted: bool,
  reweightings: i32,
): i32 {
  const bytes = TILE * measurements;
  for (let half: usize = 0; half < TILE; half += VECTOR)
    loadHalf(signals + 2 * half, half, startsWeighted);
  logTiles(signal, bytes, logs);
  // A lone unweighted pass is made twice: its weights of 1 are their own squares.
  if (reweightings == 0 && !startsWeighted) correctTile();
  for (let pass = 0; pass <= reweightings; pass++) {
    correctTile();
    expTiles(predictor, bytes, fitted);
  }
  const perDf: f32 = measurements > parameters ? 1 / <f32>(measurements - parameters) : 0;
  let done = 0;
  for (let half: usize = 0; half < TILE; half += VECTOR) {
    let squares = all(0);
    for (let at = half; at < bytes; at += TILE) {
      const residual = f32x4.sub(v128.load(signal + at), v128.load(fitted + at));
      squares = f32x4.add(squares, f32x4.mul(residual, residual));
    }
    let column = results + 2 * half;
    for (let at = half; at < TILE * parameters; at += TILE, column += columnBytes)
      storeWide(column, v128.load(coefficients + at));
    storeWide(column, v128.load(scales + half));
    storeWide(
      column + columnBytes,
      f32x4.mul(v128.load(scales + half), f32x4.sqrt(f32x4.mul(squares, all(perDf)))),
    );
    for (let fact = 2; fact < 5; fact++) storeWide(column + columnBytes * fact, all(0));
    const isDone = v128.and(v128.load(isOrdinary + half), f32x4.lt(squares, all(1e3)));
    done |= i32x4.bitmask(isDone) * (half == 0 ? 1 : 16);
  }
  return done;
}
