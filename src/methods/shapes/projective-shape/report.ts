import { colourOf } from '../../../analysis/specimens/figures.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import type { TablePlan } from '../../../analysis/table/method.js';
import { WholeView } from '../../../analysis/whole/view.js';
import { groupedBy } from '../../../common/grouping.js';
import { counted, shortNumber } from '../../../common/wording.js';
import { curvePanel } from '../../../report/charts/curves.js';
import { figure } from '../../../report/content.js';
import { panels } from '../../../report/drawing.js';
import { projectiveShapeOptions } from './options.js';

export async function projectiveReport(
  view: WholeView,
  { frameLandmarks: frame, alpha, resamples }: Parsed<typeof projectiveShapeOptions>,
): ReturnType<TablePlan['report']> {
  const rows = await view.stored.records<
    Record<'group' | 'part', string> & Record<'estimate' | 'lower' | 'upper', number>
  >('intervals');
  const drawn = groupedBy(rows, ({ part }) => part).map((partRows) => ({
    title: partRows[0].part,
    xLabel: 'Landmark outside the frame',
    yLabel: 'Affine coordinate',
    series: groupedBy(partRows, ({ group }) => group).flatMap((points, group) => [
      {
        colour: colourOf(group),
        isLoose: true,
        points: points.map(({ estimate }, at) => ({ x: at + 1 + group / 10, y: estimate })),
      },
      {
        colour: colourOf(group),
        points: points.flatMap(({ lower, upper }, at) =>
          [lower, upper, NaN].map((y) => ({ x: at + 1 + group / 10, y })),
        ),
      },
    ]),
  }));
  const blocks = [
    ...(view.stored.has('tests')
      ? [await view.table('tests', 'The template, over all landmarks.')]
      : []),
    figure(
      'intervals',
      `Simultaneous ${shortNumber(100 * (1 - alpha))}% percentile intervals, with a colour for each group. They are descriptive.`,
      panels(drawn, curvePanel),
    ),
    await view.table('means', 'The mean axes.'),
  ];
  return {
    parts: [{ title: 'Projective shape', blocks }],
    methods: `We took projective coordinates in the frame ${frame.join(', ')}, and found their extrinsic mean and its pivotal bootstrap regions from ${counted(resamples, 'resample')} (Patrangenaru, Liu and Sugathadasa 2010).`,
  };
}
