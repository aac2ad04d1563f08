import { VECTOR } from './lanes';

/** The greatest height, or absolute height. Maps are padded with NaN to whole vectors. */
export function peakHeight(map: usize, size: i32, twoSided: bool): f32 {
  const keptBits = i32x4.splat(twoSided ? 0x7fffffff : -1);
  let peaks = f32x4.splat(-Infinity);
  for (let at = map, end = map + size * 4; at < end; at += VECTOR) {
    peaks = f32x4.pmax(peaks, v128.and(v128.load(at), keptBits));
  }
  peaks = f32x4.pmax(peaks, f32x4.shuffle(peaks, peaks, 2, 3, 0, 1));
  return max(f32x4.extract_lane(peaks, 0), f32x4.extract_lane(peaks, 1));
}

/** The largest size or mass among clusters where sign × height is above `threshold`. */
export function clusterMaximum(
  map: usize,
  sign: f32,
  size: i32,
  neighbours: usize,
  degree: i32,
  areas: usize,
  threshold: f64,
  byMass: bool,
  scratch: usize,
): f64 {
  const stack = scratch;
  const visited = stack + size * 4;
  memory.fill(visited, 0, size);
  store<u8>(visited + size, 1);
  let largest: f64 = 0;
  for (let seed = 0; seed < size; seed++) {
    if (!(sign * load<f32>(map + seed * 4) > threshold) || load<u8>(visited + seed)) continue;
    let total: f64 = 0;
    store<u8>(visited + seed, 1);
    store<i32>(stack, seed);
    for (let top = stack + 4; top != stack;) {
      top -= 4;
      const location = load<i32>(top);
      const area = areas ? load<f64>(areas + location * 8) : 1;
      total += byMass ? area * <f64>(sign * load<f32>(map + location * 4)) : area;
      for (let side = 0; side < degree; side++) {
        const next = load<i32>(neighbours + (location * degree + side) * 4);
        if (load<u8>(visited + next) || !(sign * load<f32>(map + next * 4) > threshold)) continue;
        store<u8>(visited + next, 1);
        store<i32>(top, next);
        top += 4;
      }
    }
    largest = max(largest, total);
  }
  return largest;
}
