import { jacobian } from '../../../../math/optimise/minimise.js';

/** One row of the Jacobian. Each takes two E steps, so the parameters are items of a task. */
export function partialDerivatives(
  valuesAt: (parameters: Float64Array) => ArrayLike<number>,
  parameters: Float64Array,
  at: number,
): Float64Array {
  const [row] = jacobian(
    ([value]) => valuesAt(parameters.with(at, value)),
    Float64Array.of(parameters[at]),
  );
  return row;
}
