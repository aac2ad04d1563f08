// Moves between diffusivities and the square roots in which they are fitted when kept positive.
import { SymmetricEigen } from '../../../../math/linear/symmetric-eigen.js';

/** A root of 0 would never move. */
const LEAST_START = 0.01;
/** Enough that a tensor on the boundary is still positive definite when rounded to float32. */
const MARGIN = 1e-6;

const eigen = new SymmetricEigen();

export function isPositive(parameters: Float64Array, squares: readonly number[][]): boolean {
  return squares.every(
    ({ 0: first, length }) =>
      (length === 1 ? parameters[first] : eigen.solve(parameters, first).values[2]) > 0,
  );
}

export function takeRoots(parameters: Float64Array, squares: readonly number[][]): void {
  const root = (value: number): number => Math.sqrt(Math.max(value, LEAST_START));
  for (const { 0: first, length } of squares) {
    if (length === 1) parameters[first] = root(parameters[first]);
    else eigen.solve(parameters, first).compose(root, parameters, first);
  }
}

export function addMargin(parameters: Float64Array, squares: readonly number[][]): void {
  for (const { 0: first, length } of squares) {
    const diagonal = length === 1 ? [first] : [first, first + 2, first + 5];
    const margin = MARGIN * diagonal.reduce((trace, at) => trace + parameters[at], 1);
    for (const at of diagonal) parameters[at] += margin;
  }
}
