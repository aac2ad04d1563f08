// Smooth functions of a few parameters, with derivatives by central differences.
import { factorCholesky, solveCholesky } from '../linear/cholesky.js';
import { flatten, identity, multiplyVector, type Rows, zeros } from '../matrices.js';
import { addScaled, dot, plus, times } from '../vectors.js';
import { halveStep } from './line-search.js';

type Objective = (point: Float64Array) => number;

const STEP_FLOOR = 2 ** -31;

function moved(point: Float64Array, at: number, step: number): Float64Array {
  return point.with(at, point[at] + step);
}

/** The Jacobian, as [parameter][value]. The parameters should be of about unit scale. */
export function jacobian(
  values: (point: Float64Array) => ArrayLike<number>,
  point: Float64Array,
  step = 1e-5,
): Rows {
  return Array.from(point, (_, at) => {
    const [above, below] = [step, -step].map((shift) => values(moved(point, at, shift)));
    return Float64Array.from(above, (value, output) => (value - below[output]) / (2 * step));
  });
}

function gradientAndHessian(
  objective: Objective,
  point: Float64Array,
  value: number,
): [gradient: Float64Array, hessian: Rows] {
  const step = 1e-4;
  const hessian = zeros(point.length, point.length);
  const [above, below] = [step, -step].map((shift) =>
    point.map((_, at) => objective(moved(point, at, shift))),
  );
  const bend = (at: number): number => above[at] + below[at] - 2 * value;
  hessian.forEach((row, at) => {
    row[at] = bend(at) / step ** 2;
    for (let to = 0; to < at; to++) {
      const [up, down] = [step, -step].map((shift) =>
        objective(moved(moved(point, at, shift), to, shift)),
      );
      row[to] = hessian[to][at] = (up + down - 2 * value - bend(at) - bend(to)) / (2 * step ** 2);
    }
  });
  return [above.map((upper, at) => (upper - below[at]) / (2 * step)), hessian];
}

/** Undefined unless it is positive definite. */
export function inverseOf(matrix: Rows): Rows | undefined {
  const factor = flatten(matrix);
  const inverse = identity(matrix.length);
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
export function minimiseNewton(
  objective: Objective,
  start: Float64Array,
  tolerance = 1e-8,
  steps = 100,
): Minimum {
  let point = start;
  let value = objective(start);
  let damping = 0;
  for (let turn = 0; ; turn++) {
    const [gradient, hessian] = gradientAndHessian(objective, point, value);
    const stepWith = (ridge: number): Float64Array | undefined => {
      const factor = flatten(hessian.map((row, at) => moved(row, at, ridge)));
      const step = gradient.slice();
      if (!factorCholesky(factor, step.length)) return undefined;
      solveCholesky(factor, step.length, step);
      return step;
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

/** BFGS. @param guess Applies a first estimate of the inverse Hessian. */
export function minimiseBfgs(
  evaluate: (point: Float64Array) => { value: number; gradient(): Float64Array },
  start: Float64Array,
  guess: (gradient: Float64Array) => Float64Array,
  tolerance = 1e-6,
): Omit<Minimum, 'hessian'> {
  let point = start;
  let now = evaluate(start);
  if (!Number.isFinite(now.value)) return { point, value: now.value, converged: false };
  const inverse = identity(start.length).map(guess);
  for (let turn = 0, gradient = now.gradient(); turn < 200; turn++) {
    const direction = times(-1, multiplyVector(inverse, gradient));
    const promise = -dot(direction, gradient) / 2;
    if (promise < tolerance) return { point, value: now.value, converged: true };
    let next = now;
    const length = halveStep((trial) => {
      next = evaluate(plus(point, trial, direction));
      return next.value < now.value;
    }, STEP_FLOOR);
    if (length === 0) return { point, value: now.value, converged: promise < 1e3 * tolerance };
    const before = gradient;
    point = plus(point, length, direction);
    now = next;
    gradient = next.gradient();
    updateInverse(inverse, times(length, direction), plus(gradient, -1, before));
  }
  return { point, value: now.value, converged: false };
}

/** The BFGS update of the inverse Hessian, after a step that changed the gradient by `turn`. */
export function updateInverse(inverse: Rows, step: Float64Array, turn: Float64Array): void {
  const curvature = dot(turn, step);
  if (!(curvature > 0)) return;
  const bent = multiplyVector(inverse, turn);
  const weight = 1 + dot(bent, turn) / curvature;
  inverse.forEach((row, at) => {
    addScaled(row, (weight * step[at] - bent[at]) / curvature, step);
    addScaled(row, -step[at] / curvature, bent);
  });
}
