// Smooth functions of a few parameters, with derivatives by central differences.
import { factorCholesky, solveCholesky } from './cholesky.js';
import { flatten, identity, type Rows, zeros } from './matrices.js';
import { dot } from './vectors.js';

type Objective = (point: Float64Array) => number;

function moved(point: Float64Array, at: number, step: number): Float64Array {
  return point.with(at, point[at] + step);
}

/** [parameter][value]. The parameters should be of about unit scale. */
export function slopesOf(
  values: (point: Float64Array) => ArrayLike<number>,
  point: Float64Array,
  step = 1e-5,
): Rows {
  return Array.from(point, (_, at) => {
    const [above, below] = [step, -step].map((own) => values(moved(point, at, own)));
    return Float64Array.from(above, (value, own) => (value - below[own]) / (2 * step));
  });
}

function expand(
  objective: Objective,
  point: Float64Array,
  value: number,
): [gradient: Float64Array, hessian: Rows] {
  const [step, hessian] = [1e-4, zeros(point.length, point.length)];
  const [above, below] = [step, -step].map((own) =>
    point.map((_, at) => objective(moved(point, at, own))),
  );
  const bend = (at: number): number => above[at] + below[at] - 2 * value;
  hessian.forEach((row, at) => {
    row[at] = bend(at) / step ** 2;
    for (let to = 0; to < at; to++) {
      const [up, down] = [step, -step].map((own) =>
        objective(moved(moved(point, at, own), to, own)),
      );
      row[to] = hessian[to][at] = (up + down - 2 * value - bend(at) - bend(to)) / (2 * step ** 2);
    }
  });
  return [above.map((own, at) => (own - below[at]) / (2 * step)), hessian];
}

/** Undefined unless it is positive definite. */
export function inverseOf(matrix: Rows): Rows | undefined {
  const [factor, inverse] = [flatten(matrix), identity(matrix.length)];
  if (!factorCholesky(factor, matrix.length)) return undefined;
  for (const row of inverse) solveCholesky(factor, matrix.length, row);
  return inverse;
}

export interface Minimum {
  point: Float64Array;
  value: number;
  hessian: Rows;
  converged: boolean;
}

/** Newton's method, damped as by Levenberg and Marquardt. It stops when a step promises less than `tolerance`. */
export function minimise(
  objective: Objective,
  start: Float64Array,
  tolerance = 1e-8,
  steps = 100,
): Minimum {
  let [point, value, damping] = [start, objective(start), 0];
  for (let turn = 0; ; turn++) {
    const [gradient, hessian] = expand(objective, point, value);
    const stepWith = (ridge: number): Float64Array | undefined => {
      const [factor, step] = [
        flatten(hessian.map((row, at) => moved(row, at, ridge))),
        gradient.slice(),
      ];
      return factorCholesky(factor, step.length)
        ? (solveCholesky(factor, step.length, step), step)
        : undefined;
    };
    const plain = stepWith(0);
    const converged = plain !== undefined && dot(plain, gradient) / 2 < tolerance;
    for (
      damping /= 10;
      !converged && turn < steps && damping < 1e12;
      damping = 4 * damping + 1e-3
    ) {
      const trial = stepWith(damping)?.map((part, at) => point[at] - part);
      const next = trial ? objective(trial) : NaN;
      if (!(next < value)) continue;
      [point, value] = [trial!, next];
      break;
    }
    if (converged || turn === steps || damping >= 1e12) return { point, value, hessian, converged };
  }
}
