// Draws the tables that `outlineRecords` makes.
import { groupedBy } from '../../common/grouping.js';
import { compareNaturally } from '../../common/wording.js';
import { zeros } from '../../math/matrices.js';
import { mean } from '../../math/vectors.js';
import { scatterPanel } from '../../report/charts/distributions.js';
import { heatMap } from '../../report/charts/heat-map.js';
import { type Path, type PlanePanel, planePanel } from '../../report/charts/plane.js';
import { schemeColours } from '../../report/charts/plot.js';
import { CATEGORIES, GREY } from '../../report/colours.js';
import { type Figure, figure } from '../../report/content.js';
import { legend, panels, stacked } from '../../report/drawing.js';
import { WholeView } from '../whole/view.js';

interface PointRow {
  group: string;
  name: string;
  x: number;
  y: number;
  z?: number;
}

type Axis = 'x' | 'y' | 'z';

const MOST_POINTS = 400;
const MOST_BEHIND = 100;
const MOST_PANELS = 12;

export const colourOf = (at: number): string => CATEGORIES[at % CATEGORIES.length];

const gapOf = (first: PointRow, second: PointRow): number =>
  Math.hypot(first.x - second.x, first.y - second.y, (first.z ?? 0) - (second.z ?? 0));

/** Landmarks are joined if each is next to the one before. */
function lineThrough(points: readonly PointRow[]): 'open' | 'closed' | 'none' {
  if (points.length < 8 || points.length > MOST_POINTS) return 'none';
  const steps = points.slice(1).map((point, at) => gapOf(point, points[at]));
  const nearest = points.map((point) =>
    Math.min(...points.filter((other) => other !== point).map((other) => gapOf(point, other))),
  );
  return mean(steps) > 1.6 * mean(nearest)
    ? 'none'
    : gapOf(points[0], points.at(-1)!) < 1.5 * Math.max(...steps)
      ? 'closed'
      : 'open';
}

export interface Outlines {
  key: string;
  caption: string;
  /** A table of more shapes, drawn in grey in the panel of the same group. */
  behind?: string;
  /** By default it is told from the points. */
  line?: 'open' | 'closed' | 'none';
  /** Loose points do not correspond, so no arrows join them. */
  isUnlabelled?: boolean;
}

export async function outlineFigures(
  { stored }: WholeView,
  { key, caption, behind, line: given, isUnlabelled }: Outlines,
): Promise<Figure[]> {
  const shapesIn = (rows: readonly PointRow[]): PointRow[][] => groupedBy(rows, ({ name }) => name);
  const groups = groupedBy(await stored.records<PointRow>(key), ({ group }) => group)
    .slice(0, MOST_PANELS)
    .map(shapesIn);
  const greys = behind ? await stored.records<PointRow>(behind) : [];
  return groupedBy(groups, (group) => group.map(([{ name }]) => name).join('\n')).map(
    (alike, page) => {
      const [[first]] = alike;
      const line = given ?? lineThrough(first);
      const views: Axis[][] =
        first[0].z === undefined
          ? [['x', 'y']]
          : [
              ['x', 'y'],
              ['x', 'z'],
              ['y', 'z'],
            ];
      const drawn = alike.flatMap((sameLabels) =>
        views.map(([across, up]): PlanePanel => {
          const placed = (rows: readonly PointRow[]): Path['points'] =>
            rows
              .filter((_, at) => at % Math.ceil(rows.length / MOST_POINTS) === 0)
              .map((row) => [row[across]!, row[up]!]);
          const pathOf = (rows: PointRow[]): Path['points'] =>
            placed(line === 'closed' ? [...rows, rows[0]] : rows);
          const [{ group }] = sameLabels[0];
          const back = shapesIn(greys.filter((row) => row.group === group)).slice(0, MOST_BEHIND);
          const arrows =
            line === 'none' && !isUnlabelled
              ? placed(sameLabels[0]).flatMap((_, at): Path['points'] => [
                  ...sameLabels.map((rows) => placed(rows)[at]),
                  [NaN, NaN],
                ])
              : [];
          const paths = [
            line === 'none'
              ? { points: back.flatMap(placed), colour: GREY, width: 1, isLoose: true }
              : {
                  points: back.flatMap((rows): Path['points'] => [...pathOf(rows), [NaN, NaN]]),
                  colour: GREY,
                  width: 0.5,
                },
            { points: arrows, colour: GREY, width: 1 },
            ...sameLabels.map((rows, at) => ({
              points: pathOf(rows),
              colour: colourOf(at),
              isLoose: line === 'none',
              width: line === 'none' ? 2.5 : 1.8,
            })),
          ];
          return { title: group === 'all' ? '' : group, xLabel: across, yLabel: up, paths };
        }),
      );
      const names = alike[0].map(([{ name }], at): [string, string] => [name, colourOf(at)]);
      return figure(
        page > 0 ? `${key}-${page + 1}` : key,
        caption,
        stacked(
          [
            panels(drawn, planePanel),
            ...(names.length > 1 && names.length <= CATEGORIES.length ? [legend(names)] : []),
          ],
          6,
        ),
      );
    },
  );
}

/** Two columns of a table against each other, coloured by its `group`. */
export async function scatterFigure(
  { stored }: WholeView,
  key: string,
  caption: string,
  [[x, xLabel], [y, yLabel]]: [column: string, label: string][],
): Promise<Figure> {
  const rows = await stored.records<Record<string, number> & { group?: string }>(key);
  const groups = groupedBy(rows, ({ group }) => group).sort(([first], [second]) =>
    compareNaturally(first.group!, second.group!),
  );
  const points = groups.flatMap((members, group) =>
    members.map((row) => ({ x: row[x], y: row[y] ?? 0, group: group % CATEGORIES.length })),
  );
  const names =
    groups.length > 1 ? [legend(groups.map(([{ group }], at) => [group!, colourOf(at)]))] : [];
  return figure(
    key,
    caption,
    stacked([panels([{ title: '', xLabel, yLabel, points }], scatterPanel), ...names], 6),
  );
}

export async function distanceFigure({ stored }: WholeView, caption: string): Promise<Figure> {
  const pairs = await stored.records<{ id: string; other_id: string; distance: number }>(
    'distances',
  );
  const members = await stored.records<{ id: string; cluster: number }>('specimens');
  const places = new Map(
    members
      .toSorted((first, second) => first.cluster - second.cluster)
      .slice(0, 200)
      .map(({ id }, at) => [id, at]),
  );
  const cells = zeros(places.size, places.size);
  for (const { id, other_id: other, distance } of pairs)
    if (places.has(id) && places.has(other))
      cells[places.get(id)!][places.get(other)!] = cells[places.get(other)!][places.get(id)!] =
        distance;
  const colours = schemeColours(
    'viridis',
    [0, Math.max(...cells.map((row) => Math.max(...row))) || 1],
    'Distance',
  );
  return figure(
    'distances',
    caption,
    heatMap(
      {
        cells,
        colours,
        x: { label: 'Specimens, by cluster', domain: [1, places.size] },
        y: { first: 1 },
      },
      { width: 520, height: 480 },
    ),
  );
}
