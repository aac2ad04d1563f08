// Specimens whose points correspond, as shapes.
import { InputError, type Warn } from '../../common/errors.js';
import { counted, listSome, quote } from '../../common/wording.js';
import type { PointSet } from '../../io/points/point-set.js';
import { type Rows, rowsOf } from '../../math/matrices.js';
import { mean, norm, range, times, type Vector } from '../../math/vectors.js';
import { distance } from '../../stats/manifolds/manifold.js';
import { contrastsOf, shapes, type ShapeSpace } from '../../stats/manifolds/shapes.js';
import { type Records } from '../method.js';
import type { Specimens } from './method.js';

export interface Landmarks {
  space: ShapeSpace;
  points: Rows;
  ids: string[];
  labels: string[];
  /** Centroid sizes. */
  sizes: number[];
  reference?: Vector;
  /** A shape's landmarks, at the mean size. */
  valuesOf(point: Vector): Vector;
}

/** Gives the points' labels. */
export function requireCorrespondence(sets: readonly PointSet[]): string[] {
  // The odd one out is the one to name.
  const { values, axes, labels, id } = sets.toSorted(
    (first, second) => first.values.length - second.values.length,
  )[sets.length >> 1];
  for (const set of sets) {
    if (set.values.length !== values.length || set.axes !== axes)
      throw new InputError(
        `${set.place}: ${quote(set.id)} has ${counted(set.values.length / set.axes, 'point')} in ${set.axes}-D, but ${quote(id)} has ${values.length / axes} in ${axes}-D. Give every specimen the same landmarks.`,
      );
    const stray = set.labels?.find(
      (label, at) => (labels && label !== labels[at]) || label === set.labels![at - 1],
    );
    if (stray !== undefined)
      throw new InputError(
        `${set.place}: landmark ${quote(stray)} of ${quote(set.id)} is repeated, or is not among those of ${quote(id)}. Give each once, and each specimen its own identifier.`,
      );
  }
  return labels ?? range(values.length / axes).map((at) => String(at + 1));
}

/** The sample must have no gaps, and lose no more rows. */
export function landmarksOf({ sample, sets, reference }: Specimens, warn: Warn): Landmarks {
  const kept = sample.pick(sets);
  const all = reference ? [...kept, reference] : kept;
  const labels = requireCorrespondence(all);
  const [{ axes, place }] = kept;
  if (labels.length <= axes || axes < 2 || axes > 3)
    throw new InputError(
      `${place}: a shape needs 2 or 3 axes, and more landmarks than axes. Give more.`,
    );
  const space = shapes(labels.length, axes);
  const points = all.map((set) => {
    const point = space.read(set.values);
    if (point) return point;
    throw new InputError(
      `${set.place}: the landmarks of ${quote(set.id)} are missing, or all at one place. Correct them, or leave it out with "where".`,
    );
  });
  const mirrored = kept.filter(
    (_, at) =>
      3 *
        distance(
          space,
          points[0],
          points[at].map((value, place) => (place % axes ? value : -value)),
        ) <
      distance(space, points[0], points[at]),
  );
  if (mirrored.length > 0)
    warn(
      `Beside ${quote(kept[0].id)}, these look like mirror images, which count as other shapes: ${listSome(mirrored.map(({ id }) => id))}.`,
    );
  const sizes = kept.map(({ values }) => norm(contrastsOf(values, axes)));
  const usual = mean(sizes);
  return {
    space,
    labels,
    sizes,
    ids: kept.map(({ id }) => id),
    points: points.slice(0, kept.length),
    reference: points[kept.length],
    valuesOf: (point) => times(usual, space.write(point)),
  };
}

export function requirePlanar({ axes }: { axes: number }, what: string, remedy: string): void {
  if (axes !== 2)
    throw new InputError(
      `${what} is for points in a plane, and these have ${axes} axes. ${remedy}`,
    );
}

/** The rows of a table of drawn shapes: `group` is a panel, and `name` a shape in it. */
export function outlineRecords(
  group: string,
  name: string,
  values: Vector,
  axes: number,
  labels?: readonly string[],
): Records {
  return rowsOf(values, axes).map(([x, y, z], at) => ({
    group,
    name,
    point: labels?.[at] ?? at + 1,
    x,
    y,
    ...(axes > 2 && { z }),
  }));
}

export function distanceRecords(
  distances: Rows,
  ids: readonly string[],
): { id: string; other_id: string; distance: number }[] {
  return ids.flatMap((id, row) =>
    ids
      .slice(row + 1)
      .map((other, at) => ({ id, other_id: other, distance: distances[row][row + 1 + at] })),
  );
}
