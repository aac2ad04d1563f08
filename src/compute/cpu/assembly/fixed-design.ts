import { interpolate } from './heights';
import { VECTOR, scatter } from './lanes';
import { multiplyTile } from './product';

/**
 * The heights of a batch of shuffles where all locations share a design. Residuals have length 1,
 * so what the projections leave is the residual sum of squares. With `maps` 0 only each shuffle's
 * greatest height in each lane is kept, in `peaks`. With `table` 0 heights are t itself.
 */
export function fixedHeights(
  data: usize,
  locations: usize,
  tiles: i32,
  observations: i32,
  weights: usize,
  shuffles: i32,
  columns: i32,
  tested: i32,
  isT: bool,
  twoSided: bool,
  df: f32,
  rssFloor: f32,
  table: usize,
  products: usize,
  maps: usize,
  mapBytes: usize,
  peaks: usize,
  isFirstBlock: bool,
  isLastBlock: bool,
): void {
  const zero = f32x4.splat(0);
  const peaksEnd = peaks + shuffles * VECTOR;
  for (let at = peaks; isFirstBlock && at < peaksEnd; at += VECTOR)
    v128.store(at, f32x4.splat(-Infinity));

  for (let tile = 0; tile < tiles; tile++, data += observations * 32, locations += 32) {
    multiplyTile(data, observations, weights, (shuffles * columns + 3) >> 2, products);
    for (let half: usize = 0; half < 32; half += VECTOR) {
      let at = products + half;
      for (let shuffle = 0; shuffle < shuffles; shuffle++) {
        let rss = f32x4.splat(1);
        let explained = zero;
        let projection = zero;
        for (let left = columns; left > 0; left--, at += 32) {
          projection = v128.load(at);
          const square = f32x4.mul(projection, projection);
          rss = f32x4.sub(rss, square);
          if (left <= tested) explained = f32x4.add(explained, square);
        }
        const error = f32x4.mul(
          f32x4.pmax(rss, f32x4.splat(rssFloor)),
          f32x4.splat(<f32>tested / df),
        );
        let statistic = f32x4.sqrt(f32x4.div(explained, error));
        if (isT && (maps != 0 || !twoSided)) {
          statistic = v128.or(statistic, v128.and(projection, f32x4.splat(-0.0)));
        }
        if (maps == 0) {
          const peak = peaks + shuffle * VECTOR;
          v128.store(peak, f32x4.pmax(v128.load(peak), statistic));
        } else {
          if (table != 0) statistic = interpolate(table, zero, statistic);
          scatter(maps + shuffle * mapBytes, locations + half, statistic);
        }
      }
    }
  }
  if (maps != 0 || table == 0 || !isLastBlock) return;
  for (let at = peaks; at < peaksEnd; at += VECTOR) {
    v128.store(at, interpolate(table, zero, v128.load(at)));
  }
}
