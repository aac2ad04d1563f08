import { VECTOR } from '../lanes';

/** Turns four values of each lane into the four lanes of each value. */
function storeTransposed(
  target: usize,
  first: v128,
  second: v128,
  third: v128,
  fourth: v128,
): void {
  const frontLow = f32x4.shuffle(first, second, 0, 4, 1, 5);
  const frontHigh = f32x4.shuffle(first, second, 2, 6, 3, 7);
  const backLow = f32x4.shuffle(third, fourth, 0, 4, 1, 5);
  const backHigh = f32x4.shuffle(third, fourth, 2, 6, 3, 7);
  v128.store(target, i64x2.shuffle(frontLow, backLow, 0, 2));
  v128.store(target, i64x2.shuffle(frontLow, backLow, 1, 3), 16);
  v128.store(target, i64x2.shuffle(frontHigh, backHigh, 0, 2), 32);
  v128.store(target, i64x2.shuffle(frontHigh, backHigh, 1, 3), 48);
}

/**
 * The neighbour sums, which are most of the work: `count` float32 rows, each at its own address and
 * with a weight for each lane, give one vector for each of their values. It is `multiplyTile` with
 * scattered rows.
 */
export function sumRows(
  addresses: usize,
  weights: usize,
  count: i32,
  rowBytes: usize,
  target: usize,
): void {
  const end = addresses + 4 * count;
  for (let offset: usize = 0; offset < rowBytes; offset += 32, target += 8 * VECTOR) {
    let front0 = f32x4.splat(0);
    let back0 = front0,
      front1 = front0,
      back1 = front0,
      front2 = front0,
      back2 = front0,
      front3 = front0,
      back3 = front0;
    let lanes = weights;
    let at = addresses;
    do {
      const row = load<u32>(at) + offset;
      const front = v128.load(row);
      const back = v128.load(row, 16);
      const weight0 = v128.load32_splat(lanes);
      front0 = f32x4.add(front0, f32x4.mul(front, weight0));
      back0 = f32x4.add(back0, f32x4.mul(back, weight0));
      const weight1 = v128.load32_splat(lanes, 4);
      front1 = f32x4.add(front1, f32x4.mul(front, weight1));
      back1 = f32x4.add(back1, f32x4.mul(back, weight1));
      const weight2 = v128.load32_splat(lanes, 8);
      front2 = f32x4.add(front2, f32x4.mul(front, weight2));
      back2 = f32x4.add(back2, f32x4.mul(back, weight2));
      const weight3 = v128.load32_splat(lanes, 12);
      front3 = f32x4.add(front3, f32x4.mul(front, weight3));
      back3 = f32x4.add(back3, f32x4.mul(back, weight3));
      lanes += VECTOR;
      at += 4;
    } while (at != end);
    storeTransposed(target, front0, front1, front2, front3);
    storeTransposed(target + 4 * VECTOR, back0, back1, back2, back3);
  }
}
