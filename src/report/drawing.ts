// Pieces of SVG with their sizes, and ways to put them together.
import { legible, type Markup, markup } from './markup.js';

export interface Drawing {
  width: number;
  height: number;
  body: Markup;
}

/** In pixels: about 13 points of text at a journal's full width. */
export const FULL_WIDTH = 900;
export const INK = '#222';
const CHARACTER_WIDTH = 6.6;

export function widthOf(text: string): number {
  return CHARACTER_WIDTH * (text.length + 0.3 * (text.match(/[A-Z+%]/g)?.length ?? 0));
}

export function shortened(text: string, width: number): string {
  const letters = [...legible(text)];
  const most = Math.floor(width / CHARACTER_WIDTH);
  return (letters.length > most ? [...letters.slice(0, Math.max(1, most - 1)), '…'] : letters).join(
    '',
  );
}

export function label(
  text: string,
  x: number,
  y: number,
  { anchor = 'middle', fill = INK, weight = 'normal' } = {},
): Markup {
  return markup`<text x="${x}" y="${y}" text-anchor="${anchor}" fill="${fill}" font-weight="${weight}">${text}</text>`;
}

export function moved({ body }: Drawing, x: number, y: number): Markup {
  return markup`<g transform="translate(${x},${y})">${body}</g>`;
}

function lineUp(parts: readonly Drawing[], along: 'width' | 'height', gap: number): Drawing {
  const breadth = Math.max(
    0,
    ...parts.map((part) => (along === 'width' ? part.height : part.width)),
  );
  let end = -gap;
  const body = parts.map((part) => {
    const start = end + gap;
    end = start + part[along];
    return along === 'width'
      ? moved(part, start, 0)
      : moved(part, (breadth - part.width) / 2, start);
  });
  return { width: breadth, height: breadth, [along]: Math.max(0, end), body: markup`${body}` };
}

export function beside(parts: readonly Drawing[], gap = 0): Drawing {
  return lineUp(parts, 'width', gap);
}

/** Centred, one under another. */
export function stacked(parts: readonly Drawing[], gap = 0): Drawing {
  return lineUp(parts, 'height', gap);
}

export function inGroups<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) =>
    items.slice(at * size, (at + 1) * size),
  );
}

export function titled(title: string, drawing: Drawing, indent = 0): Drawing {
  const text = label(shortened(title, drawing.width - indent), indent, 14, {
    anchor: 'start',
    weight: 'bold',
  });
  return stacked([{ width: drawing.width, height: 19, body: text }, drawing]);
}

export interface Size {
  width: number;
  height: number;
}

/** Small multiples, which are larger where they are few. */
export function panels<Item>(
  items: readonly Item[],
  draw: (item: Item, size: Size) => Drawing,
): Drawing {
  const columns = items.length === 4 ? 2 : Math.min(3, items.length);
  const size = [
    { width: 560, height: 300 },
    { width: FULL_WIDTH / 2, height: 250 },
    { width: FULL_WIDTH / 3, height: 200 },
  ][columns - 1];
  const rows = inGroups(items, columns).map((row) => ({
    ...beside(row.map((item) => draw(item, size))),
    width: columns * size.width,
  }));
  return stacked(rows, 8);
}

export function legend(entries: readonly [name: string, colour: string][]): Drawing {
  const swatches = entries.map(([name, colour]) => {
    const text = shortened(name, 200);
    return {
      width: widthOf(text) + 22,
      height: 20,
      body: markup`<rect y="7" width="16" height="6" fill="${colour}"/>${label(text, 21, 14, { anchor: 'start' })}`,
    };
  });
  return stacked(inGroups(swatches, 4).map((row) => beside(row, 14)));
}

/** A whole SVG document, which HTML can hold too. */
export function toSvg({ width, height, body }: Drawing, title: string): Markup {
  return markup`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" role="img" aria-label="${title}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="Helvetica, Arial, sans-serif" font-size="12" color="${INK}" fill="${INK}"><rect width="${width}" height="${height}" fill="white"/>${body}</svg>`;
}
