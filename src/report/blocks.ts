// The HTML of figures, tables and viewers.
import { grouped } from '../common/wording.js';
import { cellText, type Figure, type Listing, type Viewer } from './content.js';
import { toSvg } from './drawing.js';
import { Markup, markup } from './markup.js';

const MOST_ROWS = 500;

export function figureHtml({ caption, drawing }: Figure, file: string): Markup {
  return markup`<figure>${toSvg(drawing, caption)}<figcaption>${caption} <code>${file}</code></figcaption></figure>\n`;
}

export function listingHtml(
  { caption, columns, rows }: Listing,
  attributes?: (row: number) => Markup,
): Markup {
  const kinds = columns.map(
    (_, at) => rows.some((row) => typeof row[at] === 'number') && markup` class="number"`,
  );
  const body = rows
    .slice(0, MOST_ROWS)
    .map(
      (cells, row) =>
        markup`<tr${attributes?.(row)}>${cells.map((cell, at) => markup`<td${kinds[at]}>${cellText(cell)}</td>`)}</tr>\n`,
    );
  const head = columns.map((column, at) => markup`<th${kinds[at]}>${column}</th>`);
  const cut =
    rows.length > MOST_ROWS && ` These are the first ${MOST_ROWS} of ${grouped(rows.length)} rows.`;
  return markup`<p class="caption">${caption}${cut}</p><div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>\n`;
}

export function viewerHtml({ scene, peaks, targets }: Viewer): Markup {
  const table = listingHtml(
    peaks,
    (row) =>
      markup` data-layer="${targets[row].layer}" data-position="${targets[row].position.join(' ')}"`,
  );
  // Without a "<", no name in the data can end its element.
  const data = new Markup(JSON.stringify(scene).replaceAll('<', '\\u003c'));
  return markup`<div class="viewer">
<p class="fallback aside">The interactive viewer needs JavaScript and WebGL 2. The figures above show the same maps.</p>
<div class="live" hidden><div class="screen"><canvas class="picture"></canvas></div><div class="controls">
<select class="layer" aria-label="Contrast">${scene.layers.map(({ name }) => markup`<option>${name}</option>`)}</select>
<label><input class="corrected" type="checkbox"> <span class="rule"></span></label>
<label><input class="threshold" type="range" min="0" step="0.1"> |z| ≥ <span class="shown"></span></label>
<span class="place"></span></div></div>
${peaks.rows.length > 0 && table}<script class="scene" type="application/json">${data}</script></div>\n`;
}
