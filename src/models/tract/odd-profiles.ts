// Finds profiles that look like mistakes. Nothing here changes them.
import { bridgeGaps, hasValues } from '../../field/tract.js';
import { multiplyVector, type Rows } from '../../math/matrices.js';
import { addScaled, dot, quantile, range, scale } from '../../math/vectors.js';

const FEWEST_PROFILES = 5;
/** The typical lopsidedness must be this many robust standard deviations from none. Noise gives 1.1. */
const CLEARLY_LOPSIDED = 3;
/** And its direction must hold this share of all that reversing changes. */
const LEADING_SHARE = 0.5;

/**
 * The rows that fit the others better reversed. Reversing negates a profile's lopsided part, so such
 * rows lie opposite the majority along its leading direction. That holds even if half are reversed,
 * when the mean profile is symmetric.
 */
export function reversedProfiles(profiles: Rows, positions: Float64Array): number[] {
  const rows = range(profiles.length).filter((row) => hasValues(profiles[row]));
  if (rows.length < FEWEST_PROFILES) return [];
  const lopsided = rows.map((row) => {
    const whole = bridgeGaps(profiles[row], positions);
    const half = new Float64Array(whole.length >> 1);
    for (let node = 0; node < half.length; node++)
      half[node] = whole[node] - whole[whole.length - 1 - node];
    return half;
  });
  const squares = lopsided.map((own) => dot(own, own));
  const direction = lopsided[squares.indexOf(Math.max(...squares))].slice();
  let scores: Float64Array = new Float64Array();
  for (let step = 0; step < 8; step++) {
    scale(direction, 1 / Math.sqrt(dot(direction, direction)));
    scores = multiplyVector(lopsided, direction);
    direction.fill(0);
    lopsided.forEach((own, at) => addScaled(direction, scores[at], own));
  }
  const sizes = scores.map(Math.abs);
  const typical = quantile(sizes, 0.5);
  const spread =
    1.4826 *
    quantile(
      sizes.map((size) => Math.abs(size - typical)),
      0.5,
    );
  // The spread of a few is itself uncertain.
  const needed = CLEARLY_LOPSIDED * (1 + 10 / rows.length);
  if (!(typical > needed * spread && typical ** 2 > LEADING_SHARE * quantile(squares, 0.5)))
    return [];
  const majority = Math.sign(
    scores.reduce((votes, score) => votes + Math.sign(score), 0) || scores[0],
  );
  return rows.filter((_, at) => scores[at] * majority < -typical / 2);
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
