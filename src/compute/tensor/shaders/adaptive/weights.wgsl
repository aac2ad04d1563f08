// A location's neighbours, and their adaptive weights.

/// As in ../../adaptive/blocks.ts.
@group(0) @binding(2) var<storage> stencil: array<i32>;
@group(0) @binding(3) var<storage> start: array<vec4f>;
/// The estimates of the scale before the one that the weights are for.
@group(0) @binding(4) var<storage> previous: array<vec4f>;
@group(0) @binding(5) var<storage> judged: array<vec4f>;

struct Neighbour {
  member: u32,
  /// It includes the neighbour's precision.
  weight: vec4f,
}

fn factorAt(location: u32, first: u32) -> Covariance {
  var factor: Covariance;
  for (var at = 0u; at < FACTOR_LENGTH; at++) { factor[at] = judged[location * JUDGED_LENGTH + first + at]; }
  return factor;
}

fn previousAt(member: u32) -> Compared {
  var estimates: Compared;
  for (var at = 0u; at < COMPARED; at++) {
    estimates[at] = previous[member * ESTIMATES_LENGTH + PARAMETERS - 1 - at];
  }
  return estimates;
}

/// One that does not exist is the location itself, with no weight.
fn neighbourOf(location: u32, slot: u32, own: Compared, factor: ptr<function, Covariance>) -> Neighbour {
  let place = stencil[stencil[DEGREE + location] + stencil[slot]];
  let member = select(location, u32(place), place >= 0);
  let nearness = select(0, max(1 - distanceAt(location, slot) / call.radius, 0), place >= 0);
  var unlikeness: vec4f;
  if (DISSIMILARITIES_AT == 0) {
    var gaps = previousAt(member);
    for (var at = 0u; at < COMPARED; at++) { gaps[at] -= own[at]; }
    unlikeness = mahalanobis(factor, gaps, COMPARED);
  } else {
    unlikeness = vec4f(dataAt(location, DISSIMILARITIES_AT + slot));
  }
  let ratio = unlikeness / SIMILARITY_SCALE;
  let weight = nearness * exp(-ratio) * start[member * START_LENGTH];
  return Neighbour(member, select(vec4f(), weight, ratio <= vec4f(CUTOFF)));
}

fn addMoments(sum: ptr<function, Parameters>, neighbour: Neighbour) {
  for (var at = 0u; at < PARAMETERS; at++) {
    (*sum)[at] += neighbour.weight * start[neighbour.member * START_LENGTH + MOMENTS_AT + at];
  }
}
