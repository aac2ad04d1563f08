// One term of functional bilinear regression (Yang, Shao, Shen and Zhu): alternating ridge
// regressions under the three-term penalty, each of which chooses its own weight by GCV.
import { eigendecomposition } from '../../../../../math/linear/eigendecomposition.js';
import type { OrthonormalBasis } from '../../../../../math/linear/orthonormal-basis.js';
import {
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
} from '../../../../../math/matrices.js';
import { addScaled, dot, logSpaced, argmin, scale } from '../../../../../math/vectors.js';

/** The data as one axis sees them. A curve's coefficients are such that their sum of squares is its kernel norm. */
export interface Side {
  /** [this axis's function][the other's][observation]. */
  scores: Rows[];
  /** Its quadratic form is the variance of a curve's product with the data. */
  covariance: Rows;
}

export interface Term {
  curves: Float64Array[];
  penalties: number[];
  score: number;
  converged: boolean;
}

const PENALTIES = logSpaced(1e-14, 1, 29);
/** Plain GCV sometimes all but interpolates a small sample (Kim and Gu 2004). */
const FREEDOM_WEIGHT = 1.4;
/** Tuning changes the objective and can cycle, so it ends before the sweeps do. */
const MOST_TUNED_SWEEPS = 15;
const MOST_SWEEPS = 300;
const TOLERANCE = 1e-4;

export function designOf({ scores }: Side, other: Float64Array): Rows {
  return scores.map((subjectScores) => {
    const column = new Float64Array(subjectScores[0].length);
    subjectScores.forEach((values, at) => addScaled(column, other[at], values));
    return column;
  });
}

/** Refits the curve of `axis`, and chooses its penalty among `candidates`. */
function refit(
  sides: readonly Side[],
  term: Term,
  axis: number,
  outcome: Float64Array,
  span: OrthonormalBasis,
  candidates: readonly number[],
): void {
  const other = term.curves[1 - axis];
  const otherPenalty = term.penalties[1 - axis];
  const n = outcome.length;
  const design = designOf(sides[axis], other);
  for (const column of design) span.removeFrom(column);
  const gram = innerProducts(design);
  const rough = otherPenalty * dot(other, other);
  const size = dot(other, multiplyVector(sides[1 - axis].covariance, other)) + rough;
  const { values, vectors } = eigendecomposition(
    gram.map((row, at) =>
      row.map((value, column) => value + n * rough * sides[axis].covariance[at][column]),
    ),
  );
  const products = multiplyVector(design, outcome);
  const along = multiplyVector(vectors, products);
  const seen = vectors.map((vector) => dot(vector, multiplyVector(gram, vector)));
  const back = transpose(vectors);
  const fits = candidates.map((penalty) => {
    const divisors = values.map((value) => Math.max(value, 0) + n * penalty * size);
    const curve = multiplyVector(
      back,
      along.map((value, at) => value / divisors[at]),
    );
    const squares =
      dot(outcome, outcome) - 2 * dot(curve, products) + dot(curve, multiplyVector(gram, curve));
    const free =
      n - span.rank - FREEDOM_WEIGHT * seen.reduce((df, value, at) => df + value / divisors[at], 0);
    return { curve, penalty, score: free > 1 ? (n * squares) / free ** 2 : Infinity };
  });
  const best = fits[argmin(fits.map(({ score }) => score))];
  [term.curves[axis], term.penalties[axis], term.score] = [best.curve, best.penalty, best.score];
}

/** The distance between two outer products, relative to the second. */
function distance([a, b]: readonly Float64Array[], [c, d]: readonly Float64Array[]): number {
  return Math.sqrt(
    Math.abs(1 + (dot(a, a) * dot(b, b) - 2 * dot(a, c) * dot(b, d)) / (dot(c, c) * dot(d, d))),
  );
}

/**
 * @param outcome Already adjusted for `span`.
 * @param start The first axis's curve.
 * @param penalty For both axes, in place of choosing.
 */
export function fitTerm(
  sides: readonly Side[],
  outcome: Float64Array,
  span: OrthonormalBasis,
  start: Float64Array,
  penalty?: number,
): Term {
  const term: Term = {
    curves: [start, new Float64Array(sides[1].scores.length)],
    penalties: [penalty ?? PENALTIES[0], penalty ?? PENALTIES[0]],
    score: Infinity,
    converged: false,
  };
  let best = { ...term };
  for (let sweep = 0; sweep < MOST_SWEEPS && !term.converged; sweep++) {
    if (sweep === MOST_TUNED_SWEEPS) Object.assign(term, best);
    const before = term.curves;
    [term.curves, term.penalties] = [before.map((curve) => curve.slice()), [...term.penalties]];
    for (const axis of [1, 0]) {
      const length = Math.sqrt(dot(term.curves[1 - axis], term.curves[1 - axis]));
      if (!(length > 1e-100))
        return { ...term, curves: before.map((curve) => curve.map(() => 0)), converged: true };
      scale(term.curves[1 - axis], 1 / length);
      refit(
        sides,
        term,
        axis,
        outcome,
        span,
        penalty === undefined && sweep < MOST_TUNED_SWEEPS ? PENALTIES : [term.penalties[axis]],
      );
    }
    term.converged = distance(before, term.curves) < TOLERANCE;
    if (term.score < best.score) best = { ...term };
  }
  return term;
}
