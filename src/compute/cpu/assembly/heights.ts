// Reads the tables of ../../height-table.ts, and repeats its constants.

const INTERVALS: f32 = 4096;
const MIDPOINT: f32 = 4;
const RUNGS_PER_OCTAVE: f32 = 4;
const ROW_BYTES = 4097 * 4;

/** The z of four statistics. Lane k reads the row that starts `rows[k]` bytes into `table`. */
export function interpolate(table: usize, rows: v128, statistics: v128): v128 {
  const sizes = f32x4.abs(statistics);
  const shares = f32x4.div(sizes, f32x4.add(sizes, f32x4.splat(MIDPOINT)));
  const places = f32x4.mul(shares, f32x4.splat(INTERVALS));
  const entries = i32x4.min_s(i32x4.trunc_sat_f32x4_s(places), i32x4.splat(<i32>INTERVALS - 1));
  const offsets = i32x4.add(rows, i32x4.shl(entries, 2));
  let front = v128.load64_zero(table + i32x4.extract_lane(offsets, 0));
  front = v128.load64_lane(table + i32x4.extract_lane(offsets, 1), front, 1);
  let back = v128.load64_zero(table + i32x4.extract_lane(offsets, 2));
  back = v128.load64_lane(table + i32x4.extract_lane(offsets, 3), back, 1);
  const below = f32x4.shuffle(front, back, 0, 2, 4, 6);
  const above = f32x4.shuffle(front, back, 1, 3, 5, 7);
  const fractions = f32x4.sub(places, f32x4.convert_i32x4_s(entries));
  const heights = f32x4.add(below, f32x4.mul(fractions, f32x4.sub(above, below)));
  return v128.xor(heights, v128.xor(statistics, sizes));
}

/** The same, where each lane has its own degrees of freedom: a cubic through four rows. */
export function interpolateLadder(ladder: usize, dfs: v128, statistics: v128): v128 {
  const octaves = f32x4(
    Mathf.log2(f32x4.extract_lane(dfs, 0)),
    Mathf.log2(f32x4.extract_lane(dfs, 1)),
    Mathf.log2(f32x4.extract_lane(dfs, 2)),
    Mathf.log2(f32x4.extract_lane(dfs, 3)),
  );
  const places = f32x4.mul(octaves, f32x4.splat(RUNGS_PER_OCTAVE));
  const rungs = i32x4.trunc_sat_f32x4_s(places);
  const rows = i32x4.mul(rungs, i32x4.splat(ROW_BYTES));
  const fractions = f32x4.sub(places, f32x4.convert_i32x4_s(rungs));
  let heights = f32x4.splat(0);
  for (let node = -1; node <= 2; node++) {
    let term = interpolate(ladder + (node + 1) * ROW_BYTES, rows, statistics);
    for (let other = -1; other <= 2; other++) {
      if (other == node) continue;
      const gap = f32x4.sub(fractions, f32x4.splat(<f32>other));
      term = f32x4.mul(term, f32x4.div(gap, f32x4.splat(<f32>(node - other))));
    }
    heights = f32x4.add(heights, term);
  }
  return heights;
}
