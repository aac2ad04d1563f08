// The sandwich covariance of a scale's estimates, and their statistic. The neighbours' residuals are
// summed a tile of rows at a time, and go into the sandwich at once: none of them is ever written.

struct Call {
  coreSize: u32,
  reach: u32,
  isScaleZero: u32,
  keepsCovariance: u32,
  keepsReference: u32,
  isTested: u32,
  radius: f32,
}

@group(0) @binding(6) var<storage> current: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> judgedNow: array<vec4f>;
@group(1) @binding(0) var<uniform> call: Call;

/// [response][quad]. Column j of a matrix is row j of its quad.
alias Tile = array<array<mat4x4f, QUADS_AT_ONCE>, RESPONSES>;

var<private> members: array<u32, DEGREE>;
var<private> weights: array<vec4f, DEGREE>;

fn findNeighbours(location: u32) {
  members[0] = location;
  weights[0] = vec4f(1);
  if (call.isScaleZero != 0) { return; }
  let own = previousAt(location);
  var factor = factorAt(location, 0);
  for (var slot = 0u; slot < call.reach; slot++) {
    let neighbour = neighbourOf(location, slot, own, &factor);
    members[slot] = neighbour.member;
    weights[slot] = neighbour.weight;
  }
}

fn currentAt(member: u32) -> Parameters {
  var estimates: Parameters;
  for (var at = 0u; at < PARAMETERS; at++) { estimates[at] = current[member * ESTIMATES_LENGTH + at]; }
  return estimates;
}

/// The estimates about which residuals are taken: one set for all neighbours, or each its own.
struct About {
  isShared: bool,
  estimates: Parameters,
}

/// How far a neighbour's residuals must be moved, times its weight.
fn weightedGap(slot: u32, about: About) -> Parameters {
  let member = members[slot];
  var gap = about.estimates;
  if (!about.isShared) { gap = currentAt(member); }
  for (var at = 0u; at < PARAMETERS; at++) {
    gap[at] = weights[slot] * (gap[at] - start[member * START_LENGTH + ORIGINS_AT + at]);
  }
  return gap;
}

/// Without slopes of their own, all neighbours' residuals move along the basis, by this much in all.
fn sharedShift(about: About) -> Parameters {
  var shift = Parameters();
  for (var slot = 0u; slot < call.reach; slot++) {
    let informed = inform(members[slot], weightedGap(slot, about));
    for (var at = 0u; at < PARAMETERS; at++) { shift[at] += informed[at]; }
  }
  return shift;
}

/// The weighted sums of the neighbours' residuals, flipped.
fn sumResiduals(firstQuad: u32) -> Tile {
  var tile = Tile();
  for (var slot = 0u; slot < call.reach; slot++) {
    let member = members[slot];
    let weight = weights[slot];
    for (var response = 0u; response < RESPONSES; response++) {
      for (var quad = 0u; quad < QUADS_AT_ONCE; quad++) {
        tile[response][quad] += outer(weight, seriesAt(member, response, firstQuad + quad));
      }
    }
  }
  for (var at = 0u; at < 4 * QUADS_AT_ONCE; at++) {
    let multipliers = multipliersAt(min(4 * firstQuad + at, ROWS - 1));
    for (var response = 0u; response < RESPONSES; response++) { tile[response][at / 4][at % 4] *= multipliers; }
  }
  return tile;
}

/// With slopes there is one response.
fn movedAlongSlopes(given: Tile, firstQuad: u32, about: About) -> Tile {
  var tile = given;
  for (var slot = 0u; slot < call.reach; slot++) {
    let member = members[slot];
    let gap = weightedGap(slot, about);
    for (var column = 0u; column < COLUMNS; column++) {
      for (var quad = 0u; quad < QUADS_AT_ONCE; quad++) {
        tile[0][quad] -= outer(gap[column], seriesAt(member, 1 + column, firstQuad + quad));
      }
    }
  }
  return tile;
}

/// Adds one subject's influence on the compared estimates, squared.
fn addSubject(covariance: ptr<function, Covariance>, information: ptr<function, Information>, scores: Parameters) {
  let influence = comparedOf(unwhiten(information, whiten(information, scores)));
  for (var row = 0u; row < COMPARED; row++) {
    for (var column = 0u; column < COMPARED; column++) {
      if (column > row) { break; }
      (*covariance)[packed(row, column)] += influence[row] * influence[column];
    }
  }
}

/// The covariance's factor. Neighbours and visits are summed within each subject before squaring.
fn sandwich(information: ptr<function, Information>, about: About) -> Covariance {
  var shift = Parameters();
  if (!HAS_SLOPES) { shift = sharedShift(about); }
  var covariance = Covariance();
  var scores = Parameters();
  for (var firstQuad = 0u; 4 * firstQuad < ROWS; firstQuad += QUADS_AT_ONCE) {
    var tile = sumResiduals(firstQuad);
    if (HAS_SLOPES) { tile = movedAlongSlopes(tile, firstQuad, about); }
    for (var at = 0u; at < min(4 * QUADS_AT_ONCE, ROWS - 4 * firstQuad); at++) {
      let row = 4 * firstQuad + at;
      for (var response = 0u; response < RESPONSES; response++) {
        var residual = tile[response][at / 4][at % 4];
        for (var column = 0u; column < COLUMNS; column++) {
          residual -= basisAt(row, column) * shift[column * RESPONSES + response];
        }
        for (var column = 0u; column < COLUMNS; column++) {
          scores[column * RESPONSES + response] += residual * basisAt(row, column);
        }
      }
      if (endsSubject(row)) {
        addSubject(&covariance, information, scores);
        scores = Parameters();
      }
    }
  }
  factorCovariance(&covariance);
  return covariance;
}

/// The weighted fit with the tested parameters held at 0.
fn restrictedEstimates(information: ptr<function, Information>) -> Parameters {
  var moments = Parameters();
  for (var slot = 0u; slot < call.reach; slot++) { addMoments(&moments, Neighbour(members[slot], weights[slot])); }
  var whitened = whiten(information, moments);
  for (var at = 0u; at < TESTED; at++) { whitened[PARAMETERS - 1 - at] = vec4f(); }
  return unwhiten(information, whitened);
}

/// t or √F.
fn statisticOf(estimates: Parameters, factor: ptr<function, Covariance>) -> vec4f {
  let size = min(sqrt(mahalanobis(factor, comparedOf(estimates), TESTED) * STATISTIC_SCALE), vec4f(1e12));
  return select(size, -size, estimates[PARAMETERS - 1] * DIRECTION < vec4f());
}

fn run(location: u32) {
  if (location >= call.coreSize) { return; }
  let row = location * JUDGED_LENGTH;
  if (call.isScaleZero == 0) {
    for (var at = 0u; at < JUDGED_LENGTH; at++) { judgedNow[row + at] = judged[row + at]; }
  }
  findNeighbours(location);
  var information = Information();
  for (var slot = 0u; slot < call.reach; slot++) { addInformation(&information, weights[slot], members[slot]); }
  factorInformation(&information);

  let estimates = currentAt(location);
  var factor: Covariance;
  if (call.keepsCovariance != 0 || !IS_SCORE) { factor = sandwich(&information, About(AT_CENTRE, estimates)); }
  if (call.keepsCovariance != 0) {
    for (var at = 0u; at < FACTOR_LENGTH; at++) { judgedNow[row + at] = factor[at]; }
  }
  if (STOPS && call.keepsReference != 0) {
    let compared = comparedOf(estimates);
    for (var at = 0u; at < COMPARED; at++) { judgedNow[row + REFERENCE_AT + at] = compared[at]; }
    for (var at = 0u; at < FACTOR_LENGTH; at++) { judgedNow[row + REFERENCE_FACTOR_AT + at] = judgedNow[row + at]; }
  }
  if (call.isTested == 0) { return; }
  if (IS_SCORE) { factor = sandwich(&information, About(true, restrictedEstimates(&information))); }
  // A location that has stopped keeps the statistic that it had then.
  let goesOn = current[location * ESTIMATES_LENGTH + GOES_ON_AT] != vec4f();
  judgedNow[row + STATISTIC_AT] = select(judgedNow[row + STATISTIC_AT], statisticOf(estimates, &factor), goesOn);
}
