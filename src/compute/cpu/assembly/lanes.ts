// Arrays whose elements are vectors of four float32 lanes, one lane a location.

export const VECTOR: usize = 16;

export function dot(first: usize, second: usize, bytes: usize): v128 {
  let even = f32x4.splat(0);
  let odd = even;
  let at: usize = 0;
  for (; at + VECTOR < bytes; at += 2 * VECTOR) {
    even = f32x4.add(even, f32x4.mul(v128.load(first + at), v128.load(second + at)));
    odd = f32x4.add(odd, f32x4.mul(v128.load(first + at, 16), v128.load(second + at, 16)));
  }
  if (at < bytes) even = f32x4.add(even, f32x4.mul(v128.load(first + at), v128.load(second + at)));
  return f32x4.add(even, odd);
}

/** target -= factor × source. */
export function subtractScaled(target: usize, factor: v128, source: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const scaled = f32x4.mul(factor, v128.load(source + at));
    v128.store(target + at, f32x4.sub(v128.load(target + at), scaled));
  }
}

/** The same for two sources, in one pass. */
export function subtractTwo(
  target: usize,
  factor: v128,
  source: usize,
  otherFactor: v128,
  other: usize,
  bytes: usize,
): void {
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const sum = f32x4.add(
      f32x4.mul(factor, v128.load(source + at)),
      f32x4.mul(otherFactor, v128.load(other + at)),
    );
    v128.store(target + at, f32x4.sub(v128.load(target + at), sum));
  }
}

/** Writes the dot products of `own` with four series, `stride` apart, of which the last `4 - count` repeat. */
export function dotFour(
  own: usize,
  series: usize,
  stride: usize,
  count: i32,
  bytes: usize,
  target: usize,
): void {
  const second = series + stride * min(1, count - 1),
    third = series + stride * min(2, count - 1),
    fourth = series + stride * min(3, count - 1);
  let a = f32x4.splat(0);
  let b = a,
    c = a,
    d = a;
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const value = v128.load(own + at);
    a = f32x4.add(a, f32x4.mul(value, v128.load(series + at)));
    b = f32x4.add(b, f32x4.mul(value, v128.load(second + at)));
    c = f32x4.add(c, f32x4.mul(value, v128.load(third + at)));
    d = f32x4.add(d, f32x4.mul(value, v128.load(fourth + at)));
  }
  v128.store(target, a);
  v128.store(target, b, 16);
  v128.store(target, c, 32);
  v128.store(target, d, 48);
}

/** target = factor × source. */
export function setScaled(target: usize, factor: v128, source: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    v128.store(target + at, f32x4.mul(factor, v128.load(source + at)));
  }
}

export function multiplySeries(first: usize, second: usize, target: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += VECTOR)
    v128.store(target + at, f32x4.mul(v128.load(first + at), v128.load(second + at)));
}

/** Writes the four lanes to a map, at the four indices that start at `locations`. */
export function scatter(map: usize, locations: usize, values: v128): void {
  v128.store32_lane(map + (load<u32>(locations) << 2), values, 0);
  v128.store32_lane(map + (load<u32>(locations, 4) << 2), values, 1);
  v128.store32_lane(map + (load<u32>(locations, 8) << 2), values, 2);
  v128.store32_lane(map + (load<u32>(locations, 12) << 2), values, 3);
}
