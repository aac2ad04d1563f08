// The two stages of Cornea's estimator: least squares, and one step that weighs by the residuals' covariance.
import { addOuter, factorCholesky, solveCholesky } from '../../../../math/linear/cholesky.js';
import { solveGeneral } from '../../../../math/linear/elimination.js';
import {
  combine,
  innerProducts,
  type Rows,
  rowsOf,
  transpose,
  zeros,
} from '../../../../math/matrices.js';
import { anneal } from '../../../../math/optimise/annealing.js';
import { Random } from '../../../../math/probability/random.js';
import {
  addScaled,
  dot,
  plus,
  range,
  scale,
  standardDeviation,
  sum,
  type Vector,
} from '../../../../math/vectors.js';
import { countOf } from '../../../../stats/manifolds/design.js';
import type { Equations, IntrinsicRegression } from './regression.js';

export interface EstimateSettings {
  estimator: 'efficient' | 'least-squares' | 'kernel';
  /** Its number of moves; 0 for none. */
  annealing: number;
}

export interface Estimate {
  parameters: Vector;
  /** [subject][parameter]: their Gram matrix is the sandwich. */
  influences: Rows;
  converged: boolean;
  /** False if the second stage was not asked for, had too few subjects, or stepped wildly. */
  isEfficient: boolean;
}

/** In standard errors of one parameter. */
const LONGEST_STEP = 3;

function residualFactor(model: IntrinsicRegression, parameters: Vector): Vector | undefined {
  const { dimension } = model.link;
  const covariance = new Float64Array(dimension ** 2);
  model.forEach(parameters, 0, ({ residual }) =>
    addOuter(covariance, dimension, 1 / model.design.subjects.length, residual),
  );
  return countOf(model.design.subjects) >= 2 * dimension + model.blocks &&
    factorCholesky(covariance, dimension)
    ? covariance
    : undefined;
}

/** The thesis's instruments: the residuals' derivatives, smoothed over the covariates. Its sandwich has them on both sides. */
function kernelEquations(
  model: IntrinsicRegression,
  parameters: Vector,
  factor: Vector,
): Equations & { plainBread: Rows } {
  const { dimension } = model.link;
  const { subjects } = model.design;
  const points = model.columns().filter((column) => standardDeviation(column) > 0);
  const residuals: Rows = [];
  const falls: Rows = zeros(subjects.length, dimension * model.size);
  model.forEach(parameters, 2, (linearised, weights, observation) => {
    residuals.push(linearised.residual.slice());
    transpose(linearised.falls).forEach((halves, at) =>
      model.spread(rowsOf(falls[observation], model.size)[at], 1, weights, halves),
    );
  });
  const widths = points.map(
    (covariate) =>
      1.06 * subjects.length ** (-1 / (4 + points.length)) * standardDeviation(covariate),
  );
  const [scores, bread, plainBread] = [countOf(subjects), model.size, model.size].map((rows) =>
    zeros(rows, model.size),
  );
  subjects.forEach((subject, observation) => {
    const near = subjects.map((_, other) =>
      Math.exp(
        -sum(
          points.map(
            (covariate, at) => ((covariate[observation] - covariate[other]) / widths[at]) ** 2,
          ),
        ) / 2,
      ),
    );
    const smooth = combine(near, falls);
    scale(smooth, 1 / sum(near));
    const [plain, weighed, jacobian] = [smooth, smooth, falls[observation]].map((flat) =>
      transpose(rowsOf(flat, model.size)),
    );
    weighed.forEach((row, at) => {
      solveCholesky(factor, dimension, row);
      scores[subject][at] += dot(row, residuals[observation]);
    });
    innerProducts(weighed, jacobian).forEach((row, at) => addScaled(bread[at], 1, row));
    innerProducts(weighed, plain).forEach((row, at) => addScaled(plainBread[at], 1, row));
  });
  return { scores, bread, plainBread };
}

export function estimate(
  model: IntrinsicRegression,
  { estimator, annealing }: EstimateSettings,
  seed: number,
): Estimate {
  const first = new Float64Array(model.size);
  const all = range(model.blocks);
  let converged = model.fit(first, all);
  if (annealing > 0) {
    const least = model.squares(first);
    const variance = least / (model.design.subjects.length * model.link.dimension);
    const best = anneal(
      (point) => model.squares(point) / (2 * variance),
      first,
      annealing,
      new Random(seed),
    );
    const settled = model.fit(best, all);
    if (model.squares(best) < least * (1 - 1e-9)) [converged] = [settled, first.set(best)];
  }
  const factor = estimator === 'least-squares' ? undefined : residualFactor(model, first);
  if (factor) {
    const efficient =
      estimator === 'kernel'
        ? kernelEquations(model, first, factor)
        : { ...model.equations(first, factor), plainBread: undefined };
    const steps = solveGeneral(efficient.bread, efficient.scores);
    const columns = transpose(steps);
    const influences = efficient.plainBread
      ? solveGeneral(efficient.plainBread, efficient.scores)
      : steps;
    const step = Float64Array.from(columns, sum);
    if (columns.every((column, at) => step[at] ** 2 <= LONGEST_STEP ** 2 * dot(column, column)))
      return { parameters: plus(first, 1, step), influences, converged, isEfficient: true };
  }
  const { bread, scores } = model.equations(first);
  return {
    parameters: first,
    influences: solveGeneral(bread, scores),
    converged,
    isEfficient: false,
  };
}
