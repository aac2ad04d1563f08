import { eigendecomposition } from './linear/eigendecomposition.js';
import { innerProducts, type Rows, zeros } from './matrices.js';
import { times } from './vectors.js';

/**
 * `count` cubic B-splines, at least 4, on equally spaced knots that run on past both ends of `span`
 * (Eilers and Marx 1996). One row for each value.
 */
export function cubicSplines(
  values: ArrayLike<number>,
  count: number,
  [start, end]: readonly [number, number],
): Rows {
  const rows = zeros(values.length, count);
  rows.forEach((row, index) => {
    const place = ((values[index] - start) / (end - start)) * (count - 3);
    const first = Math.max(0, Math.min(count - 4, Math.floor(place)));
    const past = place - first;
    const ahead = 1 - place + first;
    row[first] = ahead ** 3 / 6;
    row[first + 1] = 2 / 3 - past ** 2 + past ** 3 / 2;
    row[first + 2] = 2 / 3 - ahead ** 2 + ahead ** 3 / 2;
    row[first + 3] = past ** 3 / 6;
  });
  return rows;
}

/** The matrix whose quadratic form sums the squared second differences of `count` coefficients. */
export function roughnessPenalty(count: number): Rows {
  const penalty = zeros(count, count);
  const steps = [1, -2, 1];
  for (let first = 0; first + 2 < count; first++)
    for (let row = 0; row < 3; row++)
      for (let column = 0; column < 3; column++)
        penalty[first + row][first + column] += steps[row] * steps[column];
  return penalty;
}

/** The curved part of `cubicSplines`, as columns on whose coefficients the roughness penalty is a ridge. */
export function curvedColumns(
  values: ArrayLike<number>,
  count: number,
  span: readonly [number, number],
): Rows {
  const { values: roughness, vectors } = eigendecomposition(
    roughnessPenalty(count),
    () => count - 2,
  );
  return innerProducts(
    vectors.map((vector, at) => times(1 / Math.sqrt(roughness[at]), vector)),
    cubicSplines(values, count, span),
  );
}
