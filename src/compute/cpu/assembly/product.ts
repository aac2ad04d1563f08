/**
 * One tile of a matrix product: 8 locations by `groups` × 4 columns. `data` is [observation][8],
 * `weights` is [group][observation][4] and `products` is [column][8]. Eight sums and their operands
 * just fill the sixteen vector registers of x86-64; a larger tile spills and is slower.
 */
export function multiplyTile(
  data: usize,
  observations: i32,
  weights: usize,
  groups: i32,
  products: usize,
): void {
  const end = data + <usize>observations * 32;
  for (let group = 0; group < groups; group++, products += 128) {
    let front0 = f32x4.splat(0);
    let front1 = front0;
    let front2 = front0;
    let front3 = front0;
    let back0 = front0;
    let back1 = front0;
    let back2 = front0;
    let back3 = front0;
    let at = data;
    do {
      const front = v128.load(at);
      const back = v128.load(at, 16);
      let weight = v128.load32_splat(weights);
      front0 = f32x4.add(front0, f32x4.mul(front, weight));
      back0 = f32x4.add(back0, f32x4.mul(back, weight));
      weight = v128.load32_splat(weights, 4);
      front1 = f32x4.add(front1, f32x4.mul(front, weight));
      back1 = f32x4.add(back1, f32x4.mul(back, weight));
      weight = v128.load32_splat(weights, 8);
      front2 = f32x4.add(front2, f32x4.mul(front, weight));
      back2 = f32x4.add(back2, f32x4.mul(back, weight));
      weight = v128.load32_splat(weights, 12);
      front3 = f32x4.add(front3, f32x4.mul(front, weight));
      back3 = f32x4.add(back3, f32x4.mul(back, weight));
      weights += 16;
      at += 32;
    } while (at != end);
    v128.store(products, front0);
    v128.store(products, back0, 16);
    v128.store(products, front1, 32);
    v128.store(products, back1, 48);
    v128.store(products, front2, 64);
    v128.store(products, back2, 80);
    v128.store(products, front3, 96);
    v128.store(products, back3, 112);
  }
}
