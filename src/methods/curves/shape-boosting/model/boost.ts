// Riemannian L2 boosting of additive effects (Stöcker, Steyer and Greven 2023).
import { noProgress, type Progress } from '../../../../common/progress.js';
import type { Routine } from '../../../../compute/routine.js';
import { principalAxes } from '../../../../math/linear/components.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { innerProducts, multiply, type Rows, transpose, zeros } from '../../../../math/matrices.js';
import { risingRoot } from '../../../../math/optimise/rising-root.js';
import { addScaled, dot, norm, argmin, sum, times } from '../../../../math/vectors.js';
import type { Pole } from './pole.js';
import { CurveResponse, type Geometry, type Outline } from './responses.js';

export interface BoostProblem extends Pick<Pole, 'pole' | 'frame'> {
  outlines: Outline[];
  geometry: Geometry;
  /** For each term, [response][column]. Each is fitted by ridge regression with `df` degrees of freedom at most. */
  terms: Rows[];
  df: number;
  step: number;
  iterations: number;
  folds: Int32Array;
}

export interface Boosted {
  /** [term][response][tangent coordinate]. */
  effects: Rows[];
  path: number[];
  /** Before each step and after the last: the summed squared distances of the responses that were fitted, and of the others. */
  fitted: number[];
  heldOut: number[];
  distances: number[];
}

/** The smoother S as `directions` × `pulls`. Its degrees of freedom are the trace of 2S - S'S. */
function smootherOf(
  rows: Rows,
  isFitted: readonly boolean[],
  df: number,
): { pulls: Rows; directions: Rows; gains: number[] } {
  const fittedRows = rows.map((row, at) => times(Number(isFitted[at]), row));
  const { values, vectors } = eigendecomposition(
    innerProducts(transpose(fittedRows)),
    (all) => all.filter((value) => value > 1e-10 * all[0]).length,
  );
  const sharesAt = (ridge: number): number[] =>
    vectors.map((_, at) => values[at] / (values[at] + ridge));
  const ridge =
    vectors.length <= df
      ? 0
      : Math.exp(
          risingRoot(
            (log) => df - sum(sharesAt(Math.exp(log)).map((share) => share * (2 - share))),
            Math.log(values[0]),
          ),
        );
  const units = vectors.map((vector, at) => times(values[at] ** -0.5, vector));
  return {
    pulls: innerProducts(units, fittedRows),
    directions: innerProducts(
      rows,
      units.map((vector, at) => times(sharesAt(ridge)[at], vector)),
    ),
    gains: sharesAt(ridge).map((share) => share * (2 - share)),
  };
}

/** @param fold The one that is held out, if any. */
export function boost(
  { outlines, geometry, pole, frame, terms, df, step, iterations, folds }: BoostProblem,
  fold?: number,
  progress: Progress = noProgress,
): Boosted {
  const responses = outlines.map((outline) => new CurveResponse(outline, geometry));
  const isFitted = Array.from(folds, (assigned) => assigned !== fold);
  for (const response of responses) response.placed(pole);
  const smoothers = terms.map((rows) => smootherOf(rows, isFitted, df));
  const total = zeros(outlines.length, frame.length);
  const result: Boosted = {
    effects: terms.map(() => zeros(outlines.length, frame.length)),
    path: [],
    fitted: [],
    heldOut: [],
    distances: [],
  };
  for (;;) {
    if (iterations > 0) progress('Boosting', result.path.length, iterations);
    const residuals = multiply(total, frame).map((tangent, at) =>
      responses[at].residual(pole, tangent),
    );
    const distances = residuals.map(norm);
    for (const [list, side] of [
      [result.fitted, true],
      [result.heldOut, false],
    ] as const)
      list.push(sum(distances.map((distance, at) => (isFitted[at] === side ? distance ** 2 : 0))));
    if (result.path.length === iterations) return { ...result, distances };
    const gradients = transpose(residuals.map((residual, at) => responses[at].gather(residual)));
    const loads = smoothers.map(({ pulls }) =>
      innerProducts(innerProducts(pulls, gradients), frame),
    );
    const best = argmin(
      loads.map(
        (termLoads, term) =>
          -sum(termLoads.map((load, at) => smoothers[term].gains[at] * dot(load, load))),
      ),
    );
    if (loads[best].length > 0)
      multiply(smoothers[best].directions, loads[best]).forEach((change, at) =>
        [total, result.effects[best]].forEach((effect) => addScaled(effect[at], step, change)),
      );
    result.path.push(best);
  }
}

export const foldLosses: Routine<BoostProblem, number[]> = {
  home: ['methods/curves/shape-boosting/model/boost.js', 'foldLosses'],
  prepare: (problem) => (fold) => boost(problem, fold).heldOut,
};

/** An effect as main directions, each with a scalar effect whose mean square is its variance. */
export function factorise(effect: Rows): { directions: Rows; variances: number[]; scores: Rows } {
  const { squares, axes } = principalAxes(effect);
  return {
    directions: axes,
    variances: Array.from(squares, (square) => square / effect.length),
    scores: innerProducts(axes, effect),
  };
}
