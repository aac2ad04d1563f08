// The report of a field's model on tracts.
import { groupedBy } from '../../common/grouping.js';
import { CATEGORIES } from '../../report/colours.js';
import { legend } from '../../report/drawing.js';
import { type InferenceSettings, leadingCorrection } from '../../stats/corrections/settings.js';
import { describeFieldMethod } from '../reports/field-methods.js';
import { CORRECTION_NAMES } from '../reports/inference-wording.js';
import { effectParts } from '../reports/tracts/effects.js';
import { keyOf, nameOf, pagesOf, pointsOf, positionLabel } from '../reports/tracts/panels.js';
import { pagedParts, type TractFigures, type TractView } from '../reports/tracts/tract-report.js';
import type { FieldPlan } from './method.js';
import { storedProcedures } from './tract-errors.js';
import { correctedColumn } from './tract-tables.js';

export async function nodeFigures(
  { stored, local }: TractView,
  planned: FieldPlan,
  settings: InferenceSettings & { acrossTracts: boolean },
): Promise<TractFigures> {
  const leading = leadingCorrection(settings.correction);
  const effects = await effectParts(stored, local, {
    band: '± 2 standard errors at each node',
    bandOf: ({ effect, se }) => [effect - 2 * se, effect + 2 * se],
    marked: leading && `survive ${CORRECTION_NAMES[leading]} at ${settings.alpha}`,
    isMarked: (row) =>
      leading !== undefined && Number(row[correctedColumn(leading)]) <= settings.alpha,
  });
  const scales = pagesOf(
    'scales',
    'The statistic before and after adaptive smoothing.',
    'stat_scale0' in local[0] ? groupedBy(local, (row) => `${row.contrast}\n${keyOf(row)}`) : [],
    (rows) => ({
      title: `${rows[0].contrast}: ${nameOf(rows[0])}`,
      xLabel: positionLabel(rows),
      yLabel: 'Statistic',
      showsZero: true,
      series: ['stat_scale0', 'stat'].map((column, at) => ({
        points: pointsOf(rows, (row) => ({ y: Number(row[column]) })),
        colour: CATEGORIES[at],
      })),
    }),
    [
      legend([
        ['Scale 0', CATEGORIES[0]],
        ['Last scale', CATEGORIES[1]],
      ]),
    ],
  );
  const checks = (planned.checks ?? []).flatMap(([key, caption]) =>
    pagesOf(
      key,
      `${caption} Uncorrected.`,
      key in local[0]
        ? groupedBy(
            local.filter(({ contrast }) => contrast === local[0].contrast),
            keyOf,
          )
        : [],
      (rows) => ({
        title: nameOf(rows[0]),
        xLabel: positionLabel(rows),
        yLabel: '−log₁₀ p',
        series: [{ points: pointsOf(rows, (row) => ({ y: -Math.log10(Number(row[key])) })) }],
      }),
    ),
  );
  const scope = settings.acrossTracts
    ? 'covered all tracts and metrics together'
    : 'were made along each tract and metric alone';
  return {
    parts: [
      ...effects,
      ...pagedParts('Adaptive smoothing', scales),
      ...pagedParts('Fit of the model', checks),
    ],
    methods:
      describeFieldMethod(planned, settings, false, storedProcedures(stored.summary)) +
      (leading ? ` Corrections ${scope}.` : ''),
  };
}
