// Observable Plot without a browser.
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { shortNumber } from '../../common/wording.js';
import { range } from '../../math/vectors.js';
import type { ColourScale, Rgba } from '../colours.js';
import { beside, type Drawing, shortened, type Size } from '../drawing.js';
import { Markup, markup } from '../markup.js';

const { document } = parseHTML('<html><body></body></html>');

export const LEFT_MARGIN = 66;
export const TOP_MARGIN = 8;
export const BOTTOM_MARGIN = 38;

/** All of an axis's ticks have the same number of decimals. */
function tickFormat(value: number, _: number, ticks: readonly number[] = []): string {
  const decimals = Math.max(
    0,
    ...ticks.map((tick) => /\.(\d+)$/.exec(shortNumber(tick, 6))?.[1].length ?? 0),
  );
  const text = shortNumber(value, 6);
  return value === 0 || decimals === 0 || text.includes('e')
    ? text
    : value.toFixed(decimals).replace('-', '−');
}

/** Scales get no legends here, because Plot draws those in HTML. */
export function chart(size: Size, { x, y, ...options }: Plot.PlotOptions): Drawing {
  const axis = (given: Plot.ScaleOptions | undefined, length: number): Plot.ScaleOptions => ({
    labelAnchor: 'center',
    labelArrow: 'none',
    tickSize: 4,
    tickFormat,
    ...given,
    label: given?.label ? shortened(given.label, length) : null,
  });
  const svg = Plot.plot({
    document,
    ...size,
    marginLeft: LEFT_MARGIN,
    marginBottom: BOTTOM_MARGIN,
    marginTop: TOP_MARGIN,
    marginRight: 16,
    ...options,
    x: { ticks: Math.floor(size.width / 70), ...axis(x, size.width) },
    y: { ticks: Math.floor(size.height / 45), ...axis(y, size.height + 10) },
  });
  svg.querySelector('style')?.remove();
  return { ...size, body: markup`<g text-anchor="middle">${new Markup(svg.innerHTML)}</g>` };
}

/** A vertical axis on which very small or large values are in a power of ten, so that their ticks stay short. */
export function valueAxis(
  label: string,
  values: readonly (number | undefined)[],
): Plot.ScaleOptions {
  const most = values.reduce(
    (all: number, value) => (Number.isFinite(value) ? Math.max(all, Math.abs(value!)) : all),
    0,
  );
  if (most === 0 || (most >= 0.02 && most < 1e5)) return { label };
  const power = 3 * Math.floor(Math.log10(most * 5) / 3);
  const raised = String(power).replace(/./g, (sign) => '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'['-0123456789'.indexOf(sign)]);
  return { label: `${label} (×10${raised})`, transform: (value: number) => value / 10 ** power };
}

export const axisLines = (): Plot.Markish => [
  Plot.frame({ anchor: 'left' }),
  Plot.frame({ anchor: 'bottom' }),
];

/** @param range The part of the scheme to use. */
export function schemeColours(
  scheme: Plot.ColorScheme,
  domain: [number, number],
  label: string,
  range = [0, 1],
): ColourScale {
  const scale = Plot.scale({ color: { type: 'linear', scheme, domain, range, clamp: true } });
  return {
    domain,
    label,
    colourAt: (value) => {
      const text = scale.apply(value) as string;
      const channels = text.startsWith('#')
        ? text.match(/\w\w/g)!.map((pair) => parseInt(pair, 16))
        : text.match(/\d+/g)!.map(Number);
      return [...channels, 255] as Rgba;
    },
  };
}

/** @param backdrop The grey that shows through a faint colour. */
export function cssColour([red, green, blue, alpha]: Rgba, backdrop = 140): string {
  return `rgb(${[red, green, blue].map((channel) => Math.round(backdrop + ((channel - backdrop) * alpha) / 255)).join()})`;
}

const BAR_STEPS = 48;

export function colourBar(scale: ColourScale, width = 260): Drawing {
  const bars = (scale.spans ?? [scale.domain]).map(([first, last]) => {
    const edge = (step: number): number => first + ((last - first) * step) / BAR_STEPS;
    // Each step runs to the end, under the next, so that no seams show.
    const steps = Plot.rect(range(BAR_STEPS), {
      x1: edge,
      x2: () => last,
      fill: (step: number) => cssColour(scale.colourAt(edge(step + 0.5))),
    });
    return chart(
      { width, height: 56 },
      {
        marginLeft: 24,
        marginRight: 24,
        marginBottom: 36,
        color: { type: 'identity' },
        x: { label: scale.label, domain: [first, last], ticks: 4 },
        marks: [steps, Plot.frame({ strokeWidth: 0.5 })],
      },
    );
  });
  return beside(bars);
}
