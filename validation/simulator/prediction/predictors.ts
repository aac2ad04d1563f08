// The designs of the papers on images as predictors.
import { innerProducts, multiply, type Rows, transpose } from '../../../src/math/matrices.js';
import type { Random } from '../../../src/math/probability/random.js';
import { dot, range } from '../../../src/math/vectors.js';

export const normals = (length: number, random: Random): Float64Array =>
  Float64Array.from({ length }, () => random.normal());

export const SHAPES = {
  checkerboard: (row: number, column: number) => row < 32 !== column < 32,
  T: (row: number, column: number) =>
    (row >= 12 && row <= 23 && column >= 12 && column <= 51) ||
    (row >= 24 && row <= 51 && column >= 26 && column <= 37),
};

/** 64 × 64, from orthonormal Haar functions, coarse to fine, of which the l-th has variance l^-decay. */
export function haarImage(decay: number, random: Random): Float64Array {
  let rank = 0;
  const draw = (): number => random.normal() * (++rank) ** (-decay / 2);
  let image = Float64Array.of(draw());
  for (let side = 1; side < 64; side *= 2) {
    const finer = new Float64Array(4 * side * side);
    const [across, down, diagonal] = range(3).map(() => image.map(draw));
    image.forEach((level, at) => {
      const corner = 4 * side * Math.floor(at / side) + 2 * (at % side);
      for (const [x, y] of [
        [0, 0],
        [1, 0],
        [0, 1],
        [1, 1],
      ])
        finer[corner + x + 2 * side * y] =
          (level +
            (1 - 2 * x) * across[at] +
            (1 - 2 * y) * down[at] +
            (1 - 2 * x) * (1 - 2 * y) * diagonal[at]) /
          2;
    });
    image = finer;
  }
  return image;
}

export function shapeStudy(
  shape: keyof typeof SHAPES,
  decay: number,
  n: number,
  random: Random,
): { images: Rows; shape: number[]; covariates: { y: number[] } } {
  const truth = Float64Array.from(range(4096), (at) => Number(SHAPES[shape](at >> 6, at % 64)));
  const images = range(n).map(() => haarImage(decay, random));
  return {
    images,
    shape: [64, 64],
    covariates: { y: images.map((image) => dot(image, truth) + random.normal()) },
  };
}

const POINTS = 100;
/** The paper's 200 cosines on 100 points are cut to these: the rest hold under 0.1% of any setting's signal. */
const WAVES = 30;
const COSINES = range(WAVES).map((wave) =>
  Float64Array.from(
    range(POINTS),
    (at) => Math.SQRT2 * Math.cos(((wave + 1) * Math.PI * (at + 0.5)) / POINTS),
  ),
);

/** @param terms Each one's weight, and how many cosines its curve skips. */
export function bilinearStudy(
  terms: [weight: number, skipped: number][],
  n: number,
  random: Random,
): { images: Rows; y: number[]; riskOf(map: Float64Array): number } {
  const curve = (wave: number, skipped: number): number =>
    wave >= skipped && wave < skipped + 4
      ? (4 * (-1) ** (wave - skipped + 1)) / (wave - skipped + 1) ** 2
      : 0;
  const truth = range(WAVES).map((j) =>
    Float64Array.from(range(WAVES), (k) =>
      terms.reduce(
        (sum, [weight, skipped]) => sum + weight * curve(j, skipped) * curve(k, skipped),
        0,
      ),
    ),
  );
  const byPoint: Rows = transpose(COSINES);
  const y: number[] = [];
  const images = range(n).map(() => {
    const scores = range(WAVES).map((j) =>
      normals(WAVES, random).map((value, k) => value / (j + 1) / (k + 1)),
    );
    y.push(scores.reduce((sum, row, j) => sum + dot(row, truth[j]), 0.5 * random.normal()));
    const image = new Float64Array(POINTS ** 2);
    innerProducts(multiply(byPoint, scores), byPoint).forEach((line, at) =>
      image.set(line, at * POINTS),
    );
    return image;
  });
  const riskOf = (map: Float64Array): number =>
    innerProducts(
      COSINES,
      innerProducts(
        COSINES,
        range(POINTS).map((at) => map.subarray(at * POINTS, (at + 1) * POINTS)),
      ),
    )
      .flatMap((row, j) =>
        Array.from(row, (value, k) => ((value - truth[j][k]) / (j + 1) / (k + 1)) ** 2),
      )
      .reduce((sum, value) => sum + value);
  return { images, y, riskOf };
}
