// The estimates of a scale: the weighted fit to a location's neighbours.

struct Call {
  coreSize: u32,
  reach: u32,
  mayStop: u32,
  radius: f32,
}

@group(0) @binding(6) var<storage, read_write> current: array<vec4f>;
@group(1) @binding(0) var<uniform> call: Call;

fn staysNearReference(location: u32, estimates: Parameters) -> vec4<bool> {
  var gaps = comparedOf(estimates);
  for (var at = 0u; at < COMPARED; at++) { gaps[at] -= judged[location * JUDGED_LENGTH + REFERENCE_AT + at]; }
  var factor = factorAt(location, REFERENCE_FACTOR_AT);
  return mahalanobis(&factor, gaps, COMPARED) <= vec4f(STOP_LIMIT);
}

fn run(location: u32) {
  if (location >= call.coreSize) { return; }
  let own = previousAt(location);
  var factor = factorAt(location, 0);
  var information = Information();
  var moments = Parameters();
  for (var slot = 0u; slot < call.reach; slot++) {
    let neighbour = neighbourOf(location, slot, own, &factor);
    addInformation(&information, neighbour.weight, neighbour.member);
    addMoments(&moments, neighbour);
  }
  factorInformation(&information);
  let estimates = unwhiten(&information, whiten(&information, moments));

  let row = location * ESTIMATES_LENGTH;
  var goesOn = previous[row + GOES_ON_AT] != vec4f();
  if (STOPS && call.mayStop != 0) { goesOn &= staysNearReference(location, estimates); }
  for (var at = 0u; at < PARAMETERS; at++) {
    current[row + at] = select(previous[row + at], estimates[at], goesOn);
  }
  current[row + GOES_ON_AT] = vec4f(goesOn);
}
