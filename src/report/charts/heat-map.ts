// Rows of coloured cells. The cells are one picture, as thousands of rectangles would be slow and large.
import * as Plot from '@observablehq/plot';
import { range } from '../../math/vectors.js';
import type { ColourScale } from '../colours.js';
import { type Drawing, moved, shortened, type Size, stacked, widthOf } from '../drawing.js';
import { markup } from '../markup.js';
import { Raster } from '../raster.js';
import { BOTTOM_MARGIN, chart, colourBar, LEFT_MARGIN, TOP_MARGIN } from './plot.js';

export interface HeatMap {
  /** [row][column], from the top left. NaN is blank. */
  cells: readonly ArrayLike<number>[];
  colours: ColourScale;
  x: { label: string; domain?: [number, number] };
  /** Rows are named, or else numbered from `first`. */
  y: { label?: string; names?: readonly string[]; first?: number };
  /** Stretches of rows to frame, in the units of x. */
  framed?: { row: number; from: number; to: number }[];
}

const BLANK = 228;
const RIGHT_MARGIN = 20;
const WIDEST_NAME = 230;

const wholeNumber = (value: number): string => (Number.isInteger(value) ? String(value) : '');

export function heatMap({ cells, colours, x, y, framed = [] }: HeatMap, size: Size): Drawing {
  const rows = cells.length;
  const columns = cells[0].length;
  const { first = 0 } = y;
  const names = y.names?.map((name) => shortened(name, WIDEST_NAME));
  const marginLeft = names ? 16 + Math.max(...names.map(widthOf)) : LEFT_MARGIN;
  const area = {
    width: size.width - marginLeft - RIGHT_MARGIN,
    height: size.height - TOP_MARGIN - BOTTOM_MARGIN,
  };
  const raster = new Raster(area, BLANK);
  const paint = raster.painter(colours);
  for (let down = 0; down < raster.height; down++) {
    const rowCells = cells[Math.floor(((down + 0.5) * rows) / raster.height)];
    for (let across = 0; across < raster.width; across++)
      paint(
        down * raster.width + across,
        rowCells[Math.floor(((across + 0.5) * columns) / raster.width)],
      );
  }
  const axes = chart(size, {
    marginLeft,
    marginRight: RIGHT_MARGIN,
    x: { domain: [-0.5, columns - 0.5], tickFormat: wholeNumber, ...x },
    y: {
      label: y.label,
      domain: [first + rows - 0.5, first - 0.5],
      tickFormat: wholeNumber,
      ...(names && { ticks: range(rows), tickSize: 0, tickFormat: (row: number) => names[row] }),
    },
    marks: [
      names
        ? Plot.ruleY(
            range(rows - 1).map((row) => row + 0.5),
            { stroke: 'white', strokeWidth: 2 },
          )
        : null,
      Plot.rect(framed, {
        x1: 'from',
        x2: 'to',
        stroke: 'black',
        strokeWidth: 1.5,
        insetTop: 1.5,
        insetBottom: 1.5,
        y1: ({ row }: { row: number }) => row - 0.5,
        y2: ({ row }: { row: number }) => row + 0.5,
      }),
      Plot.frame({ strokeWidth: 0.5 }),
    ],
  });
  const body = markup`${moved(raster.toDrawing(), marginLeft, TOP_MARGIN)}${axes.body}`;
  return colours.label ? stacked([{ ...size, body }, colourBar(colours)]) : { ...size, body };
}

/** The height that gives each of some named rows room for its name. */
export function heightFor(rows: number): number {
  return TOP_MARGIN + BOTTOM_MARGIN + rows * (rows > 12 ? 16 : 26);
}
