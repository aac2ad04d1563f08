// The solutions of sparse linear conditions, by elimination. Conditions that repeat others vanish.

/** Weights, by unknown. */
export type Combination = Map<number, number>;

const NEGLIGIBLE = 1e-9;

function addInto(target: Combination, factor: number, source: Combination): void {
  for (const [unknown, weight] of source) {
    const sum = (target.get(unknown) ?? 0) + factor * weight;
    if (Math.abs(sum) > NEGLIGIBLE) target.set(unknown, sum);
    else target.delete(unknown);
  }
}

/** Gives each of `size` unknowns in terms of the free ones, which are numbered from 0. */
export function nullSpace(
  size: number,
  conditions: readonly [unknown: number, weight: number][][],
): { free: number; unknowns: Combination[] } {
  const unknowns = Array.from({ length: size }, (_, at): Combination => new Map([[at, 1]]));
  for (const condition of conditions) {
    const left: Combination = new Map();
    for (const [unknown, weight] of condition) addInto(left, weight, unknowns[unknown]);
    if (left.size === 0) continue;
    const [pivot, weight] = [...left].reduce((best, entry) =>
      Math.abs(entry[1]) >= Math.abs(best[1]) ? entry : best,
    );
    for (const combination of unknowns)
      if (combination.has(pivot)) addInto(combination, -combination.get(pivot)! / weight, left);
  }
  const numbers = new Map(
    [...new Set(unknowns.flatMap((combination) => [...combination.keys()]))].map((unknown, at) => [
      unknown,
      at,
    ]),
  );
  return {
    free: numbers.size,
    unknowns: unknowns.map(
      (combination) =>
        new Map([...combination].map(([unknown, weight]) => [numbers.get(unknown)!, weight])),
    ),
  };
}
