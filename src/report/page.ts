// The report as one page, which needs no other file and makes no request.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { PACKAGE_ROOT, version } from '../common/package.js';
import { figureHtml, listingHtml, viewerHtml } from './blocks.js';
import type { Block, Figure, Part, StageReport, Viewer } from './content.js';
import { Markup, markup } from './markup.js';
import { STYLE } from './style.js';

export interface Section extends StageReport {
  /** The stage's name in the pipeline, and the analysis that it uses. */
  name: string;
  use: string;
  warnings: string[];
  references: string[];
  /** Where each figure is saved, from the report's folder. */
  files: Map<Figure, string>;
}

/** Viewers are left out where they would take the page past this, which mail still carries. */
const MOST_BYTES = 14.5e6;

const list = (items: readonly string[], kind = '', before = ''): Markup | false =>
  items.length > 0 &&
  markup`<ul class="${kind}">${items.map((item) => markup`<li>${before}${item}</li>`)}</ul>\n`;

function body(sections: readonly Section[], isLive: (viewer: Viewer) => boolean): Markup {
  const blockHtml = (block: Block, { files }: Section): Markup => {
    if (block.kind === 'figure') return figureHtml(block, files.get(block) ?? '');
    if (block.kind === 'listing') return listingHtml(block);
    if (block.kind === 'note') return markup`<p class="aside">${block.text}</p>\n`;
    if (isLive(block)) return viewerHtml(block);
    return markup`<p class="aside">The viewer is left out, to keep this file small.</p>${listingHtml(block.peaks)}`;
  };
  const partHtml = ({ title, blocks, isFolded }: Part, section: Section): Markup | false => {
    const inner = blocks.map((block) => blockHtml(block, section));
    if (blocks.length === 0) return false;
    return isFolded
      ? markup`<details><summary>${title}</summary>${inner}</details>\n`
      : markup`<h3>${title}</h3>${inner}\n`;
  };
  const kind = ({ name, use }: Section): Markup | false =>
    name !== use && markup` <span class="aside">${use}</span>`;
  const findings = sections.map(
    (section, at) =>
      markup`<h3><a href="#stage-${at + 1}">${section.name}</a>${kind(section)}</h3>${list(section.findings)}${list(section.warnings, 'warnings', 'Warning: ')}`,
  );
  const details = sections.map(
    (section, at) => markup`<section id="stage-${at + 1}"><h2>${section.name}${kind(section)}</h2>
${section.parts.map((part) => partHtml(part, section))}
<h3>Methods</h3><p class="methods">${section.methods}</p>${list(section.references, 'references')}</section>\n`,
  );
  return markup`<section id="findings"><h2>Findings</h2>${findings}</section>\n${details}`;
}

export function pageHtml(title: string, sections: readonly Section[]): string {
  const viewers = sections.flatMap(({ parts }) =>
    parts.flatMap(({ blocks }) => blocks.filter((block) => block.kind === 'viewer')),
  );
  const code =
    viewers.length > 0 ? readFileSync(new URL('dist/report/viewer.js', PACKAGE_ROOT), 'utf8') : '';
  let room = MOST_BYTES - code.length - Buffer.byteLength(body(sections, () => false).text);
  const live = viewers.filter((viewer) => (room -= viewerHtml(viewer).text.length) > 0);
  const policy = [
    "default-src 'none'; style-src 'unsafe-inline'; img-src data: blob:",
    live.length > 0 &&
      `; script-src 'sha256-${createHash('sha256').update(code).digest('base64')}'`,
  ];
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>${title}</title><style>${new Markup(STYLE)}</style></head>
<body><h1>${title}</h1><p class="aside">Made by voxtract ${version}.</p>
${body(sections, (viewer) => live.includes(viewer))}${live.length > 0 && markup`<script>${new Markup(code)}</script>`}
</body></html>`.text;
}
