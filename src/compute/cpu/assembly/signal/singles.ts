// Float32 arithmetic on tiles of eight voxels, laid out as `multiplyTile` reads them.
import { VECTOR } from '../lanes';

/** One quantity of eight voxels, or of eight draws. */
export const TILE: usize = 32;

export function all(value: f32): v128 {
  return f32x4.splat(value);
}

/** constant + slope × x. */
function line(constant: f32, slope: f32, x: v128): v128 {
  return f32x4.add(all(constant), f32x4.mul(all(slope), x));
}

/** 2^x to float32's own precision, for x within ±115. */
export function powerOfTwo(x: v128): v128 {
  const rounded = f32x4.add(x, all(12582912));
  const r = f32x4.sub(x, f32x4.nearest(x));
  const r2 = f32x4.mul(r, r);
  const high = f32x4.add(line(9.618129e-3, 1.3395279e-3, r), f32x4.mul(r2, all(1.5403531e-4)));
  const series = f32x4.add(
    line(1, 0.69314718, r),
    f32x4.mul(r2, f32x4.add(line(0.24022651, 5.5503269e-2, r), f32x4.mul(r2, high))),
  );
  return i32x4.add(series, i32x4.shl(rounded, 23));
}

export function expTiles(source: usize, bytes: usize, target: usize): void {
  for (let at: usize = 0; at < bytes; at += VECTOR)
    v128.store(
      target + at,
      inline.always(powerOfTwo(f32x4.mul(v128.load(source + at), all(Mathf.LOG2E)))),
    );
}

export function logTiles(source: usize, bytes: usize, target: usize): void {
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const x = v128.load(source + at);
    const biased = i32x4.shr_u(f32x4.mul(x, all(Mathf.SQRT2)), 23);
    const power = i32x4.shl(biased, 23);
    const s = f32x4.div(f32x4.sub(x, power), f32x4.add(x, power));
    const s2 = f32x4.mul(s, s);
    const series = f32x4.add(
      line(2, 2.0 / 3, s2),
      f32x4.mul(f32x4.mul(s2, s2), line(2.0 / 5, 2.0 / 7, s2)),
    );
    const exponent = f32x4.convert_i32x4_s(i32x4.sub(biased, i32x4.splat(127)));
    v128.store(target + at, f32x4.add(f32x4.mul(exponent, all(Mathf.LN2)), f32x4.mul(s, series)));
  }
}

/** `solvePacked` for half a tile. Marks the lanes whose pivots are all above `least`. */
export function solveLanes(matrix: usize, size: i32, vector: usize, least: v128): v128 {
  let isSound = i32x4.splat(-1);
  for (let last = size - 1; last >= 0; last--) {
    const pivotRow = matrix + ((last * (last + 1)) >> 1) * TILE;
    const pivot = v128.load(pivotRow + last * TILE);
    const inverse = f32x4.div(all(1), pivot);
    const known = v128.load(vector + last * TILE);
    isSound = v128.and(isSound, f32x4.gt(pivot, least));
    v128.store(pivotRow + last * TILE, inverse);
    for (let row: usize = 0, entry = matrix; entry < pivotRow; row += TILE) {
      const factor = f32x4.mul(v128.load(pivotRow + row), inverse);
      v128.store(vector + row, f32x4.sub(v128.load(vector + row), f32x4.mul(factor, known)));
      for (let source = pivotRow; source <= pivotRow + row; source += TILE, entry += TILE) {
        v128.store(entry, f32x4.sub(v128.load(entry), f32x4.mul(factor, v128.load(source))));
      }
    }
  }
  for (let row: usize = 0, entry = matrix; row < TILE * size; row += TILE, entry += TILE) {
    let sum = v128.load(vector + row);
    for (let at = vector; at < vector + row; at += TILE, entry += TILE)
      sum = f32x4.sub(sum, f32x4.mul(v128.load(entry), v128.load(at)));
    v128.store(vector + row, f32x4.mul(sum, v128.load(entry)));
  }
  return isSound;
}
