// Specimens whose points do not correspond, as polygons.
import { InputError, type Warn } from '../../common/errors.js';
import { counted, listSome, quote } from '../../common/wording.js';
import { type PointSet, pointsIn } from '../../io/points/point-set.js';
import { centreOf, flatten, type Rows } from '../../math/matrices.js';
import { evenPositions, plus, sum, times, unit, type Vector } from '../../math/vectors.js';
import type { Alignment } from '../../stats/elastic/align.js';
import { findConsensus } from '../../stats/elastic/orient.js';
import { turnedTogether } from '../../stats/elastic/rotation.js';
import {
  placedAt,
  type Polygon,
  polygonOf,
  type Spline,
  warped,
} from '../../stats/elastic/velocity.js';
import { type Records } from '../method.js';
import { outlineRecords } from './landmarks.js';
import { requireAtMost, type Specimens } from './method.js';
import { curveOptions, type Parsed, splineOptions } from './options.js';

export interface CurveSample {
  polygons: Polygon[];
  ids: string[];
  axes: number;
  reference?: Polygon;
}

type Options = Parsed<typeof curveOptions>;

const MOST_POINTS = 1000;

function evenly(points: Rows, count: number): Rows {
  const polygon = polygonOf(points);
  return warped(polygon, polygon.times, evenPositions(count));
}

function lineOf(set: PointSet, { closed, thin }: Options): Rows {
  const given = pointsIn(set);
  const points = (closed ? [...given, given[0]] : given).filter(
    (point, at, all) => at === 0 || point.some((part, axis) => part !== all[at - 1][axis]),
  );
  if (points.length < (closed ? 4 : 2) || set.values.some(Number.isNaN))
    throw new InputError(
      `${set.place}: ${quote(set.id)} has too few distinct points to be a curve. Correct it, or leave it out with "where".`,
    );
  if (thin !== undefined && points.length > thin) return evenly(points, thin);
  requireAtMost(points.length, MOST_POINTS, 'point', `Set "thin", for ${quote(set.id)}.`);
  return points;
}

/** Closed curves should turn one way, and open ones run one way. */
function reversals(lines: readonly Rows[], isClosed: boolean): boolean[] {
  const courses = lines.map((points) => {
    if (!isClosed)
      return (
        unit(flatten(evenly(points, 20).map((point, at, all) => plus(all[19 - at], -1, point)))) ??
        new Float64Array(20 * points[0].length)
      );
    const areas = points
      .slice(1)
      .map(([x, y, z = 0], at) =>
        (([a, b, c = 0]): Vector => Float64Array.of(b * z - c * y, c * x - a * z, a * y - b * x))(
          points[at],
        ),
      );
    return unit(centreOf(areas)) ?? new Float64Array(3);
  });
  const sides = findConsensus(courses).reverse;
  return 2 * sides.filter(Boolean).length > sides.length ? sides.map((side) => !side) : sides;
}

/** The sample must have no gaps. @param turns The model ignores rotation, so an open curve's course says nothing. */
export function curvesOf(
  { sample, sets, reference }: Specimens,
  options: Options,
  warn: Warn,
  turns = false,
): CurveSample {
  const kept = sample.pick(sets);
  const all = reference ? [...kept, reference] : kept;
  const [{ axes }] = kept;
  const stray = all.find((set) => set.axes !== axes || axes < 2 || axes > 3);
  if (stray)
    throw new InputError(
      `${stray.place}: ${quote(stray.id)} has ${stray.axes} axes. Give every curve the same two or three.`,
    );
  const lines = all.map((set) => lineOf(set, options));
  const isReversed =
    options.orient && (options.closed || !(turns || options.rotate))
      ? reversals(lines, options.closed)
      : [];
  const names = all.filter((_, at) => isReversed[at]).map(({ id }) => id);
  if (names.length > 0)
    warn(
      `Reversed ${counted(names.length, 'curve')} that ran against the others: ${listSome(names)}. "orient: false" leaves them.`,
    );
  const asTraced = lines
    .map((points, at) => polygonOf(isReversed[at] ? points.toReversed() : points))
    .map((polygon) =>
      options.unitLength
        ? polygonOf(polygon.points.map((point) => times(1 / polygon.length, point)))
        : polygon,
    );
  const polygons = options.rotate ? turnedTogether(asTraced, options.closed) : asTraced;
  return {
    axes,
    ids: kept.map(({ id }) => id),
    polygons: polygons.slice(0, kept.length),
    reference: polygons[kept.length],
  };
}

export function splineOf({
  knots,
  degree,
  closed,
}: Parsed<typeof splineOptions> & Pick<Options, 'closed'>): Spline {
  return { degree, knots: evenPositions(knots), isClosed: closed };
}

/** Each curve, moved so that its centroid is the origin. */
export function curveRecords(group: string, name: string, points: Rows): Records {
  return outlineRecords(
    group,
    name,
    flatten(placedAt(points, times(0, points[0]))),
    points[0].length,
  );
}

export const pointCount = ({ polygons }: CurveSample): number =>
  sum(polygons.map(({ points }) => points.length));

export function timeRecords(alignments: readonly Alignment[], ids: readonly string[]): Records {
  return alignments.flatMap(({ times: clock }, row) =>
    Array.from(clock, (time, at) => ({ id: ids[row], point: at + 1, time })),
  );
}
