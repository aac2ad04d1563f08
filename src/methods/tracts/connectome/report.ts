import type { StoredResult } from '../../../analysis/reports/stored-result.js';
import { wholeReport } from '../../../analysis/whole/report.js';
import { WholeView } from '../../../analysis/whole/view.js';
import { groupedBy } from '../../../common/grouping.js';
import { pointsOf, streamlineCount } from '../../../domain/streamlines.js';
import { readStreamlines } from '../../../io/streamlines/read.js';
import { zeros } from '../../../math/matrices.js';
import { range } from '../../../math/vectors.js';
import { curvePanel } from '../../../report/charts/curves.js';
import { scatterPanel } from '../../../report/charts/distributions.js';
import { heatMap } from '../../../report/charts/heat-map.js';
import { type Path, planePanel } from '../../../report/charts/plane.js';
import { schemeColours } from '../../../report/charts/plot.js';
import { CATEGORIES } from '../../../report/colours.js';
import { type Block, figure, type StageReport } from '../../../report/content.js';
import { panels } from '../../../report/drawing.js';
import type { ConnectomeOptions } from './options.js';

type PairRow = Record<'from' | 'to', string> & Record<'mean' | 'icc' | 'in_atlas', number>;

const MOST_PROFILES = 6;
const MOST_LINES = 40;
const MOST_POINTS = 3000;
const VIEWS: [title: string, across: number, up: number][] = [
  ['From above', 0, 1],
  ['From the right', 1, 2],
  ['From behind', 0, 2],
];

async function countFigures(stored: StoredResult): Promise<Block[]> {
  const pairs = await stored.records<PairRow>('pairs');
  const regions = await stored.records<{ merged_into: string }>('regions');
  const places = new Map(
    [...new Set(regions.map((region) => region.merged_into))].map((name, at) => [name, at]),
  );
  const cells = zeros(places.size, places.size).map((row) => row.fill(NaN));
  for (const { from, to, mean } of pairs)
    cells[places.get(from)!][places.get(to)!] = cells[places.get(to)!][places.get(from)!] =
      Math.log10(1 + mean);
  const colours = schemeColours(
    'viridis',
    [0, Math.log10(1 + (pairs[0]?.mean ?? 1))],
    'log₁₀ (1 + mean count)',
  );
  const matrix = heatMap(
    { cells, colours, x: { label: 'Region, from 0' }, y: { label: 'Region, from 0' } },
    { width: 520, height: 480 },
  );
  const rated = pairs.filter(({ icc }) => !Number.isNaN(icc)).slice(0, MOST_POINTS);
  const points = rated.map((pair) => ({
    x: Math.log10(pair.mean),
    y: pair.icc,
    group: 1 - pair.in_atlas,
  }));
  return [
    figure(
      'counts',
      'The merged regions, in order of their labels. Grey pairs have no streamlines.',
      matrix,
    ),
    ...(rated.length > 0
      ? [
          figure(
            'reliability',
            "Each pair's reliability. Those of the atlas are blue.",
            panels(
              [{ title: '', xLabel: 'log₁₀ mean count', yLabel: 'ICC', points }],
              scatterPanel,
            ),
          ),
        ]
      : []),
  ];
}

async function atlasFigures(stored: StoredResult, metric: string | undefined): Promise<Block[]> {
  const skeletons = await readStreamlines(stored.path('skeletons'));
  const views = VIEWS.map(([title, across, up]) => ({
    title,
    xLabel: `${'xyz'[across]} (mm)`,
    yLabel: `${'xyz'[up]} (mm)`,
    paths: range(Math.min(300, streamlineCount(skeletons))).map((at): Path => {
      const line = pointsOf(skeletons, at);
      return {
        colour: CATEGORIES[at % CATEGORIES.length],
        points: range(line.length / 3).map((node) => [
          line[3 * node + across],
          line[3 * node + up],
        ]),
      };
    }),
  }));
  const profiles = groupedBy(
    await stored.records<Record<string, number> & { tract: string }>('profiles'),
    ({ tract }) => tract,
  )
    .slice(0, MOST_PROFILES)
    .map((rows) => {
      const nodes = rows.at(-1)!.node;
      const lines = range(Math.min(MOST_LINES, rows.length / nodes)).map((scan) =>
        rows.slice(scan * nodes, (scan + 1) * nodes),
      );
      return {
        title: rows[0].tract,
        xLabel: 'Position (mm)',
        yLabel: metric!,
        series: lines.map((line) => ({
          colour: '#0072b266',
          points: line.map((row) => ({ x: row.position, y: row[metric!] })),
        })),
      };
    });
  return [
    figure('skeletons', 'The skeletons.', panels(views, planePanel)),
    await new WholeView(stored).table('bundles', 'The bundles, strongest pair first.'),
    ...(profiles.length > 0
      ? [
          figure(
            'profiles',
            `The profiles of the first bundles, for up to ${MOST_LINES} scans.`,
            panels(profiles, curvePanel),
          ),
        ]
      : []),
  ];
}

export function connectomeReport(
  stored: StoredResult,
  options: ConnectomeOptions,
): Promise<StageReport> {
  const { minLength, maxLength, reach, outlierDistance, mergeAbove, fibres, bandwidth, maps } =
    options;
  const hasAtlas = stored.has('skeletons');
  return wholeReport(stored, {
    report: async (view) => ({
      parts: [
        {
          title: 'Counts',
          blocks: [
            ...(await countFigures(stored)),
            await view.table('scans', 'What became of the streamlines.'),
          ],
        },
        ...(hasAtlas
          ? [{ title: 'The atlas', blocks: await atlasFigures(stored, Object.keys(maps ?? {})[0]) }]
          : []),
      ],
      methods: [
        `Following Wang (2021), we counted streamlines of ${minLength} to ${maxLength} mm whose ends lay within ${reach} mm of two regions.`,
        outlierDistance > 0 &&
          `Outliers were removed by QuickBundles at ${outlierDistance} mm (Garyfallidis et al. 2012).`,
        options.regions &&
          `Adjacent regions of one network were merged where their counts correlated above ${mergeAbove}.`,
        hasAtlas &&
          `Each bundle's skeleton was the elastic mean (Steyer et al. 2023) of a sample of its fibres, of which each pair gave up to ${fibres}.`,
        hasAtlas &&
          maps &&
          `Profiles weighed those fibres by a Gaussian kernel of SD ${bandwidth} mm around it.`,
      ]
        .filter(Boolean)
        .join(' '),
    }),
  });
}
