// The sandwich of least squares with one response and one row a subject. Its meat is the squared
// residuals times products of columns, which every location shares.
import { VECTOR } from '../lanes';
import { factorise } from './algebra';
import {
  basis,
  columns,
  compared,
  hasSlopes,
  reserve,
  responses,
  rows,
  seriesBytes,
  subjectCount,
} from './model';

/** As many sums as stay in registers, and the triangle of four columns. */
const BLOCK = 10;

export let isPlain = false;
/** [block][row][pair], with the pairs in a factor's order. */
let products: usize = 0;
let sums: usize = 0;

export function tabulateProducts(): void {
  isPlain = responses == 1 && !hasSlopes && subjectCount == rows;
  if (!isPlain) return;
  const room = ((compared * (compared + 1)) >> 1) + BLOCK;
  products = reserve(4 * room * rows);
  sums = reserve(VECTOR * room);
  memory.fill(products, 0, 4 * room * rows);
  const last = basis + seriesBytes * (columns - 1);
  for (let first = 0, pair = 0; first < compared; first++) {
    for (let second = 0; second <= first; second++, pair++) {
      const start = products + 4 * (BLOCK * rows * (pair / BLOCK) + (pair % BLOCK));
      for (let row = 0; row < rows; row++) {
        const own = last + VECTOR * row;
        store<f32>(
          start + 4 * BLOCK * row,
          load<f32>(own - seriesBytes * first) * load<f32>(own - seriesBytes * second),
        );
      }
    }
  }
}

function added(sum: v128, square: v128, product: v128): v128 {
  return f32x4.add(sum, f32x4.mul(square, product));
}

function sumBlock(residuals: usize, table: usize, target: usize): void {
  let a = f32x4.splat(0);
  let b = a,
    c = a,
    d = a,
    e = a,
    f = a,
    g = a,
    h = a,
    i = a,
    j = a;
  for (let at = residuals, end = at + VECTOR * rows; at < end; at += VECTOR, table += 4 * BLOCK) {
    const square = f32x4.mul(v128.load(at), v128.load(at));
    a = added(a, square, v128.load32_splat(table));
    b = added(b, square, v128.load32_splat(table, 4));
    c = added(c, square, v128.load32_splat(table, 8));
    d = added(d, square, v128.load32_splat(table, 12));
    e = added(e, square, v128.load32_splat(table, 16));
    f = added(f, square, v128.load32_splat(table, 20));
    g = added(g, square, v128.load32_splat(table, 24));
    h = added(h, square, v128.load32_splat(table, 28));
    i = added(i, square, v128.load32_splat(table, 32));
    j = added(j, square, v128.load32_splat(table, 36));
  }
  v128.store(target, a);
  v128.store(target, b, 16);
  v128.store(target, c, 32);
  v128.store(target, d, 48);
  v128.store(target, e, 64);
  v128.store(target, f, 80);
  v128.store(target, g, 96);
  v128.store(target, h, 112);
  v128.store(target, i, 128);
  v128.store(target, j, 144);
}

/** Writes the factor of the last `count` parameters' covariance. `root` is 1 / √(the sum of weights). */
export function factorPlain(residuals: usize, root: v128, count: i32, target: usize): void {
  const pairs = (count * (count + 1)) >> 1;
  for (let pair = 0; pair < pairs; pair += BLOCK)
    sumBlock(residuals, products + 4 * rows * pair, sums + VECTOR * pair);
  const inverse = f32x4.mul(root, root);
  for (let at: usize = 0; at < VECTOR * pairs; at += VECTOR)
    v128.store(target + at, f32x4.mul(f32x4.mul(v128.load(sums + at), inverse), inverse));
  factorise(target, count);
}
