// The outlines and the terms that boosting takes.
import { curvesOf, splineOf } from '../../../analysis/specimens/curves.js';
import { landmarksOf, requirePlanar } from '../../../analysis/specimens/landmarks.js';
import { requireAtMost, type Specimens } from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { quote } from '../../../common/wording.js';
import { pointsIn } from '../../../io/points/point-set.js';
import { identity, type Rows } from '../../../math/matrices.js';
import { range, sum, times } from '../../../math/vectors.js';
import { basisRow, sizeOf } from '../../../stats/elastic/spline-fit.js';
import { GRID, type Outline } from './model/responses.js';
import { shapeBoostingOptions } from './options.js';

type Options = Parsed<typeof shapeBoostingOptions>;

export interface Outlined {
  outlines: Outline[];
  /** The basis at the points that are drawn. */
  shown: Rows;
  labels?: string[];
  mirror?: number[];
}

export function readOutlines(specimens: Specimens, options: Options, warn: Warn): Outlined {
  const sets = specimens.sample.pick(specimens.sets);
  const { elastic, closed, time } = options;
  requirePlanar(sets[0], 'shape-boosting', 'Use geodesic-regression or elastic-regression.');
  if (elastic ? options.space === 'form' : options.symmetric)
    throw new InputError(
      '"symmetric" needs "elastic", and "elastic" is for shapes. Correct one or the other.',
      'elastic',
    );
  if (time && (elastic || !options.knots))
    throw new InputError('"time" needs "knots", without "elastic". Correct that.', 'time');
  if (!elastic && options.knots === undefined) {
    const { labels } = landmarksOf(specimens, warn);
    requireAtMost(labels.length, 200, 'landmark', 'Set "knots".');
    const basis = identity(labels.length);
    const weights = new Float64Array(labels.length).fill(1 / labels.length);
    return {
      labels,
      shown: basis,
      outlines: sets.map((set) => ({ points: pointsIn(set), basis, weights })),
    };
  }
  const spline = splineOf({ knots: options.knots ?? 20, degree: 1, closed });
  const size = sizeOf(spline);
  const rowsAt = (clock: ArrayLike<number>): Rows =>
    Array.from(clock, (time) => basisRow(spline, time));
  const { polygons } = curvesOf(
    specimens,
    { ...options, unitLength: false, rotate: false, orient: options.orient && !time },
    warn,
    true,
  );
  if (elastic) {
    const basis = rowsAt(GRID.subarray(1).map((end) => end - GRID[1] / 2));
    const weights = GRID.slice(1).fill(GRID[1]);
    return {
      shown: basis,
      outlines: polygons.map(({ points }) => ({ points, basis, weights })),
      mirror: options.symmetric
        ? range(size).map((at) => (spline.knots.length - 1 - at) % size)
        : undefined,
    };
  }
  const outlines = polygons.map((polygon, at): Outline => {
    const [points, clock] = time
      ? [pointsIn(sets[at]), sets[at].extras[0]]
      : [polygon.points, polygon.times];
    if (
      clock.some((time, place) => !(time >= (clock[place - 1] ?? 0) && time <= 1)) ||
      clock[0] === clock.at(-1)
    )
      throw new InputError(
        `${sets[at].place}: the times of ${quote(sets[at].id)} must rise from point to point, between 0 and 1. Rescale them.`,
        'time',
      );
    const widths = clock.map(
      (time, place) =>
        (clock[place + 1] ?? (closed ? clock[0] + 1 : time)) -
        (clock[place - 1] ?? (closed ? clock.at(-1)! - 1 : time)),
    );
    return { points, basis: rowsAt(clock), weights: times(1 / sum(widths), widths) };
  });
  return { outlines, shown: rowsAt(spline.knots) };
}
