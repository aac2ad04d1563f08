// Four images at once, one in each lane. See ../../local-linear.ts.
import { entry, factorise, solveForward } from './adaptive/algebra';
import { VECTOR } from './lanes';

/** On the slopes, so that too few or coplanar neighbours give a weighted mean. */
const RIDGE: f32 = 1e-4;

function plus(sum: v128, first: v128, second: v128): v128 {
  return f32x4.add(sum, f32x4.mul(first, second));
}

/** `members` holds pairs of addresses: a neighbour's place in a row of locations, and its terms. */
export function fitWindow(
  values: usize,
  gates: usize,
  own: usize,
  limit: v128,
  members: usize,
  end: usize,
  work: usize,
  out: usize,
  trace: usize,
): void {
  const centre = v128.load(values + own);
  const gate = v128.load(gates + own);
  let w = f32x4.splat(0);
  let x = w,
    y = w,
    z = w,
    xy = w,
    xz = w,
    yz = w,
    v = w,
    xv = w,
    yv = w,
    zv = w;
  let xx = f32x4.splat(RIDGE);
  let yy = xx,
    zz = xx;
  for (let at = members; at < end; at += 8) {
    const place = load<usize>(at);
    const terms = load<usize>(at, 4);
    const gap = f32x4.sub(v128.load(gates + place), gate);
    const weight = v128.and(v128.load32_splat(terms), f32x4.le(f32x4.mul(gap, gap), limit));
    const value = f32x4.sub(v128.load(values + place), centre);
    const dx = v128.load32_splat(terms, 4),
      dy = v128.load32_splat(terms, 8),
      dz = v128.load32_splat(terms, 12);
    const wx = f32x4.mul(weight, dx),
      wy = f32x4.mul(weight, dy),
      wz = f32x4.mul(weight, dz);
    w = f32x4.add(w, weight);
    x = f32x4.add(x, wx);
    y = f32x4.add(y, wy);
    z = f32x4.add(z, wz);
    xx = plus(xx, wx, dx);
    xy = plus(xy, wx, dy);
    xz = plus(xz, wx, dz);
    yy = plus(yy, wy, dy);
    yz = plus(yz, wy, dz);
    zz = plus(zz, wz, dz);
    v = plus(v, weight, value);
    xv = plus(xv, wx, value);
    yv = plus(yv, wy, value);
    zv = plus(zv, wz, value);
  }
  // With the level last, half a solve gives it.
  const side = work + 10 * VECTOR;
  storeFour(work, xx, xy, yy, xz);
  storeFour(work + 4 * VECTOR, yz, zz, x, y);
  storeFour(work + 8 * VECTOR, z, w, xv, yv);
  storeFour(work + 12 * VECTOR, zv, v, v, v);
  factorise(work, 4);
  solveForward(work, 4, side);
  const inverse = v128.load(entry(work, 3, 3));
  v128.store(out, plus(centre, inverse, v128.load(side, 48)));
  v128.store(trace, plus(v128.load(trace), inverse, inverse));
}

function storeFour(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, a);
  v128.store(at, b, 16);
  v128.store(at, c, 32);
  v128.store(at, d, 48);
}

/** `values`, `gates` and `out` are [location][image], with `width` bytes a location. */
export function smoothGated(
  size: i32,
  table: usize,
  bases: usize,
  offsets: usize,
  degree: i32,
  regions: usize,
  width: usize,
  values: usize,
  gates: usize,
  limits: usize,
  terms: usize,
  locations: usize,
  count: i32,
  out: usize,
  traces: usize,
  work: usize,
): void {
  const members = work + 16 * VECTOR;
  for (let done = 0; done < count; done++) {
    const location = load<i32>(locations + 4 * done);
    const base = load<i32>(bases + 4 * location);
    let end = members;
    for (let at = 0; at < degree; at++) {
      if (load<f32>(terms + 16 * at) == 0) continue;
      const other = load<i32>(table + 4 * (base + load<i32>(offsets + 4 * at)));
      if (other == size) continue;
      if (regions != 0 && load<i32>(regions + 4 * other) != load<i32>(regions + 4 * location))
        continue;
      store<usize>(end, width * other);
      store<usize>(end, terms + 16 * at, 4);
      end += 8;
    }
    for (let lane: usize = 0; lane < width; lane += VECTOR)
      fitWindow(
        values + lane,
        gates + lane,
        width * location,
        v128.load(limits + lane),
        members,
        end,
        work,
        out + width * done + lane,
        traces + lane,
      );
  }
}
