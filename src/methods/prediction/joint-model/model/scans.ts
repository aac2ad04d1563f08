// Subjects with several scans. A list of all scans has each subject's first, and then the later ones.
import { solved } from '../../../../math/linear/cholesky.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { innerProducts, multiplyVector, type Rows, transpose } from '../../../../math/matrices.js';
import { pickFrom, range, scatter } from '../../../../math/vectors.js';
import { type Parameters, scanAt, type Subject } from './posterior.js';

/** [subject][scan]: its place in that list. */
export function scanPlaces(subjects: readonly Subject[]): Int32Array[] {
  let next = subjects.length;
  return subjects.map(({ laterScans }, at) => Int32Array.of(at, ...laterScans.map(() => next++)));
}

/** A weighted regression on the scans, as a plain one. */
export interface Whitening {
  /** Multiplies by the symmetric root of the weights. */
  root(values: Float64Array): Float64Array;
  response: Float64Array;
}

/** The root of the precision with which a subject's scores tell each scan's level; and those levels, whitened. */
function whitenSubject(
  subject: Subject,
  { covariance: [a, b, c], noise, slope }: Parameters,
): { root: Rows; response: Float64Array } {
  const { times, scores, laterScans } = subject;
  const covariance = Float64Array.from(
    Array.from(times).flatMap((time, at) =>
      Array.from(
        times,
        (other, to) => a + b * (time + other) + c * time * other + (at === to ? noise : 0),
      ),
    ),
  );
  const members = range(laterScans.length + 1).map((scan) =>
    times.map((time) => Number(scanAt(subject, time) === scan)),
  );
  const weighed = members.map((indicator) => solved(covariance, indicator.slice()));
  const { values, vectors } = eigendecomposition(innerProducts(weighed, members));
  const power = (exponent: number): Rows =>
    innerProducts(
      transpose(vectors),
      transpose(
        vectors.map((vector, at) =>
          vector.map((part) =>
            values[at] > 1e-12 * values[0] ? part * values[at] ** exponent : 0,
          ),
        ),
      ),
    );
  const side = multiplyVector(
    weighed,
    scores.map((score, visit) => score - slope * times[visit]),
  );
  return { root: power(0.5), response: multiplyVector(power(-0.5), side) };
}

export function whitenScores(subjects: readonly Subject[], parameters: Parameters): Whitening {
  const places = scanPlaces(subjects);
  const blocks = subjects.map((subject) => whitenSubject(subject, parameters));
  const response = new Float64Array(places.reduce((count, { length }) => count + length, 0));
  blocks.forEach((block, at) => scatter(block.response, places[at], response));
  return {
    response,
    root(values) {
      const rooted = new Float64Array(values.length);
      blocks.forEach(({ root }, at) => {
        if (root.length === 1) rooted[at] = root[0][0] * values[at];
        else scatter(multiplyVector(root, pickFrom(values, places[at])), places[at], rooted);
      });
      return rooted;
    },
  };
}
