// The whole adaptive procedure, for four resamples at a time.
import { interpolate } from '../heights';
import { dot, VECTOR } from '../lanes';
import { copyPairs } from '../signal/doubles';
import { addInformed, clear, solveForward, unwhiten, whiten } from './algebra';
import {
  basis,
  compared,
  estimateBytes,
  factorBytes,
  factors,
  informationOf,
  isUsed,
  moments,
  nextSetting,
  origins,
  parameters,
  recordBytes,
  records,
  reserve,
  responses,
  rows,
  seriesBytes,
  size,
  tested,
  useModel,
} from './model';
import {
  factorCovariance,
  recentre,
  reserveSandwich,
  residuals,
  sumResiduals,
  useMultipliers,
} from './sandwich';
import { findWeights, pooled, poolInformation, sumVectors, takeAlone, useStencil } from './weights';

// This repeats ../../../adaptive-model.ts.
const LEAST_SQUARES_SHARE: f32 = 1e-5;

let scales = 0;
let radii: usize = 0;
let refreshes = false;
let atCentre = false;
/** -1 if locations never stop. */
let stopAfter = 0;
let stopLimit: f32 = 0;
let isScore = false;
let statisticScale: f32 = 0;
/** 0 for F. */
let direction: f32 = 0;
let heightTable: usize = 0;

let previous: usize = 0;
let current: usize = 0;
/** For each location: a mask of the lanes that go on, and the estimate and factor at `stopAfter`. */
let stops: usize = 0;
let stopBytes: usize = 0;
let work: usize = 0;
let spare: usize = 0;
let factor: usize = 0;

/** The squared length of the last `length` entries of first - second (or of first, if 0), under a factor. */
function mahalanobis(first: usize, second: usize, own: usize, length: i32): v128 {
  for (let row = 0; row < length; row++) {
    const at = estimateBytes - VECTOR * (row + 1);
    v128.store(
      spare + VECTOR * row,
      second ? f32x4.sub(v128.load(first + at), v128.load(second + at)) : v128.load(first + at),
    );
  }
  solveForward(own, length, spare);
  return dot(spare, spare, VECTOR * length);
}

/** Scale 0. The nuisance estimates stay as observed: letting them vary would double their noise. */
export function startLocation(location: i32, meanSquareMultiplier: v128): void {
  const record = records + recordBytes * location;
  const estimate = current + estimateBytes * location;
  const moment = moments + (estimateBytes + VECTOR) * location;
  takeAlone(location, f32x4.splat(1));
  poolInformation();
  sumResiduals();
  for (let at = 0; at < parameters; at++) {
    v128.store(
      work + VECTOR * at,
      dot(
        residuals + seriesBytes * (at % responses),
        basis + seriesBytes * (at / responses),
        VECTOR * rows,
      ),
    );
  }
  whiten(pooled, work);
  let precision = v128.load32_splat(record);
  if (load<f32>(record, 4) > 0) {
    const squares = f32x4.mul(v128.load32_splat(record, 4), meanSquareMultiplier);
    const left = f32x4.pmax(
      f32x4.sub(squares, dot(work, work, estimateBytes)),
      f32x4.mul(squares, f32x4.splat(LEAST_SQUARES_SHARE)),
    );
    precision = f32x4.mul(precision, f32x4.div(v128.load32_splat(record, 8), left));
  }
  copyPairs(estimate, work, estimateBytes);
  clear(estimate, parameters - tested);
  unwhiten(pooled, estimate);
  unwhiten(pooled, work);
  for (let at = 0; at < parameters; at++) {
    const value =
      at < parameters - compared
        ? f32x4.splat(0)
        : f32x4.add(v128.load(estimate + VECTOR * at), v128.load32_splat(record + 4 * (3 + at)));
    v128.store(estimate + VECTOR * at, value);
    v128.store(
      origins + estimateBytes * location + VECTOR * at,
      f32x4.sub(value, v128.load(work + VECTOR * at)),
    );
  }
  v128.store(moment, precision);
  clear(moment + VECTOR, parameters);
  addInformed(moment + VECTOR, f32x4.splat(1), informationOf(location), estimate);
  if (stopAfter >= 0) v128.store(stops + stopBytes * location, i32x4.splat(-1));
}

/** The whitened estimate from the weights in hand, in `work`. */
function poolMoments(): void {
  sumVectors(moments + VECTOR, estimateBytes + VECTOR, work);
  whiten(pooled, work);
}

export function smoothLocation(location: i32, scale: i32): void {
  findWeights(location, load<f64>(radii + 8 * (scale - 1)), previous);
  poolInformation();
  poolMoments();
  unwhiten(pooled, work);
  let goesOn = i32x4.splat(-1);
  if (stopAfter >= 0 && scale > stopAfter) {
    const stop = stops + stopBytes * location;
    const strayed = mahalanobis(work, stop + VECTOR, stop + VECTOR + estimateBytes, compared);
    goesOn = v128.and(v128.load(stop), f32x4.le(strayed, f32x4.splat(stopLimit)));
    v128.store(stop, goesOn);
  }
  for (
    let at = estimateBytes * location, own = work;
    own < work + estimateBytes;
    at += VECTOR, own += VECTOR
  ) {
    v128.store(current + at, v128.bitselect(v128.load(own), v128.load(previous + at), goesOn));
  }
}

/** The covariance for the next scale's weights, and if `maps` is not 0 the heights. */
export function judgeLocation(location: i32, scale: i32, maps: usize, mapBytes: usize): void {
  const estimate = current + estimateBytes * location;
  const stop = stops + stopBytes * location;
  if (scale == 0) takeAlone(location, f32x4.splat(1));
  else findWeights(location, load<f64>(radii + 8 * (scale - 1)), previous);
  poolInformation();
  const isKept = scale < scales && (scale == 0 || refreshes);
  if (isKept || !isScore) {
    sumResiduals();
    recentre(atCentre ? estimate : current, atCentre ? 0 : estimateBytes);
    factorCovariance(factor);
    if (isKept) copyPairs(factors + factorBytes * location, factor, factorBytes);
  }
  if (scale == stopAfter) {
    copyPairs(stop + VECTOR, estimate, estimateBytes);
    copyPairs(stop + VECTOR + estimateBytes, factors + factorBytes * location, factorBytes);
  }
  if (!maps) return;
  if (isScore) {
    poolMoments();
    clear(work + estimateBytes - VECTOR * tested, tested);
    unwhiten(pooled, work);
    sumResiduals();
    recentre(work, 0);
    factorCovariance(factor);
  }
  let statistic = f32x4.sqrt(
    f32x4.mul(mahalanobis(estimate, 0, factor, tested), f32x4.splat(statisticScale)),
  );
  statistic = f32x4.pmin(f32x4.splat(1e12), statistic);
  if (direction != 0) {
    const signed = f32x4.mul(v128.load(estimate + estimateBytes - VECTOR), f32x4.splat(direction));
    statistic = v128.or(statistic, v128.and(signed, f32x4.splat(-0.0)));
  }
  v128.store(spare, interpolate(heightTable, f32x4.splat(0), statistic));
  const goesOn = stopAfter >= 0 ? i32x4.bitmask(v128.load(stop)) : 15;
  for (let lane = 0; lane < 4; lane++) {
    if ((goesOn >> lane) & 1)
      store<f32>(maps + mapBytes * lane + 4 * location, load<f32>(spare + 4 * lane));
  }
}

function runFour(multipliers: usize, maps: usize, mapBytes: usize): void {
  useMultipliers(multipliers);
  const meanSquare = f32x4.div(
    dot(multipliers, multipliers, VECTOR * rows),
    f32x4.splat(<f32>rows),
  );
  for (let scale = 0; scale <= scales; scale++) {
    const older = previous;
    previous = current;
    current = older;
    for (let location = 0; location < size; location++) {
      if (!isUsed(location)) continue;
      if (scale == 0) startLocation(location, meanSquare);
      else smoothLocation(location, scale);
    }
    const isReported = scale == scales || (stopAfter >= 0 && scale >= stopAfter);
    if (!isReported && scale > 0 && !refreshes) continue;
    for (let location = 0; location < size; location++) {
      if (isUsed(location)) judgeLocation(location, scale, isReported ? maps : 0, mapBytes);
    }
  }
}

/** `multipliers` holds a series for each four shuffles. */
export function adaptiveHeights(
  settings: usize,
  scratch: usize,
  multipliers: usize,
  shuffles: i32,
  maps: usize,
  mapBytes: usize,
): void {
  useModel(settings, scratch);
  useStencil();
  reserveSandwich();
  scales = <i32>nextSetting();
  radii = <usize>nextSetting();
  refreshes = nextSetting() != 0;
  atCentre = nextSetting() != 0;
  stopAfter = <i32>nextSetting();
  stopLimit = <f32>nextSetting();
  isScore = nextSetting() != 0;
  statisticScale = <f32>nextSetting();
  direction = <f32>nextSetting();
  heightTable = <usize>nextSetting();
  previous = reserve(estimateBytes * size);
  current = reserve(estimateBytes * size);
  stopBytes = VECTOR + estimateBytes + factorBytes;
  stops = reserve(stopAfter >= 0 ? stopBytes * size : 0);
  work = reserve(estimateBytes);
  spare = reserve(estimateBytes);
  factor = reserve(factorBytes);
  for (let first = 0; first < shuffles; first += 4, multipliers += seriesBytes)
    runFour(multipliers, maps + mapBytes * first, mapBytes);
}
