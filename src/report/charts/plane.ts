// Lines and points in a plane, with both axes at one scale.
import * as Plot from '@observablehq/plot';
import { BLUE } from '../colours.js';
import { type Drawing, type Size, titled } from '../drawing.js';
import { axisLines, BOTTOM_MARGIN, chart, LEFT_MARGIN, TOP_MARGIN } from './plot.js';

export interface Path {
  /** A pair of NaN lifts the pen. */
  points: [x: number, y: number][];
  colour?: string;
  /** Of a line; or the radius of loose points. */
  width?: number;
  isLoose?: boolean;
}

export interface PlanePanel {
  title: string;
  xLabel: string;
  yLabel: string;
  paths: Path[];
}

export function planePanel({ title, xLabel, yLabel, paths }: PlanePanel, size: Size): Drawing {
  const points = paths.flatMap((path) => path.points).filter(([x]) => !Number.isNaN(x));
  const [lows, highs] = [Math.min, Math.max].map((pick) =>
    [0, 1].map((axis) =>
      points.reduce((best, point) => pick(best, point[axis]), points[0]?.[axis] ?? 0),
    ),
  );
  const room = [size.width - LEFT_MARGIN - 16, size.height - TOP_MARGIN - BOTTOM_MARGIN];
  const unit =
    1.06 * Math.max(...room.map((pixels, axis) => (highs[axis] - lows[axis]) / pixels)) || 1;
  const [x, y] = [xLabel, yLabel].map((label, axis) => ({
    label,
    domain: [-1, 1].map((side) => (lows[axis] + highs[axis] + side * unit * room[axis]) / 2),
  }));
  const marks = paths.map(({ points: pathPoints, colour = BLUE, width = 1.5, isLoose }) =>
    isLoose
      ? Plot.dot(pathPoints, { fill: colour, r: width })
      : Plot.line(pathPoints, { stroke: colour, strokeWidth: width }),
  );
  return titled(title, chart(size, { x, y, marks: [marks, axisLines()] }), LEFT_MARGIN);
}
