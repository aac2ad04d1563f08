// The product of shuffled designs with residuals, its statistic, and the maximum or the map.
// An invocation takes four shuffles at four locations (a quad) at a time. The projections are never
// written: residuals have length 1, so what they leave of it is the residual sum of squares.

struct Call {
  quads: u32,
  shuffleGroups: u32,
  // Each is QUADS_EACH quads for every invocation of a workgroup.
  strips: u32,
}

/// [observation][quad]
@group(0) @binding(0) var<storage> residuals: array<vec4f>;
/// [group of four shuffles][observation][column]
@group(0) @binding(1) var<storage> weights: array<vec4f>;
/// A row of ../../height-table.ts, if HAS_TABLE.
@group(0) @binding(2) var<storage> table: array<f32>;
/// [shuffle][location]; or if PEAKS_ONLY, [shuffle][strip][invocation].
@group(0) @binding(3) var<storage, read_write> heights: array<f32>;
@group(1) @binding(0) var<uniform> call: Call;

/// t or √F. Column s is shuffle s.
fn statisticsAt(quad: u32, shuffleGroup: u32) -> mat4x4f {
  var fitted: mat4x4f;
  var explained: mat4x4f;
  var last: mat4x4f;
  for (var first = 0u; first < COLUMNS; first += COLUMNS_AT_ONCE) {
    var projections = array<mat4x4f, COLUMNS_AT_ONCE>();
    for (var observation = 0u; observation < OBSERVATIONS; observation++) {
      let values = residuals[observation * call.quads + quad];
      let start = (shuffleGroup * OBSERVATIONS + observation) * COLUMNS + first;
      for (var column = 0u; column < COLUMNS_AT_ONCE; column++) {
        projections[column] += outer(values, weights[start + column]);
      }
    }
    for (var column = 0u; column < COLUMNS_AT_ONCE; column++) {
      last = projections[column];
      let squares = mat4x4f(last[0] * last[0], last[1] * last[1], last[2] * last[2], last[3] * last[3]);
      fitted += squares;
      if (first + column >= COLUMNS - TESTED) { explained += squares; }
    }
  }
  var statistics: mat4x4f;
  for (var shuffle = 0u; shuffle < 4; shuffle++) {
    let error = max(1 - fitted[shuffle], vec4f(RSS_FLOOR)) * (f32(TESTED) / DF);
    let effect = select(sqrt(explained[shuffle]), last[shuffle], IS_T);
    statistics[shuffle] = effect * inverseSqrt(error);
  }
  return statistics;
}

fn heightOf(statistic: f32) -> f32 {
  if (!HAS_TABLE) { return statistic; }
  let size = abs(statistic);
  let place = size / (size + TABLE_MIDPOINT) * TABLE_INTERVALS;
  let entry = min(u32(place), TABLE_INTERVALS - 1);
  return sign(statistic) * (table[entry] + (place - f32(entry)) * (table[entry + 1] - table[entry]));
}

fn run(invocation: u32) {
  // Neighbouring workgroups take the same locations under other shuffles, and so share the cache.
  let index = invocation % WORKGROUP_SIZE;
  let shuffleGroup = invocation / WORKGROUP_SIZE % call.shuffleGroups;
  let strip = invocation / WORKGROUP_SIZE / call.shuffleGroups;
  if (strip >= call.strips) { return; }

  var peaks = vec4f(-3e38);
  for (var turn = 0u; turn < QUADS_EACH; turn++) {
    let quad = (strip * QUADS_EACH + turn) * WORKGROUP_SIZE + index;
    if (quad >= call.quads) { break; }
    let statistics = statisticsAt(quad, shuffleGroup);
    for (var location = 0u; location < 4; location++) {
      for (var shuffle = 0u; shuffle < 4; shuffle++) {
        let statistic = statistics[shuffle][location];
        if (PEAKS_ONLY) {
          peaks[shuffle] = max(peaks[shuffle], select(statistic, abs(statistic), TWO_SIDED));
        } else {
          heights[4 * ((4 * shuffleGroup + shuffle) * call.quads + quad) + location] = heightOf(statistic);
        }
      }
    }
  }
  if (!PEAKS_ONLY) { return; }
  for (var shuffle = 0u; shuffle < 4; shuffle++) {
    let place = ((4 * shuffleGroup + shuffle) * call.strips + strip) * WORKGROUP_SIZE + index;
    // An invocation with no quad gives the table's lowest height, which any other matches or beats.
    heights[place] = heightOf(max(peaks[shuffle], -1e30));
  }
}
