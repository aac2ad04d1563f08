// Triangles over a slice's mask: squares of a lattice, each cut in two. Where a gap in the mask parts
// a triangle's pixels, each part gets a copy, and copies join only where their pixels touch.
import { range } from '../../../../math/vectors.js';

export type Point = [x: number, y: number];

export interface Triangle {
  /** In whole squares. */
  corners: Point[];
  pixels: number[];
}

export interface Triangulation {
  triangles: Triangle[];
  /** Pairs that share an edge. */
  joins: [number, number][];
  /** For each pixel, in squares. */
  points: Point[];
  /** A square's sides, in mm. */
  sides: Point;
}

/** @param columns Each pixel's whole place along the first axis; `lines`, along the second. */
export function triangulate(
  columns: ArrayLike<number>,
  lines: ArrayLike<number>,
  spacing: Point,
  count: number,
): Triangulation {
  const pixels = range(columns.length);
  const wanted = Math.sqrt((2 * pixels.length * spacing[0] * spacing[1]) / count);
  const axes = [columns, lines].map((places, axis) => {
    const [least, most] = [Math.min, Math.max].map((pick) =>
      pixels.reduce((extreme, at) => pick(extreme, places[at]), places[0]),
    );
    const length = most - least + 1;
    return { least, width: length / Math.max(1, Math.round((length * spacing[axis]) / wanted)) };
  });
  const points = pixels.map((at): Point => [
    (columns[at] - axes[0].least + 0.5) / axes[0].width,
    (lines[at] - axes[1].least + 0.5) / axes[1].width,
  ]);
  const cornersOf = points.map(([x, y]): Point[] => {
    const left = Math.floor(x);
    const low = Math.floor(y);
    return [
      [left, low],
      [left + 1, low + 1],
      x - left >= y - low ? [left + 1, low] : [left, low + 1],
    ];
  });
  const keys = cornersOf.map((corners) => corners.join());
  const pixelAt = new Map(pixels.map((at) => [columns[at] + 2 ** 20 * lines[at], at]));
  const touching = (at: number): number[] =>
    [1, -1, 2 ** 20, -(2 ** 20)].flatMap(
      (step) => pixelAt.get(columns[at] + 2 ** 20 * lines[at] + step) ?? [],
    );

  const triangles: Triangle[] = [];
  const owners: Int32Array = new Int32Array(pixels.length).fill(-1);
  for (const first of pixels) {
    if (owners[first] >= 0) continue;
    const piece = [first];
    owners[first] = triangles.length;
    for (const at of piece)
      for (const next of touching(at)) {
        if (owners[next] >= 0 || keys[next] !== keys[first]) continue;
        owners[next] = triangles.length;
        piece.push(next);
      }
    triangles.push({ corners: cornersOf[first], pixels: piece });
  }
  const joins = new Map<number, [number, number]>();
  for (const at of pixels)
    for (const next of touching(at))
      if (
        owners[at] < owners[next] &&
        cornersOf[at].filter((corner) =>
          cornersOf[next].some((other) => other.join() === corner.join()),
        ).length === 2
      )
        joins.set(owners[at] * triangles.length + owners[next], [owners[at], owners[next]]);
  return {
    triangles,
    points,
    joins: [...joins.values()],
    sides: [axes[0].width * spacing[0], axes[1].width * spacing[1]],
  };
}
