// What the figures of tracts share.
import { groupedBy } from '../../../common/grouping.js';
import { type CurvePanel, curvePanel, type Point } from '../../../report/charts/curves.js';
import { type Figure, figure } from '../../../report/content.js';
import { type Drawing, inGroups, panels, stacked } from '../../../report/drawing.js';
import type { NodeRow, Of } from '../../tract/rows.js';

const ON_A_PAGE = 12;
const MOST_PANELS = 60;

export const keyOf = ({ tract, metric }: Of): string => `${tract}\n${metric}`;
export const nameOf = ({ tract, metric }: Of): string => `${tract}, ${metricName(metric)}`;

/** The usual abbreviations are written in capitals. */
export function metricName(metric: string): string {
  return metric.replace(/\b(fa|md|ad|rd|adc|mk|odi|ndi)\b/g, (name) => name.toUpperCase());
}

export function byProfile<Row extends Of>(rows: readonly Row[]): Row[][] {
  return groupedBy(rows, keyOf);
}

export function positionLabel(rows: readonly Pick<NodeRow, 'node' | 'position'>[]): string {
  return rows.every(({ node, position }) => node === position && Number.isInteger(node))
    ? 'Node'
    : 'Position along the tract';
}

/** Nodes that the files skip are gaps too. */
export function pointsOf<Row extends Pick<NodeRow, 'node' | 'position'>>(
  rows: readonly Row[],
  pointOf: (row: Row) => Omit<Point, 'x'>,
): Point[] {
  const steps = rows.slice(1).map(({ node }, at) => node - rows[at].node);
  const isCounted =
    steps.every(Number.isInteger) && 2 * steps.filter((step) => step === 1).length > steps.length;
  return rows.flatMap((row, at) => {
    const point = { x: row.position, ...pointOf(row) };
    return isCounted && steps[at - 1] > 1
      ? [{ x: (row.position + rows[at - 1].position) / 2, y: NaN }, point]
      : [point];
  });
}

/** Figures of a dozen panels each. Panels are made only if they are drawn. */
export function pagesOf<Item>(
  name: string,
  caption: string,
  items: readonly Item[],
  panelOf: (item: Item) => CurvePanel,
  key: Drawing[] = [],
): Figure[] {
  const cut =
    items.length > MOST_PANELS ? ` The first ${MOST_PANELS} of ${items.length} are drawn.` : '';
  return inGroups(items.slice(0, MOST_PANELS), ON_A_PAGE).map((pageItems, page) =>
    figure(
      page > 0 ? `${name}_${page + 1}` : name,
      page > 0 ? `${name}, continued.` : caption + cut,
      stacked([panels(pageItems, (item, size) => curvePanel(panelOf(item), size)), ...key]),
    ),
  );
}
