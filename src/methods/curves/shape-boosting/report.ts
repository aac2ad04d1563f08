import { colourOf, outlineFigures } from '../../../analysis/specimens/figures.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import type { TablePlan } from '../../../analysis/table/method.js';
import { WholeView } from '../../../analysis/whole/view.js';
import { groupedBy } from '../../../common/grouping.js';
import { curvePanel } from '../../../report/charts/curves.js';
import { type Scatter, scatterPanel } from '../../../report/charts/distributions.js';
import { figure } from '../../../report/content.js';
import { legend, panels, stacked } from '../../../report/drawing.js';
import { shapeBoostingOptions } from './options.js';

export async function boostingReport(
  view: WholeView,
  { elastic, space, folds, knots }: Parsed<typeof shapeBoostingOptions>,
): ReturnType<TablePlan['report']> {
  const effects = await view.stored.records<{ group: string; name: string; effect: number }>(
    'effects',
  );
  const path = await view.stored.records<Record<'step' | 'fitted' | 'held_out', number>>('path');
  const scatters = groupedBy(
    effects.filter(({ group }) => !group.startsWith('all,')),
    ({ group }) => group,
  ).map((groupRows): Scatter => {
    const levels = groupRows.some(({ name }) => Number.isNaN(Number(name)))
      ? [...new Set(groupRows.map(({ name }) => name))]
      : undefined;
    return {
      title: groupRows[0].group,
      xLabel: '',
      yLabel: 'Effect',
      levels,
      points: groupRows.map(({ name, effect }) => ({
        x: levels?.indexOf(name) ?? Number(name),
        y: effect,
        group: 0,
      })),
    };
  });
  const series = (['fitted', 'held_out'] as const).map((key, at) => ({
    colour: colourOf(at),
    points: path.map((point) => ({ x: point.step, y: point[key] })),
  }));
  const blocks = [
    ...(await outlineFigures(view, {
      key: 'directions',
      line: elastic || knots ? 'open' : undefined,
      caption:
        "The main directions. Each is drawn at twice the whole predictor's SD, whatever its own effect.",
    })),
    ...(scatters.length > 0
      ? [figure('effects', 'The effect along each direction.', panels(scatters, scatterPanel))]
      : []),
    figure(
      'path',
      'The error at each step.',
      stacked(
        [
          panels(
            [{ title: '', xLabel: 'Step', yLabel: 'Mean squared distance', series }],
            curvePanel,
          ),
          legend([
            ['fitted', colourOf(0)],
            ['held out', colourOf(1)],
          ]),
        ],
        6,
      ),
    ),
  ];
  return {
    parts: [{ title: 'Effects', blocks }],
    methods: `We fitted an additive model of ${elastic ? 'elastic ' : ''}${space}s by Riemannian L2 boosting (Stöcker, Steyer and Greven 2023)${folds > 0 ? `, stopped by ${folds}-fold cross-validation,` : ''} and factorised each effect into main directions.`,
  };
}
