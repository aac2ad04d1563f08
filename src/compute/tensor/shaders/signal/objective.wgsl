// One voxel's log-likelihood, score and information. A point is its parameters (or their roots),
// and then the log variance.

/// Each term's factor. Then if HAS_SQUARES, `squareForms` of ../../../signal/tables.ts.
@group(0) @binding(3) var<storage> link: array<f32>;

const LOG_VARIANCE = PARAMETERS;
/// What one measurement would tell of the log variance, were the phase known.
const COMPLETE_INFORMATION = select(0.5, 1.0, IS_RICIAN);

struct Evaluation {
  value: f32,
  score: Unknowns,
  information: Triangle,
}

// The loops over squared parameters run to `call.parameters`, which equals PARAMETERS but is not a
// constant. Unrolled, they grow with its cube, and two tensors would take a minute to compile.

fn linearPart(parameter: u32) -> f32 {
  return link[TERMS + parameter];
}

fn formAt(parameter: u32, row: u32, column: u32) -> f32 {
  return link[TERMS + PARAMETERS + (parameter * PARAMETERS + row) * PARAMETERS + column];
}

/// A parameter's derivative in each root.
fn slopesOf(parameter: u32, point: Unknowns) -> Parameters {
  var slopes = Parameters();
  for (var root = 0u; root < call.parameters; root++) {
    for (var other = 0u; other < PARAMETERS; other++) { slopes[root] += formAt(parameter, root, other) * point[other]; }
    if (root == parameter) { slopes[root] += linearPart(parameter); }
  }
  return slopes;
}

fn coefficientsAt(point: Unknowns) -> Parameters {
  var coefficients: Parameters;
  for (var at = 0u; at < PARAMETERS; at++) { coefficients[at] = point[at]; }
  if (!HAS_SQUARES) { return coefficients; }
  let roots = coefficients;
  for (var at = 0u; at < call.parameters; at++) {
    coefficients[at] = predictor(slopesOf(at, point), roots) * (1 + linearPart(at)) / 2;
  }
  return coefficients;
}

/// Rewrites derivatives in the parameters as derivatives in their roots.
fn chainToRoots(given: Evaluation, point: Unknowns) -> Evaluation {
  var slopes: array<Parameters, PARAMETERS>;
  for (var at = 0u; at < call.parameters; at++) { slopes[at] = slopesOf(at, point); }
  var chained = given;
  for (var root = 0u; root < call.parameters; root++) {
    var halfway = Parameters();
    var score = 0.0;
    var cross = 0.0;
    for (var row = 0u; row < call.parameters; row++) {
      score += slopes[row][root] * given.score[row];
      cross += slopes[row][root] * given.information[packed(LOG_VARIANCE, row)];
      for (var inner = 0u; inner < PARAMETERS; inner++) {
        halfway[row] += given.information[packed(max(row, inner), min(row, inner))] * slopes[inner][root];
      }
    }
    chained.score[root] = score;
    chained.information[packed(LOG_VARIANCE, root)] = cross;
    for (var column = 0u; column <= root; column++) {
      var entry = 0.0;
      for (var row = 0u; row < call.parameters; row++) {
        entry += slopes[row][column] * halfway[row] - given.score[row] * formAt(row, root, column);
      }
      chained.information[packed(root, column)] = entry;
    }
  }
  return chained;
}

/// One measurement's mean, and its derivatives.
struct Mean {
  value: f32,
  /// In each term's linear predictor.
  slopes: array<f32, TERMS>,
  gradient: Parameters,
}

fn meanAt(measurement: u32, coefficients: Parameters) -> Mean {
  var mean = Mean();
  for (var term = 0u; term < TERMS; term++) {
    let row = designRow(term, measurement);
    let linear = predictor(row, coefficients);
    let part = link[term] * select(linear, boundedExp(linear), IS_EXP);
    mean.value += part;
    mean.slopes[term] = select(link[term], part, IS_EXP);
    for (var at = 0u; at < PARAMETERS; at++) { mean.gradient[at] += mean.slopes[term] * row[at]; }
  }
  return mean;
}

fn residualSquares(voxel: u32, point: Unknowns) -> f32 {
  let coefficients = coefficientsAt(point);
  var sum = 0.0;
  for (var measurement = 0u; measurement < MEASUREMENTS; measurement++) {
    let at = measurement * call.voxels + voxel;
    let mean = meanAt(measurement, coefficients).value;
    let residual = signals[at] - select(mean, abs(mean), IS_MAGNITUDE);
    sum += weights[at] * residual * residual;
  }
  return sum;
}

/// `count` is the number of measurements that are present.
fn evaluate(voxel: u32, count: f32, point: Unknowns) -> Evaluation {
  let coefficients = coefficientsAt(point);
  let inverseVariance = exp(-point[LOG_VARIANCE]);
  var value = 0.0;
  var score = Unknowns();
  var information = Triangle();
  for (var measurement = 0u; measurement < MEASUREMENTS; measurement++) {
    let weight = weights[measurement * call.voxels + voxel];
    let mean = meanAt(measurement, coefficients);
    let direction = select(1.0, -1.0, (IS_MAGNITUDE || IS_RICIAN) && mean.value < 0);
    let terms = noiseTerms(signals[measurement * call.voxels + voxel], direction * mean.value, inverseVariance);
    let meanScore = weight * direction * terms.meanScore;
    let cross = weight * direction * terms.crossInformation;
    value += weight * terms.value;
    score[LOG_VARIANCE] += weight * terms.varianceScore;
    information[packed(LOG_VARIANCE, LOG_VARIANCE)] += weight * terms.varianceInformation;
    for (var at = 0u; at < PARAMETERS; at++) {
      score[at] += meanScore * mean.gradient[at];
      information[packed(LOG_VARIANCE, at)] += cross * mean.gradient[at];
    }
    if (TERMS == 1) {
      // The mean's curvature then lies along its gradient, so one square holds both.
      let slope = mean.slopes[0];
      let curvature = weight * terms.meanInformation * slope - select(0, meanScore, IS_EXP);
      addSquare(&information, curvature * slope, designRow(0, measurement));
    } else {
      addSquare(&information, weight * terms.meanInformation, mean.gradient);
      for (var term = 0u; term < select(0u, TERMS, IS_EXP); term++) {
        addSquare(&information, -meanScore * mean.slopes[term], designRow(term, measurement));
      }
    }
  }
  score[LOG_VARIANCE] -= count * COMPLETE_INFORMATION;
  let evaluation = Evaluation(value - count * COMPLETE_INFORMATION * point[LOG_VARIANCE], score, information);
  if (HAS_SQUARES) { return chainToRoots(evaluation, point); }
  return evaluation;
}
