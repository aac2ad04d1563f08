import { effectParts, percent } from '../../../analysis/reports/tracts/effects.js';
import {
  keyOf,
  metricName,
  nameOf,
  pagesOf,
  pointsOf,
  positionLabel,
} from '../../../analysis/reports/tracts/panels.js';
import {
  pagedParts,
  type TractFigures,
  type TractView,
} from '../../../analysis/reports/tracts/tract-report.js';
import { groupedBy } from '../../../common/grouping.js';
import { counted, joined } from '../../../common/wording.js';
import { errorsMethods } from '../shared/model/error-choices.js';
import type { RegionOptions } from './checks.js';
import type { RegionTables } from './tables.js';

const CALIBRATIONS = {
  normal: 'normal scores',
  t: 't scores',
  'small-sample': 't scores with cross-validated variances',
};

export async function regionFigures(
  { stored, local, study }: TractView,
  options: RegionOptions,
): Promise<TractFigures> {
  const { alpha, band, region, nullValue, smoothing } = options;
  const effects = await effectParts(stored, local, {
    ...(band !== 'none' && {
      band: `a simultaneous ${percent(alpha)} band`,
      marked: `have a band that excludes ${String(nullValue)}, with no adjustment across tracts`,
    }),
    isMarked: ({ lower, upper }) => lower > Number(nullValue) || upper < Number(nullValue),
  });
  const along = await stored.records<RegionTables['eigenfunctions'][number]>('eigenfunctions');
  const carrying = groupedBy(
    along,
    (row) => `${row.contrast}\n${keyOf(row)}\n${row.component}`,
  ).filter((rows) => rows.some(({ lower, upper }) => lower * upper > 0));
  const components = pagesOf(
    'components',
    "The principal components that carry an effect: each eigenfunction times its coefficient, with that coefficient's simultaneous interval.",
    carrying,
    (rows) => ({
      title: `${rows[0].contrast}: ${nameOf(rows[0])}, PC ${rows[0].component}`,

      xLabel: positionLabel(rows),
      yLabel: `Effect on ${metricName(rows[0].metric)}`,
      showsZero: true,
      series: [
        { points: pointsOf(rows, ({ effect, lower, upper }) => ({ y: effect, lower, upper })) },
      ],
    }),
  );

  const tests = stored.summary.results.global as RegionTables['global'];
  const kept = options.components
    ? `up to ${counted(options.components, 'principal component')}`
    : `the principal components that held ${percent(1 - options.varianceShare)} of the variance`;
  const methods = [
    `Each node was fitted by least squares, with a sandwich covariance${study.blocks ? ` clustered on ${study.subject}` : ''} (Bell and McCaffrey 2002).`,
    smoothing !== 'none' &&
      `The curves were smoothed by penalised splines (${smoothing === 'cross-validated' ? smoothing : `${smoothing} degrees of freedom`}).`,
    `Whole curves were tested against ${String(nullValue)} with the ${region} confidence region of Choi and Reimherr (2018), on ${kept}, using ${joined([...new Set(tests.map(({ calibration }) => CALIBRATIONS[calibration]))], 'or')}.`,
    errorsMethods(stored.summary.results),
    'P-values were adjusted over tracts and metrics by the method of Holm (1979).',
    band !== 'none' &&
      `The ${percent(alpha)} simultaneous bands ${band === 'degras' ? 'follow Degras (2011)' : 'enclose the ellipsoid'}.`,
  ];
  return {
    parts: [...effects, ...pagedParts('Components', components)],
    methods: methods.filter(Boolean).join(' '),
  };
}
