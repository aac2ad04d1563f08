// Histograms and scatter plots.
import * as Plot from '@observablehq/plot';
import { shortNumber } from '../../common/wording.js';
import { mean, quantile, range } from '../../math/vectors.js';
import { BLUE, CATEGORIES, GREY, VERMILION } from '../colours.js';
import { type Drawing, INK, shortened, type Size, titled } from '../drawing.js';
import { axisLines, chart, LEFT_MARGIN, valueAxis } from './plot.js';

/** Values outside `first` to `last` are left out. */
function bars(
  values: Iterable<number>,
  first: number,
  last: number,
  count: number,
  unit = 1,
): Plot.Markish {
  const heights = new Float64Array(count);
  const step = (last - first) / count;
  for (const value of values)
    if (value >= first && value <= last)
      heights[Math.max(0, Math.ceil((value - first) / step - 1e-9) - 1)] += unit;
  return Plot.rectY(range(count), {
    x1: (bin: number) => first + bin * step,
    x2: (bin: number) => first + (bin + 1) * step,
    y: heights,
    fill: GREY,
    insetRight: 0.6,
  });
}

export function pHistogram(title: string, p: Float64Array, size: Size): Drawing {
  const drawing = chart(size, {
    x: { label: 'Uncorrected p', domain: [0, 1] },
    y: { label: 'Density' },
    marks: [
      bars(p, 0, 1, 20, 20 / p.length),
      Plot.ruleY([1], { strokeDasharray: '3,3' }),
      axisLines(),
    ],
  });
  return titled(title, drawing, LEFT_MARGIN);
}

export interface NullLaw {
  title: string;
  label: string;
  /** The first is the observed one. */
  maxima: Float64Array;
  threshold: number;
}

export function nullHistogram({ title, label, maxima, threshold }: NullLaw, size: Size): Drawing {
  const finite = maxima.filter(Number.isFinite);
  const [observed] = maxima;
  const first = finite.length > 0 ? quantile(finite, 0) : 0;
  const bulk = Math.max(finite.length > 0 ? quantile(finite, 0.995) : 0, first + 1e-9);
  const isNear = observed <= first + 1.8 * (bulk - first);
  const last = first + 1.05 * (Math.max(bulk, isNear ? observed : bulk) - first);
  const say = (text: string, fill: string, line: number): Plot.Markish =>
    Plot.text([text], {
      frameAnchor: 'top-right',
      dy: 14 * line,
      fill,
      stroke: 'white',
      strokeWidth: 4,
    });
  const drawing = chart(size, {
    x: { label, domain: [first, last], ticks: 4 },
    y: { label: 'Resamples', insetTop: 28 },
    marks: [
      bars(finite, first, last, 36),
      Plot.ruleX(
        [threshold].filter((limit) => limit <= last),
        { stroke: VERMILION, strokeWidth: 1.5, insetTop: 30 },
      ),
      Plot.ruleX(isNear ? [observed] : [], {
        stroke: BLUE,
        strokeWidth: 1.5,
        strokeDasharray: '4,2',
        insetTop: 30,
      }),
      say(`Threshold ${shortNumber(threshold)}`, VERMILION, 0),
      say(`Observed ${shortNumber(observed)}${isNear ? '' : ' →'}`, BLUE, 1),
      axisLines(),
    ],
  });
  return titled(title, drawing, LEFT_MARGIN);
}

export interface Scatter {
  title: string;
  xLabel: string;
  yLabel: string;
  /** With `levels`, x is a place among those. `group` is a place among the colours. */
  points: { x: number; y: number; group: number; name?: string }[];
  levels?: readonly string[];
  /** Draws each group's line, or each level's mean. */
  showsTrend?: boolean;
}

const GOLDEN = 0.618034;

export function scatterPanel(
  { title, xLabel, yLabel, points, levels, showsTrend }: Scatter,
  size: Size,
): Drawing {
  const seen = points.filter(({ x, y }) => Number.isFinite(x + y));
  const groups = [...new Set(seen.map(({ group }) => group))].sort(
    (first, second) => first - second,
  );
  const width = 0.6 / groups.length;
  const centre = (x: number, group: number): number =>
    x + width * (groups.indexOf(group) + 0.5) - 0.3;
  const colour = (group: number): string => CATEGORIES[group % CATEGORIES.length];
  const dots = seen.map((point, at) => ({
    ...point,
    x: levels ? centre(point.x, point.group) + 0.7 * width * (((at * GOLDEN) % 1) - 0.5) : point.x,
    fill: colour(point.group),
  }));
  const trends = (showsTrend ? groups : []).map((group) => {
    const groupPoints = seen.filter((point) => point.group === group);
    if (!levels)
      return Plot.linearRegressionY(groupPoints, { x: 'x', y: 'y', stroke: colour(group), ci: 0 });
    return Plot.ruleY([...new Set(groupPoints.map(({ x }) => x))], {
      x1: (level: number) => centre(level, group) - width / 2,
      x2: (level: number) => centre(level, group) + width / 2,
      y: (level: number) => mean(groupPoints.filter(({ x }) => x === level).map(({ y }) => y)),
      stroke: INK,
      strokeWidth: 2,
    });
  });
  const named = levels && {
    domain: [-0.5, levels.length - 0.5],
    ticks: range(levels.length),
    tickFormat: (level: number) =>
      shortened(levels[level], (size.width - LEFT_MARGIN) / levels.length),
  };
  const drawing = chart(size, {
    x: { label: xLabel, inset: 8, ...named },
    y: {
      ...valueAxis(
        yLabel,
        seen.map(({ y }) => y),
      ),
      inset: 12,
      zero: levels?.length === 1,
    },
    color: { type: 'identity' },
    marks: [
      Plot.dot(dots, {
        x: 'x',
        y: 'y',
        fill: 'fill',
        r: seen.length > 300 ? 1.5 : 2.8,
        fillOpacity: 0.7,
      }),
      Plot.text(
        dots.filter(({ name }) => name),
        { x: 'x', y: 'y', dy: -9, text: ({ name }: { name: string }) => shortened(name, 110) },
      ),
      trends,
      levels?.length === 1 ? Plot.ruleY([0], { stroke: '#777', strokeDasharray: '3,3' }) : null,
      axisLines(),
    ],
  });
  return title ? titled(title, drawing, LEFT_MARGIN) : drawing;
}
