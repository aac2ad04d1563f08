// A batch of voxels' measurements, and the small systems that fit them. The constants come from
// ../../signal/shader-steps.ts.

/// [measurement][voxel], so that neighbouring invocations read neighbouring values.
@group(0) @binding(0) var<storage> signals: array<f32>;
@group(0) @binding(1) var<storage> weights: array<f32>;
/// [term][measurement][parameter]
@group(0) @binding(2) var<storage> designs: array<f32>;

alias Parameters = array<f32, PARAMETERS>;
alias Unknowns = array<f32, UNKNOWNS>;
/// The lower triangle of a symmetric matrix, or its Cholesky factor with the diagonal inverted.
alias Triangle = array<f32, UNKNOWNS * (UNKNOWNS + 1) / 2>;

fn designRow(term: u32, measurement: u32) -> Parameters {
  var row: Parameters;
  for (var at = 0u; at < PARAMETERS; at++) { row[at] = designs[(term * MEASUREMENTS + measurement) * PARAMETERS + at]; }
  return row;
}

fn predictor(row: Parameters, coefficients: Parameters) -> f32 {
  var sum = 0.0;
  for (var at = 0u; at < PARAMETERS; at++) { sum += row[at] * coefficients[at]; }
  return sum;
}

fn boundedExp(exponent: f32) -> f32 {
  return exp(clamp(exponent, LEAST_EXPONENT, GREATEST_EXPONENT));
}

/// Adds weight × vector × vector' to the parameters' corner of a matrix.
fn addSquare(matrix: ptr<function, Triangle>, weight: f32, vector: Parameters) {
  for (var row = 0u; row < PARAMETERS; row++) {
    let scaled = weight * vector[row];
    for (var column = 0u; column < PARAMETERS; column++) {
      if (column > row) { break; }
      (*matrix)[packed(row, column)] += scaled * vector[column];
    }
  }
}

/// False if a pivot is not above `least`. The factor is then of no use.
fn factorise(matrix: ptr<function, Triangle>, least: f32) -> bool {
  var isSound = true;
  for (var row = 0u; row < UNKNOWNS; row++) {
    for (var column = 0u; column < UNKNOWNS; column++) {
      if (column > row) { break; }
      var left = (*matrix)[packed(row, column)];
      for (var inner = 0u; inner < UNKNOWNS; inner++) {
        if (inner >= column) { break; }
        left -= (*matrix)[packed(row, inner)] * (*matrix)[packed(column, inner)];
      }
      if (column < row) {
        (*matrix)[packed(row, column)] = left * (*matrix)[packed(column, column)];
      } else {
        isSound &= left > least;
        (*matrix)[packed(row, row)] = select(0, inverseSqrt(left), isSound);
      }
    }
  }
  return isSound;
}

fn solve(factor: ptr<function, Triangle>, given: Unknowns) -> Unknowns {
  var vector = given;
  for (var row = 0u; row < UNKNOWNS; row++) {
    for (var column = 0u; column < UNKNOWNS; column++) {
      if (column >= row) { break; }
      vector[row] -= (*factor)[packed(row, column)] * vector[column];
    }
    vector[row] *= (*factor)[packed(row, row)];
  }
  for (var done = 0u; done < UNKNOWNS; done++) {
    let row = UNKNOWNS - 1 - done;
    vector[row] *= (*factor)[packed(row, row)];
    for (var column = 0u; column < UNKNOWNS; column++) {
      if (column >= row) { break; }
      vector[column] -= (*factor)[packed(row, column)] * vector[row];
    }
  }
  return vector;
}
