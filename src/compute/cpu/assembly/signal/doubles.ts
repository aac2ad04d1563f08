// Float64 arithmetic on pairs. Signal kernels take one voxel at a time, two measurements a vector.

export const PAIR: usize = 16;

export function both(value: f64): v128 {
  return f64x2.splat(value);
}
export function plus(first: v128, second: v128): v128 {
  return f64x2.add(first, second);
}
export function minus(first: v128, second: v128): v128 {
  return f64x2.sub(first, second);
}
export function times(first: v128, second: v128): v128 {
  return f64x2.mul(first, second);
}
export function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** constant + slope × x. */
function line(constant: f64, slope: f64, x: v128): v128 {
  return plus(both(constant), times(both(slope), x));
}

/** Adding this leaves a whole number in a float64's lowest bits. */
const ROUNDER: f64 = 6755399441055744;

/** In place, to 1e-14. The exponent is kept within ±200, so that products of results stay finite. */
export function expAll(values: usize, bytes: usize): void {
  for (let at = values; at < values + bytes; at += PAIR) {
    const x = f64x2.pmin(f64x2.pmax(v128.load(at), both(-200)), both(200));
    const rounded = line(ROUNDER, Math.LOG2E, x);
    const r = minus(x, times(minus(rounded, both(ROUNDER)), both(Math.LN2)));
    const r2 = times(r, r);
    const r4 = times(r2, r2);
    const low = plus(plus(both(1), r), times(r2, line(1.0 / 2, 1.0 / 6, r)));
    const middle = plus(line(1.0 / 24, 1.0 / 120, r), times(r2, line(1.0 / 720, 1.0 / 5040, r)));
    const high = plus(
      line(1.0 / 40320, 1.0 / 362880, r),
      times(r2, line(1.0 / 3628800, 1.0 / 39916800, r)),
    );
    const series = plus(low, times(r4, plus(middle, times(r4, high))));
    v128.store(at, i64x2.add(series, i64x2.shl(rounded, 52)));
  }
}

/** In place, to 1e-13, for positive values. */
export function logAll(values: usize, bytes: usize): void {
  for (let at = values; at < values + bytes; at += PAIR) {
    const x = v128.load(at);
    const biased = i64x2.shr_u(times(x, both(Math.SQRT2)), 52);
    const power = i64x2.shl(biased, 52);
    const s = f64x2.div(minus(x, power), plus(x, power));
    const s2 = times(s, s);
    const s4 = times(s2, s2);
    const low = plus(line(2, 2.0 / 3, s2), times(s4, line(2.0 / 5, 2.0 / 7, s2)));
    const high = plus(line(2.0 / 9, 2.0 / 11, s2), times(s4, line(2.0 / 13, 2.0 / 15, s2)));
    const exponent = minus(v128.or(biased, both(ROUNDER)), both(ROUNDER + 1023));
    v128.store(
      at,
      plus(times(exponent, both(Math.LN2)), times(s, plus(low, times(times(s4, s4), high)))),
    );
  }
}

/** target = weights × table, for `count` weights. The table's rows, and so the target, are whole multiples of 64 bytes. */
export function combine(
  weights: usize,
  count: i32,
  table: usize,
  rowBytes: usize,
  target: usize,
): void {
  const end = weights + <usize>count * 8;
  for (let offset: usize = 0; offset < rowBytes; offset += 64) {
    let sum0 = both(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    let row = table + offset;
    let at = weights;
    do {
      const weight = v128.load64_splat(at);
      sum0 = plus(sum0, times(weight, v128.load(row)));
      sum1 = plus(sum1, times(weight, v128.load(row, 16)));
      sum2 = plus(sum2, times(weight, v128.load(row, 32)));
      sum3 = plus(sum3, times(weight, v128.load(row, 48)));
      row += rowBytes;
      at += 8;
    } while (at != end);
    v128.store(target + offset, sum0);
    v128.store(target + offset, sum1, 16);
    v128.store(target + offset, sum2, 32);
    v128.store(target + offset, sum3, 48);
  }
}

/** Where a row of a packed lower triangle starts, in bytes. */
export function rowStart(row: i32): usize {
  return <usize>(row * (row + 1)) * 4;
}

/** Solves a packed symmetric system in place. False if a pivot is not above `least`. */
export function solvePacked(matrix: usize, size: i32, vector: usize, least: f64): bool {
  // Eliminating from the last row up keeps every inner loop on adjacent numbers.
  for (let last = size - 1; last >= 0; last--) {
    const pivotRow = matrix + rowStart(last);
    const pivot = load<f64>(pivotRow + last * 8);
    if (!(pivot > least)) return false;
    const inverse = 1 / pivot;
    const known = load<f64>(vector + last * 8);
    store<f64>(pivotRow + last * 8, inverse);
    for (let row: usize = 0, entry = matrix; entry < pivotRow; row += 8) {
      const factor = load<f64>(pivotRow + row) * inverse;
      store<f64>(vector + row, load<f64>(vector + row) - factor * known);
      for (let source = pivotRow; source <= pivotRow + row; source += 8, entry += 8) {
        store<f64>(entry, load<f64>(entry) - factor * load<f64>(source));
      }
    }
  }
  for (let row: usize = 0, entry = matrix; row < <usize>size * 8; row += 8, entry += 8) {
    let sum = load<f64>(vector + row);
    for (let at = vector; at < vector + row; at += 8, entry += 8)
      sum -= load<f64>(entry) * load<f64>(at);
    store<f64>(vector + row, sum * load<f64>(entry));
  }
  return true;
}

/** `memory.copy` calls out of WebAssembly, which is slow for a few numbers. */
export function copyPairs(target: usize, source: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += PAIR) v128.store(target + at, v128.load(source + at));
}
