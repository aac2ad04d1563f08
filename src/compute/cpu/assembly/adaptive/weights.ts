// One location's neighbours, their adaptive weights, and sums over them.
import { subtractScaled, VECTOR } from '../lanes';
import { powerOfTwo } from '../signal/singles';
import { copyPairs } from '../signal/doubles';
import { clear, entry, factorise } from './algebra';
import {
  compared,
  degree,
  estimateBytes,
  factorBytes,
  factors,
  informationOf,
  hasSlopes,
  size,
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
let similarityScale: f32 = 0;
let cutoff: f32 = 0;

export let count = 0;
export let members: usize = 0;
/** Each includes its neighbour's precision. */
export let weights: usize = 0;
/** The factor of the weighted sum of the neighbours' information. */
export let pooled: usize = 0;
let exponents: usize = 0;
let gaps: usize = 0;
/** The sum of the weights. */
let total: usize = 0;

export function useStencil(): void {
  table = <usize>nextSetting();
  bases = <usize>nextSetting();
  offsets = <usize>nextSetting();
  distances = <usize>nextSetting();
  distanceStride = <i32>nextSetting();
  dissimilarities = <usize>nextSetting();
  similarityScale = <f32>nextSetting();
  cutoff = <f32>nextSetting();
  members = reserve(VECTOR * degree);
  weights = reserve(VECTOR * degree);
  exponents = reserve(VECTOR * degree);
  gaps = reserve(VECTOR * (degree * compared + 10));
  total = reserve(VECTOR);
  pooled = reserve(VECTOR * side * side);
}

export function memberAt(index: i32): i32 {
  return load<i32>(members + 4 * index);
}

export function takeAlone(location: i32, weight: v128): void {
  count = 1;
  store<i32>(members, location);
  v128.store(weights, weight);
  v128.store(total, weight);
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

/** The same for up to four compared parameters, the usual case, in registers. Absent ones count 0. */
export function addFewDistances(location: i32, estimates: usize): void {
  const factor = gaps;
  clear(factor, 10);
  copyPairs(factor, factors + factorBytes * location, factorBytes);
  const stride = estimateBytes;
  const first = estimates + stride - VECTOR;
  const second = first - VECTOR * min(1, compared - 1);
  const third = first - VECTOR * min(2, compared - 1);
  const fourth = first - VECTOR * min(3, compared - 1);
  const own = stride * location;
  const ownFirst = v128.load(first + own),
    ownSecond = v128.load(second + own),
    ownThird = v128.load(third + own),
    ownFourth = v128.load(fourth + own);
  const end = members + 4 * count;
  for (let at = members, target = exponents; at < end; at += 4, target += VECTOR) {
    const other = stride * load<u32>(at);
    const a = f32x4.mul(f32x4.sub(v128.load(first + other), ownFirst), v128.load(factor));
    const b = f32x4.mul(
      less(f32x4.sub(v128.load(second + other), ownSecond), a, v128.load(factor, 16)),
      v128.load(factor, 32),
    );
    const c = f32x4.mul(
      less(
        less(f32x4.sub(v128.load(third + other), ownThird), a, v128.load(factor, 48)),
        b,
        v128.load(factor, 64),
      ),
      v128.load(factor, 80),
    );
    const d = f32x4.mul(
      less(
        less(
          less(f32x4.sub(v128.load(fourth + other), ownFourth), a, v128.load(factor, 96)),
          b,
          v128.load(factor, 112),
        ),
        c,
        v128.load(factor, 128),
      ),
      v128.load(factor, 144),
    );
    v128.store(
      target,
      f32x4.add(
        f32x4.add(f32x4.mul(a, a), f32x4.mul(b, b)),
        f32x4.add(f32x4.mul(c, c), f32x4.mul(d, d)),
      ),
    );
  }
}

function less(value: v128, known: v128, coefficient: v128): v128 {
  return f32x4.sub(value, f32x4.mul(known, coefficient));
}

/** Lists the neighbours inside the radius, with the weights that their distances give. */
export function listMembers(location: i32, radius: f64): void {
  // Globals are read from memory at every use, so the loop takes copies.
  const base = table + 4 * load<i32>(bases + 4 * location);
  const lengths = distances + 8 * <usize>distanceStride * location;
  const given = dissimilarities ? dissimilarities + 4 * <usize>degree * location : 0;
  const steps = offsets,
    list = members,
    nearnesses = weights,
    targets = exponents;
  const slots = degree,
    none = size;
  const perRadius = 1 / radius;
  let found = 0;
  for (let slot = 0; slot < slots; slot++) {
    const nearness = 1 - load<f64>(lengths + 8 * slot) * perRadius;
    if (!(nearness > 0)) break;
    const member = load<i32>(base + 4 * load<i32>(steps + 4 * slot));
    store<i32>(list + 4 * found, member);
    store<f32>(nearnesses + VECTOR * found, <f32>nearness);
    store<f32>(targets + VECTOR * found, given ? load<f32>(given + 4 * slot) : 0);
    found += <i32>(member != none);
  }
  count = found;
}

export function findWeights(location: i32, radius: f64, estimates: usize): void {
  listMembers(location, radius);
  const bytes = VECTOR * count;
  const own = weights,
    ratios = exponents,
    list = members,
    precisions = moments,
    stride = estimateBytes + VECTOR;
  if (!dissimilarities && compared <= 4) addFewDistances(location, estimates);
  else {
    for (let at = ratios; at < ratios + bytes; at += VECTOR) v128.store(at, v128.load32_splat(at));
    if (!dissimilarities) addDistances(location, estimates);
  }
  const factor = f32x4.splat(-Mathf.LOG2E / similarityScale);
  const most = f32x4.splat(cutoff * similarityScale);
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const distance = v128.load(ratios + at);
    const precision = v128.load(precisions + stride * load<u32>(list + (at >> 2)));
    const isNear = f32x4.le(distance, most);
    const likeness = inline.always(powerOfTwo(v128.and(f32x4.mul(distance, factor), isNear)));
    const weight = v128.and(
      f32x4.mul(f32x4.mul(v128.load32_splat(own + at), precision), likeness),
      isNear,
    );
    v128.store(own + at, weight);
    sum = f32x4.add(sum, weight);
  }
  v128.store(total, sum);
}

export function poolInformation(): void {
  if (side == 1 && !hasSlopes) {
    // Least squares, where every location's information is 1.
    v128.store(pooled, f32x4.div(f32x4.splat(1), f32x4.sqrt(v128.load(total))));
    return;
  }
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

/** The weighted sum of the members' parameters, at `source` + `stride` × the member. It overruns by up to three. */
export function sumVectors(source: usize, stride: usize, target: usize): void {
  const end = members + 4 * count;
  for (let offset: usize = 0; offset < estimateBytes; offset += 4 * VECTOR) {
    let first = f32x4.splat(0);
    let second = first,
      third = first,
      fourth = first;
    for (let at = members, own = weights; at < end; at += 4, own += VECTOR) {
      const values = source + offset + stride * load<u32>(at);
      const weight = v128.load(own);
      first = f32x4.add(first, f32x4.mul(weight, v128.load(values)));
      second = f32x4.add(second, f32x4.mul(weight, v128.load(values, 16)));
      third = f32x4.add(third, f32x4.mul(weight, v128.load(values, 32)));
      fourth = f32x4.add(fourth, f32x4.mul(weight, v128.load(values, 48)));
    }
    v128.store(target + offset, first);
    v128.store(target + offset, second, 16);
    v128.store(target + offset, third, 32);
    v128.store(target + offset, fourth, 48);
  }
}
