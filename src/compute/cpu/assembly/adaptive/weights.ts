// One location's neighbours, their adaptive weights, and sums over them.
import { setScaled, subtractScaled, VECTOR } from '../lanes';
import { expTiles } from '../signal/singles';
import { entry, factorise } from './algebra';
import {
  compared,
  degree,
  estimateBytes,
  factorBytes,
  factors,
  informationOf,
  isUsed,
  moments,
  nextSetting,
  reserve,
  side,
} from './model';

let table: usize = 0;
let bases: usize = 0;
let offsets: usize = 0;
let distances: usize = 0;
let distanceStride = 0;
let dissimilarities: usize = 0;
let bandwidth: f32 = 0;
let cutoff: f32 = 0;

export let count = 0;
export let members: usize = 0;
/** Each includes its neighbour's precision. */
export let weights: usize = 0;
/** The factor of the weighted sum of the neighbours' information. */
export let pooled: usize = 0;
let exponents: usize = 0;
let gaps: usize = 0;

export function useStencil(): void {
  table = <usize>nextSetting();
  bases = <usize>nextSetting();
  offsets = <usize>nextSetting();
  distances = <usize>nextSetting();
  distanceStride = <i32>nextSetting();
  dissimilarities = <usize>nextSetting();
  bandwidth = <f32>nextSetting();
  cutoff = <f32>nextSetting();
  members = reserve(VECTOR * degree);
  weights = reserve(VECTOR * degree);
  exponents = reserve(VECTOR * degree);
  gaps = reserve(VECTOR * degree * compared);
  pooled = reserve(VECTOR * side * side);
}

export function memberAt(index: i32): i32 {
  return load<i32>(members + 4 * index);
}

export function takeAlone(location: i32, weight: v128): void {
  count = 1;
  store<i32>(members, location);
  v128.store(weights, weight);
}

/** Adds the squared Mahalanobis distances between the estimates to `exponents`. */
export function addDistances(location: i32, estimates: usize): void {
  const bytes = VECTOR * count;
  const factor = factors + factorBytes * location;
  for (let row = 0; row < compared; row++) {
    const series = gaps + bytes * row;
    const source = estimates + estimateBytes - VECTOR * (row + 1);
    const own = v128.load(source + estimateBytes * location);
    for (let index = 0; index < count; index++) {
      v128.store(
        series + VECTOR * index,
        f32x4.sub(v128.load(source + estimateBytes * memberAt(index)), own),
      );
    }
    for (let column = 0; column < row; column++)
      subtractScaled(series, v128.load(entry(factor, row, column)), gaps + bytes * column, bytes);
    const inverse = v128.load(entry(factor, row, row));
    for (let at: usize = 0; at < bytes; at += VECTOR) {
      const gap = f32x4.mul(v128.load(series + at), inverse);
      v128.store(series + at, gap);
      v128.store(exponents + at, f32x4.add(v128.load(exponents + at), f32x4.mul(gap, gap)));
    }
  }
}

export function findWeights(location: i32, radius: f64, estimates: usize): void {
  const base = table + 4 * load<i32>(bases + 4 * location);
  const ownDistances = distances + 8 * <usize>distanceStride * location;
  const perRadius = 1 / radius;
  let found = 0;
  for (let slot = 0; slot < degree; slot++) {
    const distance = load<f64>(ownDistances + 8 * slot);
    if (!(distance < radius)) break;
    const member = load<i32>(base + 4 * load<i32>(offsets + 4 * slot));
    if (!isUsed(member)) continue;
    const precision = v128.load(moments + (estimateBytes + VECTOR) * member);
    store<i32>(members + 4 * found, member);
    v128.store(
      weights + VECTOR * found,
      f32x4.mul(precision, f32x4.splat(<f32>(1 - distance * perRadius))),
    );
    v128.store(
      exponents + VECTOR * found,
      dissimilarities
        ? v128.load32_splat(dissimilarities + 4 * (<usize>degree * location + slot))
        : f32x4.splat(0),
    );
    found++;
  }
  count = found;
  if (!dissimilarities) addDistances(location, estimates);
  const bytes = VECTOR * found;
  setScaled(exponents, f32x4.splat(-1 / bandwidth), exponents, bytes);
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const isNear = f32x4.ge(v128.load(exponents + at), f32x4.splat(-min<f32>(cutoff, 60)));
    v128.store(weights + at, v128.and(v128.load(weights + at), isNear));
    v128.store(exponents + at, v128.and(v128.load(exponents + at), isNear));
  }
  expTiles(exponents, bytes, exponents);
  for (let at: usize = 0; at < bytes; at += VECTOR)
    v128.store(weights + at, f32x4.mul(v128.load(weights + at), v128.load(exponents + at)));
}

export function poolInformation(): void {
  for (let row = 0; row < side; row++) {
    for (let column = 0; column <= row; column++) {
      let sum = f32x4.splat(0);
      for (let index = 0; index < count; index++) {
        const own = v128.load32_splat(informationOf(memberAt(index)) + 4 * (row * side + column));
        sum = f32x4.add(sum, f32x4.mul(own, v128.load(weights + VECTOR * index)));
      }
      v128.store(entry(pooled, row, column), sum);
    }
  }
  factorise(pooled, side);
}

/** The weighted sum of one vector from each member, which is at `source` + `stride` × the member. */
export function sumVectors(source: usize, stride: usize): v128 {
  let sum = f32x4.splat(0);
  for (let index = 0; index < count; index++)
    sum = f32x4.add(
      sum,
      f32x4.mul(v128.load(source + stride * memberAt(index)), v128.load(weights + VECTOR * index)),
    );
  return sum;
}
