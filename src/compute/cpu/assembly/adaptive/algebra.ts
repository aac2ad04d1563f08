// Small systems, one in each lane. Lower triangles are packed, and a factor holds its diagonal inverted.
import { VECTOR } from '../lanes';
import { parameters, side } from './model';

// This repeats ../../../adaptive-model.ts.
const LEAST_PIVOT_SHARE: f32 = 1e-6;

export function entry(matrix: usize, row: i32, column: i32): usize {
  return matrix + VECTOR * (((row * (row + 1)) >> 1) + column);
}

/** start - the sum of products of `count` adjacent vectors. */
function remainder(start: v128, first: usize, second: usize, count: i32): v128 {
  for (let at: usize = 0; at < VECTOR * count; at += VECTOR)
    start = f32x4.sub(start, f32x4.mul(v128.load(first + at), v128.load(second + at)));
  return start;
}

export function factorise(matrix: usize, count: i32): void {
  for (let row = 0; row < count; row++) {
    const own = entry(matrix, row, 0);
    for (let column = 0; column < row; column++) {
      const left = remainder(
        v128.load(own + VECTOR * column),
        own,
        entry(matrix, column, 0),
        column,
      );
      v128.store(own + VECTOR * column, f32x4.mul(left, v128.load(entry(matrix, column, column))));
    }
    const diagonal = v128.load(own + VECTOR * row);
    const least = f32x4.add(
      f32x4.mul(diagonal, f32x4.splat(LEAST_PIVOT_SHARE)),
      f32x4.splat(1e-24),
    );
    v128.store(
      own + VECTOR * row,
      f32x4.div(f32x4.splat(1), f32x4.sqrt(f32x4.pmax(least, remainder(diagonal, own, own, row)))),
    );
  }
}

export function solveForward(factor: usize, count: i32, vector: usize): void {
  for (let row = 0; row < count; row++) {
    const left = remainder(v128.load(vector + VECTOR * row), entry(factor, row, 0), vector, row);
    v128.store(vector + VECTOR * row, f32x4.mul(left, v128.load(entry(factor, row, row))));
  }
}

/** Half of a solve with the information, whose block has this factor. */
export function whiten(factor: usize, vector: usize): void {
  for (let first = 0; first < parameters; first += side)
    solveForward(factor, side, vector + VECTOR * first);
}

/** The other half. */
export function unwhiten(factor: usize, vector: usize): void {
  for (const end = vector + VECTOR * parameters; vector < end; vector += VECTOR * side) {
    for (let row = side - 1; row >= 0; row--) {
      const value = f32x4.mul(v128.load(vector + VECTOR * row), v128.load(entry(factor, row, row)));
      v128.store(vector + VECTOR * row, value);
      for (let column = 0; column < row; column++) {
        const at = vector + VECTOR * column;
        v128.store(
          at,
          f32x4.sub(v128.load(at), f32x4.mul(value, v128.load(entry(factor, row, column)))),
        );
      }
    }
  }
}

/** target += weight × a location's information × vector. */
export function addInformed(target: usize, weight: v128, information: usize, vector: usize): void {
  for (let first = 0; first < parameters; first += side, vector += VECTOR * side) {
    for (let row = 0, at = information; row < side; row++, target += VECTOR) {
      let sum = f32x4.splat(0);
      for (let column = 0; column < side; column++, at += 4)
        sum = f32x4.add(sum, f32x4.mul(v128.load32_splat(at), v128.load(vector + VECTOR * column)));
      v128.store(target, f32x4.add(v128.load(target), f32x4.mul(weight, sum)));
    }
  }
}

export function clear(vector: usize, count: i32): void {
  for (let at = vector; at < vector + VECTOR * count; at += VECTOR) v128.store(at, f32x4.splat(0));
}
