import { determinant } from 'ml-matrix';
import type { Mesh } from '../../src/index.js';

const GOLDEN = (1 + Math.sqrt(5)) / 2;

/** An icosahedron whose triangles are quartered `splits` times. It has 10 × 4^splits + 2 vertices. */
export function sphere(
  splits: number,
  radius: number,
): Mesh & { vertices: number[]; triangles: number[] } {
  const points = [-1, 1].flatMap((a) =>
    [-GOLDEN, GOLDEN].flatMap((b) => [
      [0, a, b],
      [a, b, 0],
      [b, 0, a],
    ]),
  );
  const touch = (first: number, second: number): boolean =>
    Math.hypot(...points[first].map((part, axis) => part - points[second][axis])) < 2.1;
  const corners = [...points.keys()];
  let faces = corners.flatMap((a) =>
    corners.flatMap((b) =>
      corners
        .filter((c) => a < b && b < c && touch(a, b) && touch(b, c) && touch(a, c))
        .map((c) => [a, b, c]),
    ),
  );
  const windsOutwards = (face: number[]): boolean =>
    determinant(face.map((corner) => points[corner])) > 0;
  faces = faces.map((face) => (windsOutwards(face) ? face : face.toReversed()));
  const onSphere = (point: number[]): number[] =>
    point.map((part) => (radius * part) / Math.hypot(...point));
  for (let split = 0; split < splits; split++) {
    const middles = new Map<string, number>();
    const middle = (a: number, b: number): number => {
      const key = [Math.min(a, b), Math.max(a, b)].join();
      if (!middles.has(key))
        middles.set(
          key,
          points.push(onSphere(points[a]).map((part, axis) => part + onSphere(points[b])[axis])) -
            1,
        );
      return middles.get(key)!;
    };
    faces = faces.flatMap(([a, b, c]) => {
      const ab = middle(a, b);
      const bc = middle(b, c);
      const ca = middle(c, a);
      return [
        [a, ab, ca],
        [b, bc, ab],
        [c, ca, bc],
        [ab, bc, ca],
      ];
    });
  }
  return { vertices: points.flatMap(onSphere), triangles: faces.flat() };
}
