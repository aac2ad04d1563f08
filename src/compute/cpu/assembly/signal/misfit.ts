// Resamples the goodness-of-fit statistics, eight draws at a time. See ../../../signal/misfit.ts.
import { VECTOR } from '../lanes';
import { multiplyTile } from '../product';
import { TILE } from './singles';

export function sumOfSquares(series: usize, count: i32): v128 {
  let sum = f32x4.splat(0);
  for (let at = series; at < series + count * TILE; at += TILE)
    sum = f32x4.add(sum, f32x4.mul(v128.load(at), v128.load(at)));
  return sum;
}

/** `order` holds a byte offset and a mask for each place. */
export function widestPartialSum(residuals: usize, order: usize, count: i32): v128 {
  let sum = f32x4.splat(0);
  let widest = sum;
  for (let at = order; at < order + count * 8; at += 8) {
    sum = f32x4.add(sum, v128.load(residuals + load<u32>(at)));
    widest = f32x4.pmax(widest, v128.and(sum, v128.load32_splat(at, 4)));
  }
  return widest;
}

function record(statistics: v128, observed: usize, count: usize, maxima: usize): void {
  const reached = i32x4.bitmask(f32x4.ge(statistics, v128.load32_splat(observed)));
  store<f32>(count, load<f32>(count) + <f32>popcnt(reached));
  v128.store(maxima, f32x4.pmax(v128.load(maxima), statistics));
}

/** A voxel is its observed statistics, amplitudes, order, influence and sensitivities. */
export function resampleMisfitVoxel(
  voxel: usize,
  measurements: i32,
  parameters: i32,
  multipliers: usize,
  tiles: i32,
  cramerFactor: usize,
  studentised: bool,
  scratch: usize,
  counts: usize,
  maxima: usize,
): void {
  const shiftGroups = (parameters + 3) >> 2;
  const amplitudes = voxel + VECTOR;
  const order = amplitudes + measurements * 8;
  const influence = order + measurements * 8;
  const sensitivities = influence + shiftGroups * measurements * VECTOR;
  const seriesBytes = TILE * measurements;
  const residuals = scratch + shiftGroups * 4 * TILE;
  const projections = residuals + 2 * seriesBytes + 4 * TILE;
  const testBytes = tiles * TILE;
  for (let tile = 0; tile < tiles; tile++, multipliers += seriesBytes, maxima += TILE) {
    multiplyTile(multipliers, measurements, influence, shiftGroups, scratch);
    multiplyTile(scratch, parameters, sensitivities, (measurements + 1) >> 1, residuals);
    for (let kind = 0; kind < 2; kind++) {
      const own = residuals + kind * seriesBytes;
      for (let at: usize = 0; at < seriesBytes; at += VECTOR) {
        const amplitude = v128.load32_splat(amplitudes + (kind * measurements + (at >> 5)) * 4);
        v128.store(
          own + at,
          f32x4.add(v128.load(own + at), f32x4.mul(amplitude, v128.load(multipliers + at))),
        );
      }
      // The factor is triangular, so each group of columns starts further down.
      for (let first = 0, columns = cramerFactor; first < measurements; first += 4) {
        multiplyTile(
          own + first * TILE,
          measurements - first,
          columns,
          1,
          projections + first * TILE,
        );
        columns += (measurements - first) * VECTOR;
      }
      for (let half: usize = 0; half < TILE; half += VECTOR) {
        const length = studentised
          ? f32x4.pmax(sumOfSquares(residuals + half, measurements), f32x4.splat(1e-20))
          : f32x4.splat(1);
        const kolmogorov = f32x4.div(
          widestPartialSum(own + half, order, measurements),
          f32x4.sqrt(length),
        );
        const cramer = f32x4.div(sumOfSquares(projections + half, measurements), length);
        record(kolmogorov, voxel + kind * 4, counts + kind * 4, maxima + kind * testBytes + half);
        record(
          cramer,
          voxel + 8 + kind * 4,
          counts + 8 + kind * 4,
          maxima + (2 + kind) * testBytes + half,
        );
      }
    }
  }
}
