import { colourOf, outlineFigures, scatterFigure } from '../../../analysis/specimens/figures.js';
import { WholeView } from '../../../analysis/whole/view.js';
import { groupedBy } from '../../../common/grouping.js';
import { curvePanel } from '../../../report/charts/curves.js';
import { type Block, figure } from '../../../report/content.js';
import { legend, panels, stacked } from '../../../report/drawing.js';

export async function regressionBlocks(view: WholeView, isShape: boolean): Promise<Block[]> {
  const caption = 'The fit along each covariate, with the others at their means.';
  const rows = isShape
    ? []
    : await view.stored.records<{ group: string; part: string; at: number; value: number }>(
        'predictions',
      );
  const curves = groupedBy(rows, ({ group }) => group).map((groupRows) => ({
    title: '',
    xLabel: groupRows[0].group,
    yLabel: 'Fitted value',
    series: groupedBy(groupRows, ({ part }) => part).map((points, part) => ({
      colour: colourOf(part),
      points: points.map(({ at, value }) => ({ x: at, y: value })),
    })),
  }));
  return [
    ...(view.stored.has('tests') ? [await view.table('tests', 'The tests, each on its own.')] : []),
    ...(isShape
      ? await outlineFigures(view, { key: 'predictions', caption })
      : [
          figure(
            'predictions',
            caption,
            stacked(
              [
                panels(curves, curvePanel),
                legend(
                  groupedBy(rows, ({ part }) => part).map(([{ part }], at) => [part, colourOf(at)]),
                ),
              ],
              6,
            ),
          ),
        ]),
    await scatterFigure(view, 'specimens', "Each specimen's distance from its fit.", [
      ['row', 'Specimen'],
      ['distance', 'Distance'],
    ]),
  ];
}
