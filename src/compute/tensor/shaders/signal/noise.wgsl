// One measurement's log-likelihood and its derivatives, in the mean and in the log of the variance.
// "Information" is the negative second derivative.

/// `besselTable` of ../../../../math/bessel.ts: two cubics for each interval.
@group(0) @binding(4) var<storage> bessel: array<vec4f>;

/// The terms that do not depend on the residual are left to the caller.
struct NoiseTerms {
  value: f32,
  meanScore: f32,
  meanInformation: f32,
  crossInformation: f32,
  varianceScore: f32,
  varianceInformation: f32,
}

fn normalTerms(signal: f32, mean: f32, inverseVariance: f32) -> NoiseTerms {
  let meanScore = (signal - mean) * inverseVariance;
  let halfSquare = meanScore * (signal - mean) / 2;
  return NoiseTerms(-halfSquare, meanScore, inverseVariance, meanScore, halfSquare, halfSquare);
}

/// Normal about √(mean² + variance), which has the Rician second moment.
fn shiftedTerms(signal: f32, mean: f32, inverseVariance: f32) -> NoiseTerms {
  let variance = 1 / inverseVariance;
  let centre = sqrt(mean * mean + variance);
  let normal = normalTerms(signal, centre, inverseVariance);
  let error = normal.meanScore;
  let share = mean / centre;
  let drift = variance / 2 / centre;
  let bend = error / centre;
  let stiffness = inverseVariance + bend;
  var terms: NoiseTerms;
  terms.value = normal.value;
  terms.meanScore = error * share;
  terms.meanInformation = stiffness * share * share - bend;
  terms.crossInformation = share * (error + drift * stiffness);
  terms.varianceScore = normal.varianceScore + error * drift;
  terms.varianceInformation = terms.varianceScore + drift * drift * stiffness;
  return terms;
}

fn cubic(coefficients: vec4f, x: f32) -> f32 {
  return coefficients.x + x * (coefficients.y + x * (coefficients.z + x * coefficients.w));
}

/// The mean must not be negative. The Bessel ratio is EM's E-step, and its slope gives Louis's
/// (1982) observed information.
fn ricianTerms(signal: f32, mean: f32, inverseVariance: f32) -> NoiseTerms {
  let normal = normalTerms(signal, mean, inverseVariance);
  let gain = signal * inverseVariance;
  let z = mean * gain;
  let nearness = BESSEL_MIDPOINT / (z + BESSEL_MIDPOINT);
  let place = nearness * BESSEL_INTERVALS;
  let interval = min(u32(place), BESSEL_INTERVALS - 1);
  let x = place - f32(interval);
  let ratioCubic = bessel[2 * interval + 1];
  let ratio = cubic(ratioCubic, x);
  let change = ratioCubic.y + x * (2 * ratioCubic.z + 3 * x * ratioCubic.w);
  let shortfall = ratio * nearness;
  // The ratio's slope is tiny where z is huge, so their product is formed from factors near 1.
  let slopeFactor = (ratio + change * place) / BESSEL_MIDPOINT;
  let nearGain = gain * nearness;
  let nearZ = z * nearness;
  var terms: NoiseTerms;
  terms.value = normal.value + cubic(bessel[2 * interval], x) + log(nearness) / 2;
  terms.meanScore = normal.meanScore - shortfall * gain;
  terms.meanInformation = inverseVariance - nearGain * nearGain * slopeFactor;
  terms.crossInformation = terms.meanScore + nearGain * nearZ * slopeFactor;
  terms.varianceScore = normal.varianceScore + z * shortfall;
  terms.varianceInformation = terms.varianceScore - nearZ * nearZ * slopeFactor;
  return terms;
}

fn noiseTerms(signal: f32, mean: f32, inverseVariance: f32) -> NoiseTerms {
  if (IS_RICIAN) { return ricianTerms(signal, mean, inverseVariance); }
  if (IS_SHIFTED) { return shiftedTerms(signal, mean, inverseVariance); }
  return normalTerms(signal, mean, inverseVariance);
}
