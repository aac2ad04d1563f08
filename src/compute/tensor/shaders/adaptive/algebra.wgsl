// Small systems, one in each lane. A Cholesky factor is packed, and holds its diagonal inverted.

/// A block of the information, or its factor.
alias Information = array<vec4f, SIDE * (SIDE + 1) / 2>;
/// Of the compared parameters, last first, so that the tested ones' factor is its leading corner.
alias Covariance = array<vec4f, FACTOR_LENGTH>;
alias Compared = array<vec4f, COMPARED>;

fn invertedPivot(diagonal: vec4f, left: vec4f) -> vec4f {
  return inverseSqrt(max(left, diagonal * LEAST_PIVOT_SHARE + 1e-24));
}

// WGSL has no generic functions, so each size of matrix needs its own.

fn factorInformation(matrix: ptr<function, Information>) {
  for (var row = 0u; row < SIDE; row++) {
    for (var column = 0u; column < SIDE; column++) {
      if (column > row) { break; }
      let entry = (*matrix)[packed(row, column)];
      var left = entry;
      for (var inner = 0u; inner < SIDE; inner++) {
        if (inner >= column) { break; }
        left -= (*matrix)[packed(row, inner)] * (*matrix)[packed(column, inner)];
      }
      let below = left * (*matrix)[packed(column, column)];
      (*matrix)[packed(row, column)] = select(below, invertedPivot(entry, left), row == column);
    }
  }
}

fn factorCovariance(matrix: ptr<function, Covariance>) {
  for (var row = 0u; row < COMPARED; row++) {
    for (var column = 0u; column < COMPARED; column++) {
      if (column > row) { break; }
      let entry = (*matrix)[packed(row, column)];
      var left = entry;
      for (var inner = 0u; inner < COMPARED; inner++) {
        if (inner >= column) { break; }
        left -= (*matrix)[packed(row, inner)] * (*matrix)[packed(column, inner)];
      }
      let below = left * (*matrix)[packed(column, column)];
      (*matrix)[packed(row, column)] = select(below, invertedPivot(entry, left), row == column);
    }
  }
}

/// Half of a solve with the information.
fn whiten(factor: ptr<function, Information>, given: Parameters) -> Parameters {
  var vector = given;
  for (var first = 0u; first < PARAMETERS; first += SIDE) {
    for (var row = 0u; row < SIDE; row++) {
      for (var column = 0u; column < SIDE; column++) {
        if (column >= row) { break; }
        vector[first + row] -= (*factor)[packed(row, column)] * vector[first + column];
      }
      vector[first + row] *= (*factor)[packed(row, row)];
    }
  }
  return vector;
}

/// The other half.
fn unwhiten(factor: ptr<function, Information>, given: Parameters) -> Parameters {
  var vector = given;
  for (var first = 0u; first < PARAMETERS; first += SIDE) {
    for (var done = 0u; done < SIDE; done++) {
      let row = SIDE - 1 - done;
      vector[first + row] *= (*factor)[packed(row, row)];
      for (var column = 0u; column < SIDE; column++) {
        if (column >= row) { break; }
        vector[first + column] -= (*factor)[packed(row, column)] * vector[first + row];
      }
    }
  }
  return vector;
}

/// The squared Mahalanobis length of the first `count` entries.
fn mahalanobis(factor: ptr<function, Covariance>, given: Compared, count: u32) -> vec4f {
  var vector = given;
  var sum = vec4f();
  for (var row = 0u; row < count; row++) {
    for (var column = 0u; column < COMPARED; column++) {
      if (column >= row) { break; }
      vector[row] -= (*factor)[packed(row, column)] * vector[column];
    }
    vector[row] *= (*factor)[packed(row, row)];
    sum += vector[row] * vector[row];
  }
  return sum;
}

/// The compared parameters, in a covariance's order.
fn comparedOf(vector: Parameters) -> Compared {
  var compared: Compared;
  for (var at = 0u; at < COMPARED; at++) { compared[at] = vector[PARAMETERS - 1 - at]; }
  return compared;
}

fn addInformation(sum: ptr<function, Information>, weight: vec4f, member: u32) {
  for (var row = 0u; row < SIDE; row++) {
    for (var column = 0u; column < SIDE; column++) {
      if (column > row) { break; }
      (*sum)[packed(row, column)] += weight * informationAt(member, row, column);
    }
  }
}

/// A member's information times a vector.
fn inform(member: u32, vector: Parameters) -> Parameters {
  var product = Parameters();
  for (var at = 0u; at < PARAMETERS; at++) {
    let row = at % SIDE;
    for (var column = 0u; column < SIDE; column++) {
      product[at] += informationAt(member, row, column) * vector[at - row + column];
    }
  }
  return product;
}
