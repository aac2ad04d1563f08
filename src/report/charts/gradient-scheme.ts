import * as Plot from '@observablehq/plot';
import { BASELINE_B, type Gradients, type Shell } from '../../domain/gradients.js';
import { argmin, range } from '../../math/vectors.js';
import { CATEGORIES, GREY } from '../colours.js';
import { beside, type Drawing, FULL_WIDTH } from '../drawing.js';
import { axisLines, chart } from './plot.js';

const SIDE = 280;

/**
 * The directions on Lambert's equal-area disc, and the b-values in order.
 * @param volumes The number of each in the file.
 */
export function gradientScheme(
  { bValues, directions }: Gradients,
  shells: readonly Shell[],
  volumes: readonly number[],
): Drawing {
  const weighted = shells.filter(({ b }) => b > BASELINE_B);
  const dots = bValues.map((b, at) => {
    const [x, y, z] = directions[at];
    const stretch = (z < 0 ? -1 : 1) / Math.sqrt(1 + Math.abs(z));
    const shell = argmin(weighted.map((shell) => Math.abs(shell.b - b)));
    const fill = b > BASELINE_B ? CATEGORIES[shell % CATEGORIES.length] : GREY;
    return {
      b,
      fill,
      volume: volumes[at],
      x: x * stretch,
      y: y * stretch,
      isDirected: b > BASELINE_B && Math.hypot(x, y, z) > 0,
    };
  });
  const ring = (radius: number): Plot.Markish =>
    Plot.line(
      range(73).map((step) =>
        [Math.cos, Math.sin].map((wave) => radius * wave((step * Math.PI) / 36)),
      ),
      { stroke: GREY, strokeWidth: 1 },
    );
  const side = { domain: [-1.05, 1.05], ticks: [] };
  const color = { type: 'identity' } as const;
  const disc = chart(
    { width: SIDE + 36, height: SIDE + 36 },
    {
      color,
      marginLeft: 28,
      marginRight: 8,
      marginBottom: 28,
      x: { ...side, label: 'First axis' },
      y: { ...side, label: 'Second axis' },
      marks: [
        [30, 60, 90].map((degrees) => ring(Math.SQRT2 * Math.sin((degrees * Math.PI) / 360))),
        Plot.dot(
          dots.filter((dot) => dot.isDirected),
          { x: 'x', y: 'y', fill: 'fill', r: 3.5 },
        ),
      ],
    },
  );
  const order = chart(
    { width: FULL_WIDTH - disc.width, height: disc.height },
    {
      color,
      x: { label: 'Volume, from 0', inset: 8 },
      y: { label: 'b (s/mm²)', inset: 8, zero: true },
      marks: [Plot.dot(dots, { x: 'volume', y: 'b', fill: 'fill', r: 3 }), axisLines()],
    },
  );
  return dots.some((dot) => dot.isDirected) ? beside([disc, order]) : order;
}
