// See ../../multiplier-model.ts. The lanes are draws.
import { VECTOR } from './lanes';
import { multiplyTile } from './product';

/** The bytes between a location's products, which come eight draws at a time. */
const COLUMN: usize = 32;

/** Eliminates one response after another, which overwrites the tested products. */
function statistic(
  products: usize,
  responses: i32,
  tested: i32,
  fitted: i32,
  leastPivot: v128,
  matrix: usize,
): v128 {
  const rowBytes = responses * COLUMN;
  const testedEnd = products + tested * rowBytes;
  const fittedEnd = testedEnd + fitted * rowBytes;
  for (let row = 0; row < responses; row++) {
    for (let column = 0; column <= row; column++) {
      let entry = f32x4.splat(row == column ? 1 : 0);
      for (let at = testedEnd; at < fittedEnd; at += rowBytes)
        entry = f32x4.sub(
          entry,
          f32x4.mul(v128.load(at + row * COLUMN), v128.load(at + column * COLUMN)),
        );
      v128.store(matrix + (row * responses + column) * VECTOR, entry);
    }
  }
  let total = f32x4.splat(0);
  for (let own = 0; own < responses; own++) {
    const pivot = f32x4.pmax(v128.load(matrix + own * (responses + 1) * VECTOR), leastPivot);
    let squares = f32x4.splat(0);
    for (let at = products + own * COLUMN; at < testedEnd; at += rowBytes)
      squares = f32x4.add(squares, f32x4.mul(v128.load(at), v128.load(at)));
    total = f32x4.add(total, f32x4.div(squares, pivot));
    for (let row = own + 1; row < responses; row++) {
      const line = matrix + row * responses * VECTOR;
      const factor = f32x4.div(v128.load(line + own * VECTOR), pivot);
      for (let column = own + 1; column <= row; column++) {
        const taken = f32x4.mul(factor, v128.load(matrix + (column * responses + own) * VECTOR));
        v128.store(line + column * VECTOR, f32x4.sub(v128.load(line + column * VECTOR), taken));
      }
      for (let at = products; at < testedEnd; at += rowBytes) {
        const taken = f32x4.mul(factor, v128.load(at + own * COLUMN));
        v128.store(at + row * COLUMN, f32x4.sub(v128.load(at + row * COLUMN), taken));
      }
    }
  }
  return total;
}

/** `limits` holds each location's weight and bar. `counts` must start at 0. */
export function multiplierStatistics(
  multipliers: usize,
  draws: i32,
  units: i32,
  responses: i32,
  tested: i32,
  fitted: i32,
  leastPivot: f32,
  locations: i32,
  loadings: usize,
  limits: usize,
  scratch: usize,
  sums: usize,
  maxima: usize,
  counts: usize,
): void {
  const columns = (tested + fitted) * responses;
  const products = scratch + responses * responses * VECTOR;
  for (let draw = 0; draw < draws; draw += 4) {
    if (draw % 8 == 0)
      multiplyTile(
        multipliers + <usize>draw * units * 4,
        units,
        loadings,
        (locations * columns + 3) >> 2,
        products,
      );
    const realLanes = (1 << min(4, draws - draw)) - 1;
    let sum = f32x4.splat(0);
    let greatest = sum;
    for (let location = 0; location < locations; location++) {
      const own = products + location * columns * COLUMN + (draw % 8) * 4;
      const value = statistic(own, responses, tested, fitted, f32x4.splat(leastPivot), scratch);
      sum = f32x4.add(sum, f32x4.mul(value, v128.load32_splat(limits + 8 * location)));
      greatest = f32x4.pmax(greatest, value);
      const reached = i32x4.bitmask(f32x4.ge(value, v128.load32_splat(limits + 8 * location, 4)));
      store<f32>(
        counts + 4 * location,
        load<f32>(counts + 4 * location) + <f32>popcnt(reached & realLanes),
      );
    }
    v128.store(sums + 4 * draw, sum);
    v128.store(maxima + 4 * draw, greatest);
  }
}
