// A slice's splines, as modes that are orthonormal over its pixels and have no energy in common.
// A penalised fit then only shrinks each mode's coefficient.
import { sourceOf, using } from '../../../../compute/data-matrix.js';
import type { Device } from '../../../../compute/device.js';
import { factorWithRidge, solveLower, solveUpper } from '../../../../math/linear/cholesky.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import {
  flatten,
  innerProducts,
  multiply,
  type Rows,
  rowsOf,
  transpose,
  zeros,
} from '../../../../math/matrices.js';
import { addScaled, dot, pickFrom, range, scale, sum } from '../../../../math/vectors.js';
import { Bernstein } from './bernstein.js';
import { nullSpace } from './null-space.js';
import type { Point, Triangulation } from './triangulation.js';

export interface SplineSpace {
  /** Each mode's bending energy, in mm⁻². */
  roughness: Float64Array;
  /** From [image][pixel] to [image][mode], and back. */
  project(images: Rows, device: Device): Promise<Rows>;
  evaluate(coefficients: Rows, device: Device): Promise<Rows>;
}

/** A slice's smooth splines as plain data, in few arrays, so that threads and checkpoints can pass them on. */
export interface BernsteinModes {
  /** [mode][triangle, then polynomial]. */
  modes: Rows;
  roughness: Float64Array;
  /** For each triangle: [pixel][polynomial], flat. */
  values: Float64Array[];
}

/** A mode that the pixels see less than this, beside its energy, lies outside the mask. */
const LEAST_SEEN = 1e-7;

export function constantSpace({ triangles, points }: Triangulation): SplineSpace {
  const roots = triangles.map(({ pixels }) => Math.sqrt(pixels.length));
  const evaluate = (coefficients: Float64Array): Float64Array => {
    const image = new Float64Array(points.length);
    triangles.forEach(({ pixels }, at) =>
      pixels.forEach((pixel) => (image[pixel] = coefficients[at] / roots[at])),
    );
    return image;
  };
  return {
    roughness: new Float64Array(triangles.length),
    project: (images) =>
      Promise.resolve(
        images.map((image) =>
          Float64Array.from(
            triangles,
            ({ pixels }, at) => sum(pixels.map((pixel) => image[pixel])) / roots[at],
          ),
        ),
      ),
    evaluate: (all) => Promise.resolve(all.map(evaluate)),
  };
}

interface Patch {
  /** [pixel][polynomial]. */
  values: Rows;
  /** The free coefficients that reach it, and [polynomial][those]. */
  reached: number[];
  weights: Rows;
}

/** The modes of two quadratic forms, of which the first may be singular. */
function modesOf(mass: Rows, energy: Rows): { modes: Rows; roughness: Float64Array } {
  const size = mass.length;
  const [seen, bent] = [mass, energy].map((matrix) => sum(matrix.map((row, at) => row[at])));
  const balance = seen / bent;
  const factor = factorWithRidge(
    flatten(
      mass.map((row, at) =>
        row.map(
          (value, to) => value + balance * energy[at][to] + (at === to ? (1e-10 * seen) / size : 0),
        ),
      ),
    ),
    size,
  );
  const solved = (rows: Rows): Rows => rows.map((row) => (solveLower(factor, size, row), row));
  const { values, vectors } = eigendecomposition(
    solved(transpose(solved(mass))),
    (all) => all.filter((value) => value > LEAST_SEEN).length,
  );
  vectors.forEach((vector, at) => {
    solveUpper(factor, size, vector);
    scale(vector, 1 / Math.sqrt(values[at]));
  });
  return {
    modes: vectors,
    roughness: Float64Array.from(innerProducts(vectors, energy), (row, at) =>
      Math.max(0, dot(row, vectors[at])),
    ),
  };
}

export function bernsteinModes(
  { triangles, joins, points, sides }: Triangulation,
  degree: number,
  smoothness: number,
): BernsteinModes {
  const polynomials = new Bernstein(degree);
  const { size } = polynomials;
  const conditions = joins.flatMap((pair) =>
    polynomials
      .conditions(triangles[pair[0]].corners, triangles[pair[1]].corners, smoothness)
      .map((constraint) =>
        constraint.map(([side, at, weight]): [number, number] => [pair[side] * size + at, weight]),
      ),
  );
  const { free, unknowns } = nullSpace(triangles.length * size, conditions);
  const [mass, energy] = range(2).map(() => zeros(free, free));
  const patches = triangles.map(({ corners, pixels }, triangle): Patch => {
    const triangleUnknowns = unknowns.slice(triangle * size, (triangle + 1) * size);
    const reached = [
      ...new Set(triangleUnknowns.flatMap((combination) => [...combination.keys()])),
    ];
    const weights = triangleUnknowns.map((combination) =>
      Float64Array.from(reached, (at) => combination.get(at) ?? 0),
    );
    const values = pixels.map((pixel) => polynomials.valuesAt(corners, points[pixel]));
    const inMillimetres = corners.map(([x, y]): Point => [x * sides[0], y * sides[1]]);
    for (const [whole, part] of [
      [mass, innerProducts(transpose(values))],
      [energy, polynomials.energy(inMillimetres)],
    ])
      multiply(transpose(weights), multiply(part, weights)).forEach((row, at) =>
        row.forEach((value, to) => (whole[reached[at]][reached[to]] += value)),
      );
    return { values, reached, weights };
  });
  const { modes, roughness } = modesOf(mass, energy);

  const inPolynomials = zeros(modes.length, triangles.length * size);
  patches.forEach(({ reached, weights }, triangle) => {
    const places = Int32Array.from(reached);
    innerProducts(
      modes.map((mode) => pickFrom(mode, places)),
      weights,
    ).forEach((polynomial, mode) => inPolynomials[mode].set(polynomial, triangle * size));
  });
  return { modes: inPolynomials, roughness, values: patches.map(({ values }) => flatten(values)) };
}

export function bernsteinSpace(
  { triangles, points }: Triangulation,
  { modes, roughness, values: flatValues }: BernsteinModes,
): SplineSpace {
  const size = flatValues[0].length / triangles[0].pixels.length;
  const patches = triangles.map(({ pixels }, at) => ({
    pixels,
    values: rowsOf(flatValues[at], size),
  }));
  const momentsOf = (image: Float64Array): Float64Array => {
    const moments = new Float64Array(patches.length * size);
    patches.forEach(({ pixels, values }, triangle) => {
      const local = moments.subarray(triangle * size, (triangle + 1) * size);
      for (let at = 0; at < pixels.length; at++) addScaled(local, image[pixels[at]], values[at]);
    });
    return moments;
  };
  const imageOf = (coefficients: Float64Array): Float64Array => {
    const image = new Float64Array(points.length);
    patches.forEach(({ pixels, values }, triangle) => {
      const local = coefficients.subarray(triangle * size, (triangle + 1) * size);
      for (let at = 0; at < pixels.length; at++) image[pixels[at]] = dot(values[at], local);
    });
    return image;
  };
  // Modes that the pixels barely see have large coefficients, which float32 would not cancel.
  const source = sourceOf(modes, true);
  return {
    roughness,
    project: (images, device) =>
      using(device.dataMatrix(source), (matrix) => matrix.times(images.map(momentsOf))),
    evaluate: async (all, device) =>
      (await using(device.dataMatrix(source), (matrix) => matrix.combine(all))).map(imageOf),
  };
}
