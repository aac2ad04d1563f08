// Curves along a tract or over time, with bands and marked stretches.
import * as Plot from '@observablehq/plot';
import { BLUE, VERMILION } from '../colours.js';
import { type Drawing, type Size, titled } from '../drawing.js';
import { axisLines, BOTTOM_MARGIN, chart, LEFT_MARGIN, TOP_MARGIN, valueAxis } from './plot.js';

/** A NaN is drawn as a gap. */
export interface Point {
  x: number;
  y: number;
  lower?: number;
  upper?: number;
  isMarked?: boolean;
}

export interface Series {
  points: Point[];
  colour?: string;
  /** Scattered values, which no line joins. */
  isLoose?: boolean;
}

export interface CurvePanel {
  title: string;
  xLabel: string;
  yLabel: string;
  series: Series[];
  showsZero?: boolean;
}

/** Each point's own stretch of the axis reaches half way to its neighbours. */
export function reachOf(points: readonly { x: number }[], at: number): [number, number] {
  const { x } = points[at];
  return [(x + (points[at - 1]?.x ?? x)) / 2, (x + (points[at + 1]?.x ?? x)) / 2];
}

export function markedStretches(
  points: readonly Pick<Point, 'x' | 'isMarked'>[],
): [number, number][] {
  const stretches: [number, number][] = [];
  points.forEach(({ isMarked }, at) => {
    if (!isMarked) return;
    if (points[at - 1]?.isMarked) stretches.at(-1)![1] = reachOf(points, at)[1];
    else stretches.push(reachOf(points, at));
  });
  return stretches;
}

function marksOf({ points, colour = BLUE, isLoose }: Series): Plot.Markish {
  if (isLoose) return Plot.dot(points, { x: 'x', y: 'y', fill: colour, r: 1.6, fillOpacity: 0.6 });
  const isAlone = (_: Point, at: number): boolean =>
    [at - 1, at + 1].every((other) => Number.isNaN(points[other]?.y ?? NaN));
  return [
    points.some(({ lower }) => Number.isFinite(lower))
      ? Plot.areaY(points, { x: 'x', y1: 'lower', y2: 'upper', fill: colour, fillOpacity: 0.18 })
      : null,
    Plot.line(points, {
      x: 'x',
      y: 'y',
      stroke: colour,
      strokeWidth: 1.7,
      ariaDescription: 'curve',
    }),
    Plot.dot(points.filter(isAlone), { x: 'x', y: 'y', fill: colour, r: 1.6 }),
  ];
}

export function curvePanel(
  { title, xLabel, yLabel, series, showsZero }: CurvePanel,
  size: Size,
): Drawing {
  const stretches = series.flatMap(({ points }) => markedStretches(points));
  const drawing = chart(size, {
    x: { label: xLabel },
    y: {
      ...valueAxis(
        yLabel,
        series.flatMap(({ points }) => points.flatMap(({ y, lower, upper }) => [y, lower, upper])),
      ),
      insetBottom: 10,
      insetTop: 4,
    },
    marks: [
      Plot.rect(stretches, { x1: '0', x2: '1', fill: VERMILION, fillOpacity: 0.09 }),
      Plot.rect(stretches, {
        x1: '0',
        x2: '1',
        fill: VERMILION,
        insetTop: size.height - TOP_MARGIN - BOTTOM_MARGIN - 4,
      }),
      showsZero ? Plot.ruleY([0], { stroke: '#777', strokeDasharray: '3,3' }) : null,
      series.map(marksOf),
      axisLines(),
    ],
  });
  return titled(title, drawing, LEFT_MARGIN);
}
