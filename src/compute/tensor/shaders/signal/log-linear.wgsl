// Weighted least squares on the logarithm of one voxel's signal, with its reweightings.

struct Call {
  voxels: u32,
  startsWeighted: u32,
  reweightings: u32,
}

/// [voxel]: the parameters, the residual sum of squares, and 1 if every system was sound.
@group(0) @binding(3) var<storage, read_write> fits: array<f32>;
@group(1) @binding(0) var<uniform> call: Call;

fn run(voxel: u32) {
  if (voxel >= call.voxels) { return; }
  var coefficients = Parameters();
  var isSound = true;
  // Solving for a correction, and twice with the first weights, wins back what float32 loses.
  for (var round = 0u; round < call.reweightings + 2; round++) {
    var matrix = Triangle();
    var moments = Parameters();
    var totalWeight = 0.0;
    for (var measurement = 0u; measurement < MEASUREMENTS; measurement++) {
      let signal = signals[measurement * call.voxels + voxel];
      let row = designRow(0, measurement);
      let predicted = predictor(row, coefficients);
      let root = select(boundedExp(predicted), select(1, signal, call.startsWeighted != 0), round < 2);
      let weight = root * root * weights[measurement * call.voxels + voxel];
      let residual = weight * (log(signal) - predicted);
      addSquare(&matrix, weight, row);
      for (var at = 0u; at < PARAMETERS; at++) { moments[at] += residual * row[at]; }
      totalWeight += weight;
    }
    isSound &= factorise(&matrix, totalWeight * LEAST_PIVOT_SHARE);
    let correction = solve(&matrix, moments);
    for (var at = 0u; at < PARAMETERS; at++) { coefficients[at] += correction[at]; }
  }

  var squares = 0.0;
  for (var measurement = 0u; measurement < MEASUREMENTS; measurement++) {
    let at = measurement * call.voxels + voxel;
    let residual = signals[at] - boundedExp(predictor(designRow(0, measurement), coefficients));
    squares += weights[at] * residual * residual;
  }
  let start = voxel * (PARAMETERS + 2);
  for (var at = 0u; at < PARAMETERS; at++) { fits[start + at] = coefficients[at]; }
  fits[start + PARAMETERS] = squares;
  fits[start + PARAMETERS + 1] = f32(isSound);
}
