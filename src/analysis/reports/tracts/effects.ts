// A contrast along all tracts: an overview, its curves, and the whole-tract tests.
import { groupedBy } from '../../../common/grouping.js';
import { range } from '../../../math/vectors.js';
import { markedStretches, type Point, reachOf } from '../../../report/charts/curves.js';
import { heatMap, heightFor } from '../../../report/charts/heat-map.js';
import { schemeColours } from '../../../report/charts/plot.js';
import { type Figure, figure, type Listing, listing, type Part } from '../../../report/content.js';
import { FULL_WIDTH } from '../../../report/drawing.js';
import type { LocalRow, Of } from '../../tract/rows.js';
import type { StoredResult } from '../stored-result.js';
import {
  byProfile,
  keyOf,
  metricName,
  nameOf,
  pagesOf,
  pointsOf,
  positionLabel,
} from './panels.js';

export type EffectRow = LocalRow & Record<'lower' | 'upper', number> & Record<string, unknown>;
export type TestRow = Of & { contrast: string; p_adjusted?: number; stat: number };

export interface EffectStyle {
  /** What the band is, such as "a simultaneous 95% band". */
  band?: string;
  /** Without it, the band is `lower` to `upper`. */
  bandOf?(row: EffectRow): [number, number];
  /** Completes "Marked stretches ...". */
  marked?: string;
  isMarked(row: EffectRow): boolean;
}

const OVERVIEW_COLUMNS = 400;
const MOST_ROWS = 120;

export function percent(alpha: number): string {
  return `${Number((100 * (1 - alpha)).toFixed(4))}%`;
}

function overview(name: string, profiles: readonly EffectRow[][], style: EffectStyle): Figure {
  const hasP = 'p' in profiles[0][0];
  const shown = profiles.slice(0, MOST_ROWS);
  const lines = shown.map((rows): Point[] => {
    const first = rows[0].position;
    const span = rows.at(-1)!.position - rows[0].position || 1;
    const points = pointsOf(rows, (row) => ({
      y: hasP ? -Math.log10(row.p) : Math.abs(row.effect / row.se),
      isMarked: style.isMarked(row),
    }));
    return points.map((point) => ({ ...point, x: (100 * (point.x - first)) / span }));
  });
  const cells = lines.map((points) => {
    let at = 0;
    return range(OVERVIEW_COLUMNS).map((column) => {
      while (
        at + 1 < points.length &&
        reachOf(points, at)[1] < (100 * (column + 0.5)) / OVERVIEW_COLUMNS
      )
        at++;
      return points[at].y;
    });
  });
  const most = cells.reduce(
    (all, rowCells) => Math.max(all, ...rowCells.filter(Number.isFinite)),
    3,
  );
  const drawing = heatMap(
    {
      cells,
      colours: schemeColours(
        'ylorrd',
        [0, most],
        hasP ? '−log₁₀ p, uncorrected' : 'Effect over its standard error, in size',
        [0, 0.7],
      ),
      x: { label: 'Position along the tract (% of its length)', domain: [0, 100] },
      y: { names: shown.map(([row]) => nameOf(row)) },
      framed: lines.flatMap((points, row) =>
        markedStretches(points).map(([from, to]) => ({ row, from, to })),
      ),
    },
    { width: FULL_WIDTH, height: heightFor(shown.length) },
  );
  const cut =
    profiles.length > MOST_ROWS
      ? ` These are the first ${MOST_ROWS} of ${profiles.length} rows.`
      : '';
  return figure(
    `${name}_overview`,
    `${name} along every tract.${style.marked ? ` Framed stretches ${style.marked}.` : ''} Grey was not tested.${cut}`,
    drawing,
  );
}

function curves(name: string, profiles: readonly EffectRow[][], style: EffectStyle): Figure[] {
  const estimated = profiles.filter((rows) => rows.some(({ effect }) => !Number.isNaN(effect)));
  const hasEffect = estimated.length > 0;
  const what = hasEffect
    ? `the effect${style.band ? `, with ${style.band}` : ''}`
    : 'the statistic of the joint test';
  const order = estimated.length > 1 ? ' The strongest tracts come first.' : '';
  const caption = `${name}: ${what}.${style.marked ? ` Marked stretches ${style.marked}.` : ''}${order}`;
  return pagesOf(`${name}_curves`, caption, hasEffect ? estimated : profiles, (rows) => {
    const points = pointsOf(rows, (row) => {
      const [lower, upper] = style.bandOf?.(row) ?? [row.lower, row.upper];
      return { y: hasEffect ? row.effect : row.stat, lower, upper, isMarked: style.isMarked(row) };
    });
    const yLabel = hasEffect ? `Effect on ${metricName(rows[0].metric)}` : 'Statistic';
    return {
      title: nameOf(rows[0]),
      xLabel: positionLabel(rows),
      yLabel,
      series: [{ points }],
      showsZero: true,
    };
  });
}

/** Strongest first. */
export function ranked<Row extends TestRow>(tests: readonly Row[]): Row[] {
  return tests.toSorted(
    (first, second) => first.p_adjusted! - second.p_adjusted! || second.stat - first.stat,
  );
}

export function recordListing(caption: string, rows: readonly object[]): Listing {
  return listing(caption, {
    columns: Object.keys(rows[0] ?? {}),
    rows: rows.map((row) => Object.values(row) as (string | number)[]),
  });
}

export async function effectParts(
  stored: StoredResult,
  local: readonly EffectRow[],
  style: EffectStyle,
): Promise<Part[]> {
  const global = await stored.records<TestRow>('global');
  return groupedBy(local, ({ contrast }) => contrast).flatMap((rows) => {
    const name = rows[0].contrast;
    const tests = ranked(global.filter(({ contrast }) => contrast === name));
    const profiles = byProfile(rows);
    const ranks = new Map(tests.map((test, rank) => [keyOf(test), rank]));
    const [first, ...more] = curves(
      name,
      profiles.toSorted(([one], [other]) => ranks.get(keyOf(one))! - ranks.get(keyOf(other))!),
      style,
    );
    return [
      {
        title: name,
        blocks: [
          overview(name, profiles, style),
          first,
          recordListing('Each tract as a whole.', tests),
        ],
      },
      { title: `${name}: further tracts`, blocks: more, isFolded: true },
    ];
  });
}
