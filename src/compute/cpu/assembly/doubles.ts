// Float64 matrix products. Strides are in bytes. A tile that overhangs repeats the last row.

function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

function addTotal(at: usize, pair: v128): void {
  store<f64>(at, load<f64>(at) + total(pair));
}

/** out[l][r] += left[l] · right[r], over an even `length`. `out` has room for whole tiles of 2 × 4. */
export function addDots(
  left: usize,
  lefts: i32,
  leftStride: usize,
  right: usize,
  rights: i32,
  rightStride: usize,
  length: i32,
  out: usize,
  outStride: usize,
  isLower: bool,
): void {
  for (let r = 0; r < rights; r += 4) {
    const a = right + r * rightStride;
    const b = right + min(r + 1, rights - 1) * rightStride;
    const c = right + min(r + 2, rights - 1) * rightStride;
    const d = right + min(r + 3, rights - 1) * rightStride;
    for (let l = isLower ? r : 0; l < lefts; l += 2) {
      const upper = left + l * leftStride;
      const lower = left + min(l + 1, lefts - 1) * leftStride;
      let ua = f64x2.splat(0);
      let ub = ua,
        uc = ua,
        ud = ua,
        la = ua,
        lb = ua,
        lc = ua,
        ld = ua;
      for (let at: usize = 0; at < <usize>(8 * length); at += 16) {
        const u = v128.load(upper + at);
        const w = v128.load(lower + at);
        let value = v128.load(a + at);
        ua = f64x2.add(ua, f64x2.mul(u, value));
        la = f64x2.add(la, f64x2.mul(w, value));
        value = v128.load(b + at);
        ub = f64x2.add(ub, f64x2.mul(u, value));
        lb = f64x2.add(lb, f64x2.mul(w, value));
        value = v128.load(c + at);
        uc = f64x2.add(uc, f64x2.mul(u, value));
        lc = f64x2.add(lc, f64x2.mul(w, value));
        value = v128.load(d + at);
        ud = f64x2.add(ud, f64x2.mul(u, value));
        ld = f64x2.add(ld, f64x2.mul(w, value));
      }
      const first = out + l * outStride + 8 * r;
      addTotal(first, ua);
      addTotal(first + 8, ub);
      addTotal(first + 16, uc);
      addTotal(first + 24, ud);
      addTotal(first + outStride, la);
      addTotal(first + outStride + 8, lb);
      addTotal(first + outStride + 16, lc);
      addTotal(first + outStride + 24, ld);
    }
  }
}

/** out[l] = Σ weights[l][r] × rows[r], over a `length` that is a multiple of 8. */
export function combineRows(
  weights: usize,
  count: i32,
  rows: usize,
  rowCount: i32,
  rowStride: usize,
  length: i32,
  out: usize,
  outStride: usize,
): void {
  for (let at: usize = 0; at < <usize>(8 * length); at += 64) {
    for (let l = 0; l < count; l += 2) {
      const next = min(l + 1, count - 1);
      const upper = weights + 8 * l * rowCount;
      const lower = weights + 8 * next * rowCount;
      let ua = f64x2.splat(0);
      let ub = ua,
        uc = ua,
        ud = ua,
        la = ua,
        lb = ua,
        lc = ua,
        ld = ua;
      for (let r = 0, row = rows + at; r < rowCount; r++, row += rowStride) {
        const u = v128.load64_splat(upper + 8 * r);
        const w = v128.load64_splat(lower + 8 * r);
        let value = v128.load(row);
        ua = f64x2.add(ua, f64x2.mul(u, value));
        la = f64x2.add(la, f64x2.mul(w, value));
        value = v128.load(row, 16);
        ub = f64x2.add(ub, f64x2.mul(u, value));
        lb = f64x2.add(lb, f64x2.mul(w, value));
        value = v128.load(row, 32);
        uc = f64x2.add(uc, f64x2.mul(u, value));
        lc = f64x2.add(lc, f64x2.mul(w, value));
        value = v128.load(row, 48);
        ud = f64x2.add(ud, f64x2.mul(u, value));
        ld = f64x2.add(ld, f64x2.mul(w, value));
      }
      storeEight(out + l * outStride + at, ua, ub, uc, ud);
      storeEight(out + next * outStride + at, la, lb, lc, ld);
    }
  }
}

function storeEight(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, a);
  v128.store(at, b, 16);
  v128.store(at, c, 32);
  v128.store(at, d, 48);
}

/** One tridiagonal system for each place in a plane, with -`coupling` beside the diagonal. `pivots` holds reciprocals. */
export function solveAcrossPlanes(
  values: usize,
  pivots: usize,
  plane: i32,
  planes: i32,
  coupling: f64,
): void {
  const step: usize = 8 * plane;
  const end = step * planes;
  for (let at: usize = 0; at < end; at += 8) {
    const before = at < step ? 0 : load<f64>(values + at - step);
    store<f64>(values + at, (load<f64>(values + at) + coupling * before) * load<f64>(pivots + at));
  }
  for (let at = end - step; at > 0;) {
    at -= 8;
    store<f64>(
      values + at,
      load<f64>(values + at) + coupling * load<f64>(pivots + at) * load<f64>(values + at + step),
    );
  }
}
