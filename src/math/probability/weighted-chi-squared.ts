// The law of a sum of independent chi-squared(1) variables with positive weights.
import { risingRoot } from '../optimise/rising-root.js';
import { sum } from '../vectors.js';

/** The trapezoid rule's error is about exp(-2.9 / STEP). */
const STEP = 0.08;
/** How far the path leans to the right, where the integrand dies away without oscillating. */
const LEAN = 0.5;

/**
 * log P(sum > value), accurate in relative terms however far out, which Imhof's integral is not.
 * It inverts the moment generating function M along a hyperbola through the saddle point of
 * M(t) exp(-t value) / t.
 */
export function logUpperWeightedChiSquared(value: number, weights: Float64Array): number {
  const largest = weights.reduce((most, weight) => Math.max(most, weight));
  const bound = value / largest;
  const scaled = weights.map((weight) => weight / largest);
  if (bound < 1e-30) return 0;
  if (bound === Infinity) return -Infinity;
  // t runs from 0 to 1/2. Its log odds keep 1 - 2 t exact where t is nearly 1/2.
  const placeAt = (logOdds: number): number => 0.5 / (1 + Math.exp(-logOdds));
  const slopesAt = (logOdds: number): Float64Array =>
    scaled.map((weight) => weight / (1 - weight + weight / (1 + Math.exp(logOdds))));
  const logOdds = risingRoot(
    (logPoint) => Math.log(sum(slopesAt(logPoint)) / (bound + 1 / placeAt(logPoint))),
    0,
  );
  const saddle = placeAt(logOdds);
  const slopes = slopesAt(logOdds);
  let logPeak = -saddle * bound - Math.log(saddle);
  let curvature = 1 / saddle ** 2;
  slopes.forEach((slope, at) => {
    logPeak += Math.log(slope / scaled[at]) / 2;
    curvature += 2 * slope ** 2;
  });
  const width = 1 / Math.sqrt(curvature);

  let total = 0.5;
  for (let along = STEP, size = 1; size > 1e-16; along += STEP) {
    const cosh = Math.cosh(along);
    const sinh = Math.sinh(along);
    const right = width * LEAN * (cosh - 1);
    const up = width * sinh;
    let logSize = -right * bound - Math.log(Math.hypot(saddle + right, up) / saddle);
    let angle = -up * bound - Math.atan2(up, saddle + right);
    for (const slope of slopes) {
      const real = 1 - 2 * slope * right;
      const imaginary = 2 * slope * up;
      logSize -= Math.log(real * real + imaginary * imaginary) / 4;
      angle += Math.atan2(imaginary, real) / 2;
    }
    size = Math.exp(logSize) * cosh;
    total += size * (Math.cos(angle) + (LEAN * sinh * Math.sin(angle)) / cosh);
  }
  return Math.min(0, logPeak + Math.log((total * STEP * width) / Math.PI));
}

/** The value that the sum exceeds with probability `tail`. */
export function weightedChiSquaredCritical(tail: number, weights: Float64Array): number {
  const excess = (logValue: number): number =>
    Math.log(tail) - logUpperWeightedChiSquared(Math.exp(logValue), weights);
  return Math.exp(risingRoot(excess, Math.log(sum(weights)) + 0.5));
}
