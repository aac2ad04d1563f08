// Landmarks, outlines and photographs with a known truth.
import type { SpecimenArrays } from '../../src/index.js';
import { TENSOR_PARTS } from '../../src/io/nifti/tensor-order.js';
import { combine, type Rows, rowsOf, transpose } from '../../src/math/matrices.js';
import { Random } from '../../src/math/probability/random.js';
import { range, sum, times, unit } from '../../src/math/vectors.js';
import { EXTRAS } from '../../src/methods/manifolds/medial-regression/model/atoms.js';
import type { Manifold } from '../../src/stats/manifolds/manifold.js';
import { matrixOf, planeRotation } from '../../src/stats/manifolds/rotations.js';
import { shapes, turned } from '../../src/stats/manifolds/shapes.js';
import { sphere } from '../../src/stats/manifolds/spheres.js';
import { tensors } from '../../src/stats/manifolds/tensors.js';

export type Points = number[][];

export const pointsFrom = (values: Float64Array, axes: number): Points =>
  rowsOf(values, axes).map((own) => [...own]);

export function jittered(points: Points, spread: number, random: Random): Points {
  return points.map((own) => own.map((value) => value + spread * random.normal()));
}

/** Moved, turned and scaled at random. */
export function misplaced(points: Points, random: Random, scales = true): Points {
  const axes = points[0].length;
  const angle = 2 * Math.PI * random.uniform();
  const rotation =
    axes === 2
      ? planeRotation(angle)
      : matrixOf(unit(new Float64Array(4).map(() => random.normal()))!);
  const factor = scales ? 0.8 + 0.4 * random.uniform() : 1;
  const shift = range(axes).map(() => 5 * random.normal());
  return pointsFrom(
    turned(Float64Array.from(points.flat()), rotation).map(
      (value, at) => factor * value + shift[at % axes],
    ),
    axes,
  );
}

const QUADRILATERALS = shapes(4, 2);
export const BINGHAM_MEAN = pointsFrom(QUADRILATERALS.write(Float64Array.of(0, 0, 0, 0, 1, 0)), 2);

/** Four landmarks of the complex Bingham law, by Kent's truncated exponentials. */
export function binghamShape(rates: readonly number[], random: Random): Points {
  for (;;) {
    const shares = rates.map((rate) => -Math.log1p(random.uniform() * Math.expm1(-rate)) / rate);
    if (sum(shares) >= 1) continue;
    const parts = [...shares, 1 - sum(shares)].flatMap((share) => {
      const angle = 2 * Math.PI * random.uniform();
      return [Math.cos(angle), Math.sin(angle)].map((own) => own * Math.sqrt(share));
    });
    return pointsFrom(QUADRILATERALS.write(Float64Array.from(parts)), 2);
  }
}

/** A regular tetrahedron of size 1, moved this Riemannian distance. */
export function tetrahedron(away = 0): Points {
  const space = shapes(4, 3);
  const others = [-1, -1, 1, -1, 1, -1, 1, -1, -1];
  const [start, goal] = [1, -1].map((last) => space.read(Float64Array.of(1, 1, last, ...others))!);
  return pointsFrom(space.write(space.exp(start, times(away, unit(space.log(start, goal))!))), 3);
}

/** An arch like a corpus callosum, whose ends thicken with `bulge`. */
export function arch(bulge: number, count = 50, height = 12): Points {
  return range(count)
    .map((at) => (2 * Math.PI * at) / count)
    .map((angle) => [
      35 * Math.cos(angle),
      (6 + bulge * Math.cos(2 * angle)) * Math.sin(angle) + height * Math.sin(angle) ** 2,
    ]);
}

/** The stacked cubes of Patrangenaru, Liu and Sugathadasa, in the order of their Table 3. */
export const CUBES: Points = [
  [0, 0, 20],
  ...[
    [4, 20],
    [4, 16],
    [6, 16],
    [6, 10],
    [10, 10],
    [10, 0],
  ].flatMap(([side, z]) => [
    [side, 0, z],
    [side, side, z],
    [0, side, z],
  ]),
];
export const CUBES_FRAME = [17, 18, 19, 12, 8];

/** Through a pinhole, from about 60 away, at this angle around the third axis. */
export function photograph(points: Points, angle: number): Points {
  return points.map(([x, y, z]) => {
    const across = x * Math.cos(angle) - y * Math.sin(angle);
    const depth = 60 + x * Math.sin(angle) + y * Math.cos(angle) - z / 4;
    return [500 + (900 * across) / depth, 400 + (900 * (z - 20 * angle)) / depth];
  });
}

export const vectorsAsColumns = (values: readonly ArrayLike<number>[]): Record<string, number[]> =>
  Object.fromEntries(transpose(values).map((own, at) => [`y${at + 1}`, [...own]]));

/** By normal noise in the tangent space. */
export function scattered(
  space: Manifold,
  point: Float64Array,
  spread: number,
  random: Random,
): Float64Array {
  const frame = space.basis(point);
  return space.exp(
    point,
    combine(
      frame.map(() => spread * random.normal()),
      frame,
    ),
  );
}

/** Ten numbers. `change` thickens the atom, and tilts its first spoke. */
export function medialAtom(atom: number, change: number, random: Random): number[] {
  const spokes = [1, -1].flatMap((side) => [
    ...scattered(sphere(3), unit(Float64Array.of(side > 0 ? change : 0, 0.2, side))!, 0.15, random),
  ]);
  return [
    ...jittered([[5 * (atom >> 1), 6 * (atom % 2), 0]], 0.8, random)[0],
    3 * Math.exp(change + 0.15 * random.normal()),
    ...spokes,
  ];
}

export function atomArrays(atoms: readonly number[][][]): SpecimenArrays {
  return {
    points: atoms.map((own) => own.map((atom) => atom.slice(0, 3))),
    pointValues: Object.fromEntries(
      EXTRAS.map((name, at) => [name, atoms.map((own) => own.map((atom) => atom[3 + at]))]),
    ),
  };
}

/** A prolate tensor in xx, xy, yy, xz, yz, zz, turned about z by `angle`. Its noise knows no direction, so its eigenvalues do not depend on that. */
export function noisyTensor(angle: number, spread: number, random: Random): Float64Array {
  const space = tensors(3);
  const cosine = Math.cos(angle);
  const sine = Math.sin(angle);
  const centre = Float64Array.of(
    0.4 + 1.1 * cosine ** 2,
    1.1 * cosine * sine,
    0.4 + 1.1 * sine ** 2,
    0,
    0,
    0.4,
  );
  return times(1e-3, space.write(scattered(space, space.read(centre)!, spread, random)));
}

/** [part]: an image for each subject. */
export function tensorParts(
  angleAt: (subject: number, voxel: number) => number,
  [subjects, voxels]: readonly number[],
  random: Random,
  spreadOf: (subject: number) => number = () => 0.15,
): Record<string, Rows> {
  const images = range(subjects).map((subject) =>
    transpose(
      range(voxels).map((voxel) => noisyTensor(angleAt(subject, voxel), spreadOf(subject), random)),
    ),
  );
  return Object.fromEntries(
    TENSOR_PARTS.map((name, part) => [name, images.map((own) => own[part])]),
  );
}

/** Each subject's image of FA. */
export function anisotropies({ xx, xy, yy, xz, yz, zz }: Record<string, Rows>): Rows {
  return xx.map((image, subject) =>
    image.map((_, voxel) => {
      const [diagonal, others] = [
        [xx, yy, zz],
        [xy, xz, yz],
      ].map((own) => own.map((part) => part[subject][voxel]));
      const squares = Math.hypot(...diagonal, ...others, ...others) ** 2;
      return Math.sqrt(1.5 * (1 - sum(diagonal) ** 2 / 3 / squares));
    }),
  );
}
