// The statistic of ../../multiplier-model.ts. An invocation takes four draws at one location, one in
// each lane, and never writes their products with the loadings.

struct Call {
  draws: u32,
  locations: u32,
}

/// [unit][draw]
@group(0) @binding(0) var<storage> multipliers: array<f32>;
/// [location][tested, then fitted][response][unit]
@group(0) @binding(1) var<storage> loadings: array<f32>;
/// [draw][location]
@group(0) @binding(2) var<storage, read_write> statistics: array<f32>;
@group(1) @binding(0) var<uniform> call: Call;

const COLUMNS = (TESTED + FITTED) * RESPONSES;
alias Products = array<vec4f, COLUMNS>;

fn productsAt(location: u32, draws: vec4u) -> Products {
  var products = Products();
  for (var unit = 0u; unit < UNITS; unit++) {
    let at = unit * call.draws + draws;
    let drawn = vec4f(multipliers[at.x], multipliers[at.y], multipliers[at.z], multipliers[at.w]);
    for (var column = 0u; column < COLUMNS; column++) {
      products[column] += drawn * loadings[(location * COLUMNS + column) * UNITS + unit];
    }
  }
  return products;
}

/// trace(D (I - U'U)⁻¹ D'), by elimination.
fn statisticOf(given: Products) -> vec4f {
  var products = given;
  var matrix: array<vec4f, RESPONSES * (RESPONSES + 1) / 2>;
  for (var row = 0u; row < RESPONSES; row++) {
    for (var column = 0u; column < RESPONSES; column++) {
      if (column > row) { break; }
      var entry = vec4f(f32(row == column));
      for (var term = u32(TESTED); term < TESTED + FITTED; term++) {
        entry -= products[term * RESPONSES + row] * products[term * RESPONSES + column];
      }
      matrix[packed(row, column)] = entry;
    }
  }
  var sum = vec4f();
  for (var own = 0u; own < RESPONSES; own++) {
    let pivot = max(matrix[packed(own, own)], vec4f(LEAST_PIVOT));
    for (var row = 0u; row < RESPONSES; row++) {
      if (row <= own) { continue; }
      let factor = matrix[packed(row, own)] / pivot;
      for (var column = 0u; column < RESPONSES; column++) {
        if (column > own && column <= row) { matrix[packed(row, column)] -= factor * matrix[packed(column, own)]; }
      }
      for (var term = 0u; term < TESTED; term++) {
        products[term * RESPONSES + row] -= factor * products[term * RESPONSES + own];
      }
    }
    for (var term = 0u; term < TESTED; term++) {
      let effect = products[term * RESPONSES + own];
      sum += effect * effect / pivot;
    }
  }
  return sum;
}

fn run(invocation: u32) {
  let drawGroups = (call.draws + 3) / 4;
  let location = invocation / drawGroups;
  if (location >= call.locations) { return; }
  // Past the end, the last draw is just found again.
  let draws = min(4 * (invocation % drawGroups) + vec4u(0, 1, 2, 3), vec4u(call.draws - 1));
  let values = statisticOf(productsAt(location, draws));
  for (var lane = 0u; lane < 4; lane++) { statistics[draws[lane] * call.locations + location] = values[lane]; }
}
