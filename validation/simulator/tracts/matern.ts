// Gaussian curves with the Matérn covariances of Choi and Reimherr (2018, section 4.1).
import { factorCholesky } from '../../../src/math/linear/cholesky.js';
import { flatten, innerProducts, type Rows, zeros } from '../../../src/math/matrices.js';
import type { Random } from '../../../src/math/probability/random.js';

const CORRELATIONS = {
  rough: (distance: number): number => Math.exp(-distance),
  smooth: (distance: number): number =>
    (1 + Math.sqrt(3) * distance) * Math.exp(-Math.sqrt(3) * distance),
};

export type Roughness = keyof typeof CORRELATIONS;
export type CurveMaker = (count: number, random: Random) => Rows;

/** Of mean 0 and standard deviation 0.25. Rough is smoothness 1/2, and smooth is 3/2. */
export function maternCurves(roughness: Roughness, positions: Float64Array): CurveMaker {
  const { length } = positions;
  const flat = flatten(
    Array.from(positions, (own) =>
      positions.map((other) => 0.0625 * CORRELATIONS[roughness](Math.abs(own - other))),
    ),
  );
  if (!factorCholesky(flat, length)) throw new Error('The positions are too close together.');
  const factor = Array.from(positions, (_, row) =>
    flat.slice(row * length, (row + 1) * length).fill(0, row + 1),
  );
  return (count, random) => {
    const normals = zeros(count, length);
    for (const own of normals) for (let at = 0; at < length; at++) own[at] = random.normal();
    return innerProducts(normals, factor);
  };
}
