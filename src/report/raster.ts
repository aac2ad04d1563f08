// A picture that is painted pixel by pixel, and put into a drawing as a PNG.
import { encode } from 'fast-png';
import type { ColourScale } from './colours.js';
import type { Drawing, Size } from './drawing.js';
import { Markup, markup } from './markup.js';

/** Even, so that a signed scale's two sides never share a step. */
const STEPS = 512;
const tables = new WeakMap<ColourScale, Uint8Array>();

function tableOf(scale: ColourScale): Uint8Array {
  if (!tables.has(scale)) {
    const [first, last] = scale.domain;
    const table = new Uint8Array(4 * STEPS);
    for (let step = 0; step < STEPS; step++)
      table.set(scale.colourAt(first + ((last - first) * (step + 0.5)) / STEPS), 4 * step);
    tables.set(scale, table);
  }
  return tables.get(scale)!;
}

export class Raster {
  readonly width: number;
  readonly height: number;
  /** Red, green and blue, row by row from the top. */
  readonly pixels: Uint8Array;

  /** @param density Its pixels to one of the drawing's. */
  constructor(
    private readonly size: Size,
    grey: number,
    density = 1,
  ) {
    [this.width, this.height] = [size.width, size.height].map((side) =>
      Math.max(1, Math.round(side * density)),
    );
    this.pixels = new Uint8Array(3 * this.width * this.height).fill(grey);
  }

  /** Gives the function that lays a value's colour over a pixel. NaN leaves it as it is. */
  painter(scale: ColourScale, channel?: number): (pixel: number, value: number) => void {
    const table = tableOf(scale);
    const { pixels } = this;
    const [first, last] = scale.domain;
    const stretch = STEPS / (last - first);
    const [from, to] = channel === undefined ? [0, 3] : [channel, channel + 1];
    return (pixel, value) => {
      if (Number.isNaN(value)) return;
      const entry =
        4 * Math.max(0, Math.min(STEPS - 1, Math.floor((value - first) * stretch) || 0));
      const alpha = table[entry + 3] / 255;
      for (let index = from; index < to; index++)
        pixels[3 * pixel + index] += alpha * (table[entry + index] - pixels[3 * pixel + index]);
    };
  }

  toDrawing(): Drawing {
    const png = encode(
      { width: this.width, height: this.height, data: this.pixels, channels: 3 },
      { zlib: { level: 3 } },
    );
    const { width, height } = this.size;
    const data = new Markup(Buffer.from(png).toString('base64'));
    return {
      width,
      height,
      body: markup`<image width="${width}" height="${height}" preserveAspectRatio="none" xlink:href="data:image/png;base64,${data}"/>`,
    };
  }
}
