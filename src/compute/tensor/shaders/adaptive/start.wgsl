// Scale 0: each member's own fit to its flipped residuals.

struct Call {
  members: u32,
}

@group(0) @binding(2) var<storage, read_write> start: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> current: array<vec4f>;
@group(1) @binding(0) var<uniform> call: Call;

/// The dispersion is estimated anew from what the fit leaves, unless it is known.
fn precisionAt(member: u32, whitenedScores: Parameters, meanSquareMultiplier: vec4f) -> vec4f {
  let observed = dataAt(member, 0);
  let nullSquares = dataAt(member, 1);
  if (nullSquares <= 0) { return vec4f(observed); }
  let squares = nullSquares * meanSquareMultiplier;
  var left = squares;
  for (var at = 0u; at < PARAMETERS; at++) { left -= whitenedScores[at] * whitenedScores[at]; }
  return observed * (dataAt(member, 2) / max(left, squares * LEAST_SQUARES_SHARE));
}

fn run(member: u32) {
  if (member >= call.members) { return; }
  var scores = Parameters();
  var squaredMultipliers = vec4f();
  for (var row = 0u; row < ROWS; row++) {
    let multipliers = multipliersAt(row);
    squaredMultipliers += multipliers * multipliers;
    for (var response = 0u; response < RESPONSES; response++) {
      let residual = multipliers * seriesAt(member, response, row / 4)[row % 4];
      for (var column = 0u; column < COLUMNS; column++) {
        scores[column * RESPONSES + response] += residual * basisAt(row, column);
      }
    }
  }
  var information = Information();
  addInformation(&information, vec4f(1), member);
  factorInformation(&information);
  var whitened = whiten(&information, scores);
  start[member * START_LENGTH] = precisionAt(member, whitened, squaredMultipliers / ROWS);
  let fitted = unwhiten(&information, whitened);

  // The nuisance estimates stay as observed: letting them vary would double their noise.
  for (var at = 0u; at + TESTED < PARAMETERS; at++) { whitened[at] = vec4f(); }
  var estimates = unwhiten(&information, whitened);
  for (var at = 0u; at < PARAMETERS; at++) {
    let estimate = estimates[at] + dataAt(member, ESTIMATES_AT + at);
    estimates[at] = select(vec4f(), estimate, at + COMPARED >= PARAMETERS);
  }
  let moments = inform(member, estimates);
  for (var at = 0u; at < PARAMETERS; at++) {
    current[member * ESTIMATES_LENGTH + at] = estimates[at];
    start[member * START_LENGTH + MOMENTS_AT + at] = moments[at];
    start[member * START_LENGTH + ORIGINS_AT + at] = estimates[at] - fitted[at];
  }
  current[member * ESTIMATES_LENGTH + GOES_ON_AT] = vec4f(1);
}
