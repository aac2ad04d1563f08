// Rectangles about an estimated curve: an interval for each principal component (Choi and Reimherr 2018).
import { risingRoot } from '../../../../math/optimise/rising-root.js';
import {
  logComplement,
  logUpperNormal,
  zFromLogUpper,
} from '../../../../math/probability/distributions.js';
import { argmin, sum } from '../../../../math/vectors.js';
import { type RegionTest, squaredAxes } from './ellipsoids.js';
import type { Rectangle } from './settings.js';

/**
 * Nested rectangles, numbered by their size. A component's side is at the score z for which
 * its offset + rise(z) is that size. All is in logarithms, to keep late components finite.
 */
export interface Rectangles {
  offsets: Float64Array;
  rise(score: number): number;
  /** The inverse of `rise`. */
  scoreAt(rise: number): number;
}

/** Below this log probability, -log(1 - p) is p. */
const TINY = -36;

const logOutside = (score: number): number => Math.min(0, Math.LN2 + logUpperNormal(score));
const logInside = (score: number): number =>
  score < 1e-5 ? Math.log(score * Math.sqrt(2 / Math.PI)) : logComplement(logOutside(score));

/** Each component takes a share of -log(1 - alpha). */
const SHARED_LEVEL: Omit<Rectangles, 'offsets'> = {
  rise: (score) => (logOutside(score) < TINY ? -logOutside(score) : -Math.log(-logInside(score))),
  scoreAt: (rise) =>
    Math.max(0, zFromLogUpper((-rise < TINY ? -rise : logComplement(-Math.exp(-rise))) - Math.LN2)),
};

/** Lagrange's condition for the least distance from the centre to a corner. */
const cornerRise = (score: number): number => Math.log(score) + score ** 2 / 2 + logInside(score);

function cornerScore(rise: number): number {
  if (rise === -Infinity) return 0;
  const guess = rise > 1 ? Math.log(2 * rise) / 2 : rise / 2;
  return Math.exp(risingRoot((logScore) => cornerRise(Math.exp(logScore)) - rise, guess));
}

/** @param power For `rectangle`: shares of the level follow this power of the variances. */
export function rectanglesOf(kind: Rectangle, variances: Float64Array, power = 1): Rectangles {
  const relative = variances.map((variance) => variance / variances[0]);
  if (kind === 'rectangle')
    return { offsets: relative.map((ratio) => power * Math.log(ratio)), ...SHARED_LEVEL };
  if (kind === 'smallest-rectangle')
    return { offsets: relative.map(Math.log), rise: cornerRise, scoreAt: cornerScore };
  const squares = squaredAxes(kind === 'root-rectangle' ? 'root' : 'tail-root', relative);
  return {
    offsets: squares.map((square, at) => Math.log(relative[at] / square) / 2),
    rise: Math.log,
    scoreAt: Math.exp,
  };
}

function sidesAt(rectangles: Rectangles, size: number): Float64Array {
  return rectangles.offsets.map((offset) => rectangles.scoreAt(size - offset));
}

function logCoverage(rectangles: Rectangles, size: number): number {
  return sum(sidesAt(rectangles, size).map(logInside));
}

/** The normal scores within which all components fall with probability 1 - alpha. */
export function rectangleLimits(rectangles: Rectangles, alpha: number): Float64Array {
  const size = risingRoot(
    (logScale) => Math.log(Math.log1p(-alpha) / logCoverage(rectangles, logScale)),
    rectangles.offsets[0] + rectangles.rise(2),
  );
  return sidesAt(rectangles, size);
}

/** The statistic is the absolute score of the component that is the last to be enclosed. */
export function testRectangle(rectangles: Rectangles, scores: Float64Array): RegionTest {
  const sizes = scores.map((z, at) => rectangles.offsets[at] + rectangles.rise(Math.abs(z)));
  const last = argmin(sizes.map((size) => -size));
  return {
    stat: Math.abs(scores[last]),
    p: Math.abs(Math.expm1(logCoverage(rectangles, sizes[last]))),
  };
}
