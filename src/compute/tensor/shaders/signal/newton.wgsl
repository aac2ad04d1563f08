// The optimiser of ../../../cpu/assembly/signal/newton.ts, for one voxel. Each step is Newton's.
// Where that fails, the variance takes EM's own step and the parameters a damped one.

struct Call {
  voxels: u32,
  sigmaIsGiven: u32,
  mostSteps: u32,
  parameters: u32,
}

/// [voxel]: a point, and the count of measurements, which is 0 where there is nothing to fit.
@group(0) @binding(5) var<storage> starts: array<f32>;
/// [voxel]: the parameters, the log variance, the log-likelihood and the status.
@group(0) @binding(6) var<storage, read_write> fits: array<f32>;
@group(1) @binding(0) var<uniform> call: Call;

struct Step {
  /// False if the damped information is not positive definite.
  isFound: bool,
  change: Unknowns,
  /// False if the likelihood is nearly flat in some direction.
  isDetermined: bool,
}

fn findStep(here: Evaluation, count: f32, damping: f32, stiffness: f32, holdsVariance: bool) -> Step {
  var matrix = here.information;
  var score = here.score;
  if (damping > 0 || holdsVariance) {
    for (var at = 0u; at < PARAMETERS; at++) {
      matrix[packed(at, at)] += damping * stiffness;
      matrix[packed(LOG_VARIANCE, at)] = 0;
    }
    matrix[packed(LOG_VARIANCE, LOG_VARIANCE)] = count * COMPLETE_INFORMATION * (1 + damping);
    if (holdsVariance) { score[LOG_VARIANCE] = 0; }
  }
  let isFound = factorise(&matrix, 0);
  var isDetermined = true;
  for (var at = 0u; at < PARAMETERS; at++) { isDetermined &= matrix[packed(at, at)] < inverseSqrt(LEAST_CURVATURE); }
  return Step(isFound, solve(&matrix, score), isDetermined);
}

fn raised(damping: f32) -> f32 {
  return select(min(damping * DAMPING_FACTOR, 1e9), FIRST_DAMPING, damping == 0);
}

fn eased(damping: f32) -> f32 {
  return select(damping / DAMPING_FACTOR, 0, damping / DAMPING_FACTOR < LEAST_DAMPING);
}

struct Fit {
  point: Unknowns,
  value: f32,
  status: f32,
}

fn climb(voxel: u32, count: f32, start: Unknowns) -> Fit {
  var point = start;
  var here = evaluate(voxel, count, point);
  var damping = 0.0;
  for (var steps = 0u; steps < call.mostSteps; steps++) {
    let stiffness = count * exp(-point[LOG_VARIANCE]);
    let isAtFloor = point[LOG_VARIANCE] <= LEAST_LOG_VARIANCE && here.score[LOG_VARIANCE] <= 0;
    let step = findStep(here, count, damping, stiffness, call.sigmaIsGiven != 0 || isAtFloor);
    if (!step.isFound) {
      damping = raised(damping);
      continue;
    }
    var gain = 0.0;
    var longest = 0.0;
    for (var at = 0u; at < UNKNOWNS; at++) { gain += here.score[at] * step.change[at]; }
    for (var at = 0u; at < PARAMETERS; at++) { longest = max(longest, abs(step.change[at])); }
    let shrink = LONGEST_STEP / max(max(longest, abs(step.change[LOG_VARIANCE])), LONGEST_STEP);
    var trial: Unknowns;
    for (var at = 0u; at < UNKNOWNS; at++) { trial[at] = point[at] + shrink * step.change[at]; }
    trial[LOG_VARIANCE] = max(trial[LOG_VARIANCE], LEAST_LOG_VARIANCE);

    // The gain comes from derivatives, so it is known far better than the likelihood's own change.
    if (gain < TOLERANCE + ROUNDING * ROUNDING * stiffness && damping <= SLIGHT_DAMPING) {
      // Rounding alone can bring on damping, which would hide a slope. So only an undamped step can
      // converge. Where the likelihood is flat, float32 cannot tell whether there is an estimate.
      if (longest > SETTLED_STEP || !step.isDetermined) { break; }
      if (damping == 0) { return Fit(trial, here.value + gain / 2, CONVERGED); }
      damping = 0;
      continue;
    }
    let rounding = ROUNDING * (2 * count + sqrt(stiffness));
    let there = evaluate(voxel, count, trial);
    if (there.value >= here.value - rounding) {
      point = trial;
      here = there;
      damping = eased(damping);
    } else {
      damping = raised(damping);
    }
  }
  return Fit(point, here.value, UNFINISHED);
}

fn run(voxel: u32) {
  if (voxel >= call.voxels) { return; }
  let count = starts[voxel * (UNKNOWNS + 1) + UNKNOWNS];
  if (count == 0) { return; }
  var start: Unknowns;
  for (var at = 0u; at < UNKNOWNS; at++) { start[at] = starts[voxel * (UNKNOWNS + 1) + at]; }
  if (call.sigmaIsGiven == 0) { start[LOG_VARIANCE] = log(residualSquares(voxel, start) / count + 1e-30); }
  start[LOG_VARIANCE] = max(start[LOG_VARIANCE], LEAST_LOG_VARIANCE);

  let fit = climb(voxel, count, start);
  let coefficients = coefficientsAt(fit.point);
  let row = voxel * (PARAMETERS + 3);
  for (var at = 0u; at < PARAMETERS; at++) { fits[row + at] = coefficients[at]; }
  fits[row + PARAMETERS] = fit.point[LOG_VARIANCE];
  fits[row + PARAMETERS + 1] = fit.value;
  fits[row + PARAMETERS + 2] = fit.status;
}
