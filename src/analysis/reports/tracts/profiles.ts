// The data themselves: mean profiles by group, and the principal components.
import { groupedBy } from '../../../common/grouping.js';
import { counted, shortNumber } from '../../../common/wording.js';
import type { Tract } from '../../../domain/tract.js';
import { mean, quantile, range } from '../../../math/vectors.js';
import type { Series } from '../../../report/charts/curves.js';
import { CATEGORIES } from '../../../report/colours.js';
import type { Figure } from '../../../report/content.js';
import { legend } from '../../../report/drawing.js';
import type { Covariate } from '../../../stats/design/tested-covariate.js';
import type { NodeRow } from '../../tract/rows.js';
import { byProfile, metricName, nameOf, pagesOf, pointsOf, positionLabel } from './panels.js';

const MOST_COMPONENTS = 4;
const MOST_DOTS = 3000;

/** A number is cut at its median, and a factor with more levels than there are colours is not used. */
function groupsOf({ name, values, levels }: Covariate): [name: string, rows: number[]][] {
  const rows = range(values.length);
  if (levels?.length === 1 || (levels && levels.length > CATEGORIES.length)) return [['All', rows]];
  if (levels)
    return levels.map((level, at) => [
      `${name}: ${level}`,
      rows.filter((row) => values[row] === at),
    ]);
  const median = quantile(values, 0.5);
  return [
    [`${name} ≤ ${shortNumber(median)}`, rows.filter((row) => values[row] <= median)],
    [`${name} > ${shortNumber(median)}`, rows.filter((row) => values[row] > median)],
  ];
}

function groupSeries(
  { nodes, positions }: Tract,
  profiles: readonly Float64Array[],
  isLoose: boolean,
): Series {
  const rows = Array.from(nodes, (node, at) => ({
    node,
    position: positions[at],
    seen: profiles.map((profile) => profile[at]).filter((value) => !Number.isNaN(value)),
  }));
  if (isLoose) {
    const all = rows.flatMap(({ position, seen }) => seen.map((y) => ({ x: position, y })));
    return { isLoose, points: all.filter((_, at) => at % Math.ceil(all.length / MOST_DOTS) === 0) };
  }
  const points = pointsOf(rows, ({ seen }) => {
    const y = mean(seen);
    const spread = Math.sqrt(
      seen.reduce((sum, value) => sum + (value - y) ** 2, 0) / (seen.length - 1),
    );
    return { y, lower: y - spread, upper: y + spread };
  });
  return { points };
}

/** Whether most positions belong to one or two scans. */
function isSparse(profiles: readonly Float64Array[]): boolean {
  const counts = profiles[0].map((_, node) =>
    profiles.reduce((count, profile) => count + Number(!Number.isNaN(profile[node])), 0),
  );
  return profiles.length > 6 && quantile(counts.filter(Boolean), 0.5) < 3;
}

export function groupProfiles(
  tracts: readonly Tract[],
  covariate: Covariate,
  xLabel?: string,
): Figure[] {
  const groups = groupsOf(covariate);
  const items = tracts.flatMap((tract) =>
    [...tract.metrics].map(([metric, profiles]) => ({
      tract,
      metric,
      profiles,
      isLoose: isSparse(profiles),
    })),
  );
  const key = legend(
    groups.map(([name, rows], at) => [`${name} (${counted(rows.length, 'scan')})`, CATEGORIES[at]]),
  );
  const what = items.every(({ isLoose }) => isLoose)
    ? 'The values, unadjusted'
    : 'Mean profiles ± 1 SD, unadjusted, with gaps where a group has no value';
  return pagesOf(
    groups.length > 1 ? `profiles_${covariate.name}` : 'profiles',
    `${what}.`,
    items,
    ({ tract, metric, profiles, isLoose }) => ({
      title: nameOf({ tract: tract.name, metric }),
      xLabel:
        xLabel ??
        positionLabel(
          Array.from(tract.nodes, (node, at) => ({ node, position: tract.positions[at] })),
        ),
      yLabel: metricName(metric),
      series: groups.map(([, rows], at) => ({
        ...groupSeries(
          tract,
          rows.map((row) => profiles[row]),
          isLoose,
        ),
        colour: CATEGORIES[at],
      })),
    }),
    [key],
  );
}

export type ComponentRow = NodeRow & { component: number; value: number; share?: number };

/** @param noun What the stage calls one. */
export function eigenfunctionFigures(
  all: readonly ComponentRow[],
  caption: string,
  noun = 'Component',
): Figure[] {
  const rows = all.filter(({ component }) => component <= MOST_COMPONENTS);
  const numbers = [...new Set(rows.map(({ component }) => component))];
  const panelOf: Parameters<typeof pagesOf<ComponentRow[]>>[3] = (profileRows) => {
    const components = groupedBy(profileRows, ({ component }) => component);
    const shares = components.flatMap(([{ share }]) =>
      share === undefined ? [] : Math.round(100 * share),
    );
    return {
      xLabel: positionLabel(profileRows),
      yLabel: 'Eigenfunction',
      showsZero: true,
      title: nameOf(profileRows[0]) + (shares.length > 0 ? ` (${shares.join(', ')}%)` : ''),
      series: components.map((curve) => ({
        points: pointsOf(curve, ({ value }) => ({ y: value })),
        colour: CATEGORIES[curve[0].component - 1],
      })),
    };
  };
  return pagesOf('eigenfunctions', caption, byProfile(rows), panelOf, [
    legend(numbers.map((number) => [`${noun} ${number}`, CATEGORIES[number - 1]])),
  ]);
}
