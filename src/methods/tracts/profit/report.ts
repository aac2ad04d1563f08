import { percent, ranked, recordListing } from '../../../analysis/reports/tracts/effects.js';
import {
  byProfile,
  metricName,
  nameOf,
  pagesOf,
  pointsOf,
  positionLabel,
} from '../../../analysis/reports/tracts/panels.js';
import { eigenfunctionFigures } from '../../../analysis/reports/tracts/profiles.js';
import {
  pagedParts,
  type TractFigures,
  type TractView,
} from '../../../analysis/reports/tracts/tract-report.js';
import { groupedBy } from '../../../common/grouping.js';
import { counted } from '../../../common/wording.js';
import { colourBar, cssColour, schemeColours } from '../../../report/charts/plot.js';
import { CATEGORIES } from '../../../report/colours.js';
import { legend } from '../../../report/drawing.js';
import type { ProfitSettings, ProfitTables } from './model/profit.js';

const EVERY_TIME = 5;
const MOST_DIRECTIONS = 4;
const TESTS = {
  flip: 'a score test that flips the signs of whole subjects (Hemerik, Goeman and Finos 2020), and the maximum statistic over directions, tracts and metrics',
  'likelihood-ratio':
    "the pseudo-likelihood ratio, with Bonferroni's correction over directions and Holm's over tracts and metrics",
  'l2-mixture':
    "the L2 distance against a chi-squared mixture, with Bonferroni's correction over directions and Holm's over tracts and metrics",
  'l2-bootstrap':
    "the bootstrapped L2 distance, with Bonferroni's correction over directions and Holm's over tracts and metrics",
};

export async function profitFigures(
  { stored }: TractView,
  { time, test, resamples, varianceShare }: ProfitSettings,
): Promise<TractFigures> {
  const read = <Key extends keyof ProfitTables>(key: Key): Promise<ProfitTables[Key][number][]> =>
    stored.records(key);
  const [surface, trends, functions] = await Promise.all([
    read('mean'),
    read('trends'),
    read('eigenfunctions'),
  ]);
  const times = [...new Set(trends.map((row) => row.time))];
  const colours = schemeColours('viridis', [Math.min(...times), Math.max(...times)], time);
  const means = pagesOf(
    'mean',
    'The smoothed mean profile at five times, for the mean covariates. Few scans inform the latest.',
    byProfile(surface),
    (rows) => ({
      title: nameOf(rows[0]),
      xLabel: positionLabel(rows),
      yLabel: metricName(rows[0].metric),
      series: groupedBy(rows, (row) => row.time)
        .filter((_, at) => at % EVERY_TIME === 0)
        .map((timeRows) => ({
          points: pointsOf(timeRows, ({ value }) => ({ y: value })),
          colour: cssColour(colours.colourAt(timeRows[0].time)),
        })),
    }),
    [colourBar(colours)],
  );
  const leading = trends.filter(({ direction }) => direction <= MOST_DIRECTIONS);
  const changes = pagesOf(
    'trends',
    "The fitted change in each leading direction's score since the first time.",
    byProfile(leading),
    (rows) => ({
      title: nameOf(rows[0]),
      xLabel: time,
      yLabel: `Change in ${metricName(rows[0].metric)}`,
      showsZero: true,
      series: groupedBy(rows, ({ direction }) => direction).map((directionRows, at) => ({
        points: directionRows.map((row) => ({
          x: row.time,
          y: row.value - directionRows[0].value,
        })),
        colour: CATEGORIES[at],
      })),
    }),
    [
      legend(
        [...new Set(leading.map(({ direction }) => direction))].map((number) => [
          `Direction ${number}`,
          CATEGORIES[number - 1],
        ]),
      ),
    ],
  );
  const directions = eigenfunctionFigures(
    functions.map((row) => ({ ...row, component: row.direction })),
    'The leading directions along the tract.',
    'Direction',
  );
  const tables = [
    recordListing('Each tract as a whole.', ranked(await read('global'))),
    recordListing('Each direction.', await read('directions')),
  ];
  return {
    parts: [
      ...pagedParts('The mean over time', means),
      { title: 'Tests', blocks: tables },
      ...pagedParts('Trends', changes),
      ...pagedParts('Directions', directions),
    ],
    methods: `We tested whether the mean profile changed with ${time}, by PROFIT (Koner, Park and Staicu 2021). Profiles were projected on the directions that held ${percent(1 - varianceShare)} of their variance. Each direction was tested for any trend, allowing for the covariance between a subject's visits, by ${TESTS[test]}. There were ${counted(resamples, 'resample')}.`,
  };
}
