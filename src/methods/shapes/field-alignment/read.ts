import { requireAtMost } from '../../../analysis/specimens/method.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { quote } from '../../../common/wording.js';
import { type PointSet, pointsIn } from '../../../io/points/point-set.js';
import { centred, centreOf, flatten, rowsOf } from '../../../math/matrices.js';
import { norm, plus, quantile } from '../../../math/vectors.js';
import type { StartedSet } from './model/align.js';

/** Centres each set. Rows of zeros at its end are padding, as in arrays that were saved from R. */
export function markedSets(sets: readonly PointSet[], warn: Warn): StartedSet[] {
  const counts = sets.map((set) => pointsIn(set).findLastIndex((point) => point.some(Boolean)) + 1);
  const isPadded =
    sets.every(({ values }) => values.length === sets[0].values.length) &&
    sets.some(({ values, axes }, at) => values.length / axes - counts[at] > 1);
  if (isPadded)
    warn('Points at the origin that end a specimen were taken as padding, and left out.');
  return sets.map((set, at) => {
    const points = pointsIn(set).slice(0, isPadded ? counts[at] : undefined);
    const marks =
      set.extras.length > 0
        ? set.extras.map((extra) => extra.slice(0, points.length))
        : [new Float64Array(points.length).fill(1)];
    if (
      set.axes !== sets[0].axes ||
      set.axes < 2 ||
      set.axes > 3 ||
      points.length <= set.axes ||
      !marks.every((markValues) => markValues.some(Boolean))
    )
      throw new InputError(
        `${set.place}: ${quote(set.id)} needs the same 2 or 3 axes as the others, more points than axes, and marks that are not all 0. Correct it.`,
      );
    requireAtMost(points.length, 500, 'point', `Give fewer for ${quote(set.id)}.`);
    return {
      points: flatten(centred(points)),
      centroid: centreOf(points),
      marks,
      mask: new Uint8Array(points.length).fill(1),
    };
  });
}

/** The median distance from a point to its nearest. */
export function usualGap(sets: readonly StartedSet[], axes: number): number {
  const gaps = sets.flatMap(({ points: values }) =>
    rowsOf(values, axes).map((point, _, all) =>
      Math.min(...all.map((other) => norm(plus(point, -1, other)) || Infinity)),
    ),
  );
  return quantile(gaps, 0.5);
}
