// Finds profiles that look like mistakes. Nothing here changes them.
import { bridgeGaps, hasValues } from '../../domain/tract.js';
import { factorCholesky, solveLower } from '../../math/linear/cholesky.js';
import { flatGram, multiplyVector, type Rows, transpose, zeros } from '../../math/matrices.js';
import { addScaled, dot, quantile, range, scale } from '../../math/vectors.js';

const FEWEST_PROFILES = 5;
const MOST_STRETCHES = 16;
/** In robust standard deviations: the typical score from 0 (noise gives 1.1), and a reversed one from that. */
const CLEARLY_LOPSIDED = 2;
const CLEARLY_APART = 4.5;
/** As a share of one profile's sum of squares. */
const RIDGE = 0.2;

/** Each profile less its mirror image, summed over stretches. Reversing a profile negates this. */
function lopsidedParts(profiles: Rows, positions: Float64Array): Rows {
  const half = positions.length >> 1;
  const stretches = Math.min(half, MOST_STRETCHES);
  const parts = zeros(profiles.length, stretches);
  profiles.forEach((profile, row) => {
    const whole = bridgeGaps(profile, positions);
    for (let node = 0; node < half; node++)
      parts[row][Math.floor((node * stretches) / half)] +=
        whole[node] - whole[whole.length - 1 - node];
  });
  return parts;
}

/** Fisher's discriminant between the other profiles and their mirror images, by ridge regression. */
function discriminantScores(parts: Rows): Float64Array {
  const size = parts[0].length;
  const factor = flatGram(transpose(parts));
  const ridge = (RIDGE * parts.reduce((total, part) => total + dot(part, part), 0)) / parts.length;
  for (let at = 0; at < factor.length; at += size + 1) factor[at] += ridge;
  factorCholesky(factor, size);
  const total = new Float64Array(size);
  const white = parts.map((part) => part.slice());
  for (const whitened of white) {
    solveLower(factor, size, whitened);
    addScaled(total, 1, whitened);
  }
  return Float64Array.from(
    white,
    (whitened) => (dot(whitened, total) - dot(whitened, whitened)) / (1 - dot(whitened, whitened)),
  );
}

/** Along the leading direction. This holds even if half are reversed, when the mean profile is symmetric. */
function leadingScores(parts: Rows): Float64Array {
  const squares = parts.map((part) => dot(part, part));
  const direction = parts[squares.indexOf(Math.max(...squares))].slice();
  let scores: Float64Array = new Float64Array();
  for (let step = 0; step < 8; step++) {
    scale(direction, 1 / Math.sqrt(dot(direction, direction)));
    scores = multiplyVector(parts, direction);
    direction.fill(0);
    parts.forEach((part, at) => addScaled(direction, scores[at], part));
  }
  const votes = scores.reduce((total, score) => total + Math.sign(score), 0);
  return scores.map((score) => score * Math.sign(votes || scores[0]));
}

/** The places of the scores that lie clearly on the wrong side of 0. */
function opposed(scores: Float64Array, lopsided: number): number[] {
  const sizes = scores.map(Math.abs);
  const typical = quantile(sizes, 0.5);
  const distances = sizes.map((size) => Math.abs(size - typical));
  // The spread of a few is itself uncertain.
  const spread = 1.4826 * quantile(distances, 0.5) * (1 + 10 / scores.length);
  if (!(typical > lopsided * spread)) return [];
  const bar = Math.min(-typical / 3, typical - CLEARLY_APART * spread);
  return range(scores.length).filter((at) => scores[at] < bar);
}

/** The rows that fit the others better reversed. */
export function reversedProfiles(profiles: Rows, positions: Float64Array): number[] {
  const rows = range(profiles.length).filter((row) => hasValues(profiles[row]));
  if (rows.length < FEWEST_PROFILES || positions.length < 2) return [];
  const parts = lopsidedParts(
    rows.map((row) => profiles[row]),
    positions,
  );
  const found = opposed(discriminantScores(parts), CLEARLY_LOPSIDED);
  const many = opposed(leadingScores(parts), 2 * CLEARLY_LOPSIDED);
  return (many.length > found.length ? many : found).map((at) => rows[at]);
}

/** Pairs of rows with the same values at every node. Level profiles are not counted. */
export function copiedProfiles(profiles: Rows): [number, number][] {
  const seen = new Map<number, number>();
  const pairs: [number, number][] = [];
  profiles.forEach((profile, row) => {
    let print = 0;
    for (let node = 0; node < profile.length; node++)
      print += (profile[node] || 0) * Math.sqrt(node + 2);
    const earlier = seen.get(print);
    if (earlier === undefined) return void seen.set(print, row);
    const isCopy = profile.every((value, node) => Object.is(value, profiles[earlier][node]));
    if (isCopy && new Set(profile).size > 3) pairs.push([earlier, row]);
  });
  return pairs;
}
