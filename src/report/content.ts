// What a stage gives the report. All text is plain: the page escapes it.
import { shortNumber } from '../common/wording.js';
import type { Triple } from '../domain/grid.js';
import type { Cell } from '../io/table.js';
import type { Drawing } from './drawing.js';
import type { Scene } from './viewer/scene.js';

export interface Figure {
  kind: 'figure';
  /** Becomes the name of its file. */
  name: string;
  caption: string;
  drawing: Drawing;
}

export interface Listing {
  kind: 'listing';
  caption: string;
  columns: readonly string[];
  rows: readonly (readonly Cell[])[];
}

export interface Viewer {
  kind: 'viewer';
  scene: Scene;
  peaks: Listing;
  /** Where a click on each row of `peaks` leads. */
  targets: { layer: number; position: Triple }[];
}

export type Block = Figure | Listing | Viewer | { kind: 'note'; text: string };

export interface Part {
  title: string;
  blocks: Block[];
  /** Closed until the reader opens it. */
  isFolded?: boolean;
}

export interface StageReport {
  /** What was tested and found, in plain words. */
  findings: string[];
  parts: Part[];
  /** A paragraph for a paper. */
  methods: string;
}

export function figure(name: string, caption: string, drawing: Drawing): Figure {
  return { kind: 'figure', name, caption, drawing };
}

export function listing(
  caption: string,
  { columns, rows }: Pick<Listing, 'columns' | 'rows'>,
): Listing {
  return { kind: 'listing', caption, columns, rows };
}

export function note(text: string): Block {
  return { kind: 'note', text };
}

export function cellText(cell: Cell, digits?: number): string {
  if (typeof cell === 'string') return cell;
  return cell === undefined || Number.isNaN(cell) ? '' : shortNumber(cell, digits);
}
