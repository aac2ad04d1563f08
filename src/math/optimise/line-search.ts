/**
 * A backtracking line search, by step halving. Tries the lengths 1, 1/2, 1/4, ... that are above
 * `floor`, and gives the first that is accepted, or 0 if none is.
 * @param accepts Evaluates the objective at this share of the whole step. Its last call is at the
 * accepted length, so it can keep what it computed there.
 */
export function halveStep(accepts: (length: number) => boolean, floor: number): number {
  for (let length = 1; length > floor; length /= 2) if (accepts(length)) return length;
  return 0;
}
