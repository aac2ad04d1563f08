// Colours that readers with any common colour blindness can tell apart. The viewer uses them too.

/** From 0 to 255. */
export type Rgba = [number, number, number, number];

export interface ColourScale {
  domain: [number, number];
  /** The stretches of the domain that are in use, each of which gets a colour bar. */
  spans?: [number, number][];
  label: string;
  colourAt(value: number): Rgba;
}

/** Okabe and Ito's. */
export const CATEGORIES = [
  '#0072b2',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#000000',
  '#999999',
];
export const [BLUE, VERMILION] = CATEGORIES;
export const GREY = '#b8bec6';

function between(from: readonly number[], to: readonly number[], share: number, alpha = 1): Rgba {
  const kept = Math.max(0, Math.min(1, share || 0));
  return [
    ...from.map((channel, at) => Math.round(channel + kept * (to[at] - channel))),
    255 * alpha,
  ] as Rgba;
}

export function greys(
  domain: [number, number],
  label = '',
  [darkest, lightest] = [0, 255],
): ColourScale {
  const [from, to] = [darkest, lightest].map((level) => [level, level, level]);
  return {
    domain,
    label,
    colourAt: (value) => between(from, to, (value - domain[0]) / (domain[1] - domain[0])),
  };
}

/** Red to yellow above 0, and blue to cyan below. With a `least` of 0, weak values fade out. */
export function signedColours(
  least: number,
  most: number,
  label: string,
  signs = [-1, 1],
): ColourScale {
  return {
    domain: [-most, most],
    spans: signs.map((sign) => (sign < 0 ? [-most, -least] : [least, most])),
    label,
    colourAt: (value) => {
      const share = (Math.abs(value) - least) / (most - least);
      const alpha = least > 0 ? 1 : Math.min(1, (1.6 * share) ** 2);
      return value < 0
        ? between([25, 85, 225], [130, 250, 255], share, alpha)
        : between([215, 35, 20], [255, 240, 70], share, alpha);
    },
  };
}
