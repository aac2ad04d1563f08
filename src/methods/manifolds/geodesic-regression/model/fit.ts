// Robust geodesic regression (Shin and Oh 2022), by IRLS steps that the design preconditions.
import { noProgress, type Progress } from '../../../../common/progress.js';
import { factorWithRidge, solveCholesky } from '../../../../math/linear/cholesky.js';
import {
  combine,
  flatten,
  innerProducts,
  type Rows,
  transpose,
  zeros,
} from '../../../../math/matrices.js';
import { halveStep } from '../../../../math/optimise/line-search.js';
import {
  addScaled,
  dot,
  norm,
  plus,
  quantile,
  sum,
  times,
  type Vector,
} from '../../../../math/vectors.js';
import { type Manifold, meanOf } from '../../../../stats/manifolds/manifold.js';
import type { Tuning } from './tuning.js';

export type Loss = 'l2' | 'l1' | 'huber' | 'tukey';

export interface GeodesicFit {
  /** The fit where the covariates are 0, and a tangent there for each. */
  base: Vector;
  slopes: Rows;
  /** Each observation's: its velocity from the base, and its residual carried there. */
  velocities: Rows;
  residuals: Rows;
  weights: Vector;
  scale: number;
  converged: boolean;
}

const MOST_STEPS = 1000;
const TOLERANCE = 1e-6;
const LEAST_LENGTH = 1e-9;

/** The loss of a residual's length, and its weight. */
const LOSSES: Record<Loss, (length: number, limit: number) => [number, number]> = {
  l2: (length) => [length ** 2 / 2, 1],
  l1: (length) => [length, 1 / Math.max(length, LEAST_LENGTH)],
  huber: (length, limit) =>
    length < limit ? [length ** 2 / 2, 1] : [limit * (length - limit / 2), limit / length],
  tukey(length, limit) {
    const left = Math.max(0, 1 - (length / limit) ** 2);
    return [(limit ** 2 / 6) * (1 - left ** 3), left ** 2];
  },
};

/** @param covariates [observation][column], centred. */
export function fitGeodesic(
  space: Manifold,
  points: Rows,
  covariates: Rows,
  loss: Loss,
  tuning: Tuning,
  progress: Progress = noProgress,
): GeodesicFit {
  const stateAt = (
    base: Vector,
    slopes: Rows,
  ): Pick<GeodesicFit, 'base' | 'slopes' | 'velocities' | 'residuals'> & { lengths: Vector } => {
    const velocities = covariates.map((row) =>
      slopes.length > 0 ? combine(row, slopes) : times(0, space.log(base, base)),
    );
    const residuals = velocities.map((velocity, at) => {
      const fitted = space.exp(base, velocity);
      return space.transport(fitted, base, space.log(fitted, points[at]));
    });
    return { base, slopes, velocities, residuals, lengths: Float64Array.from(residuals, norm) };
  };
  // Tukey's loss is not convex, so it starts from a fit that outliers have not moved.
  const first =
    loss === 'tukey' ? fitGeodesic(space, points, covariates, 'l1', tuning, progress) : undefined;
  const origin = first?.base ?? meanOf(space, points, 1e-3);
  let state = stateAt(
    origin,
    first?.slopes ?? zeros(covariates[0].length, space.log(origin, origin).length),
  );
  const columns = [new Float64Array(points.length).fill(1), ...transpose(covariates)];
  for (let turn = 0, converged = false; ; turn++) {
    const { base, slopes, velocities, residuals, lengths } = state;
    const scale = Math.max(quantile(lengths, 0.5) / tuning.median, LEAST_LENGTH);
    const limit = scale * (loss === 'tukey' ? tuning.tukey : (tuning.huber ?? 0));
    const rule = LOSSES[loss === 'huber' && limit === 0 ? 'l1' : loss];
    const weights = lengths.map((length) => rule(length, limit)[1]);
    const totalOf = (distances: Vector): number =>
      sum(distances.map((length) => rule(length, limit)[0]));
    progress('Fitting', converged ? MOST_STEPS : turn, MOST_STEPS);
    if (converged || turn === MOST_STEPS)
      return { base, slopes, velocities, residuals, weights, scale, converged };
    const gradients = zeros(columns.length, residuals[0].length);
    residuals.forEach((residual, at) => {
      const fields = space.jacobi(base, velocities[at], residual);
      gradients.forEach((gradient, column) =>
        addScaled(gradient, weights[at] * columns[column][at], fields[Math.min(column, 1)]),
      );
    });
    const factor = factorWithRidge(
      flatten(
        innerProducts(
          columns.map((column) => column.map((value, at) => value * weights[at])),
          columns,
        ),
      ),
      columns.length,
    );
    const byPart = transpose(gradients);
    for (const part of byPart) solveCholesky(factor, columns.length, part);
    const steps = transpose(byPart);
    const before = totalOf(lengths);
    const stepSize = Math.sqrt(sum(steps.map((step) => dot(step, step))));
    const floor = (TOLERANCE * scale + 1e-13) / stepSize;
    let next = state;
    const share = halveStep((trial) => {
      const moved = space.exp(base, times(trial, steps[0]));
      next = stateAt(
        moved,
        slopes.map((slope, at) => space.transport(base, moved, plus(slope, trial, steps[at + 1]))),
      );
      return totalOf(next.lengths) < before;
    }, floor);
    converged = share === 0;
    if (!converged) state = next;
  }
}
