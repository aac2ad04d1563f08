import type { Parsed } from '../../../analysis/specimens/options.js';
import type { TablePlan } from '../../../analysis/table/method.js';
import { WholeView } from '../../../analysis/whole/view.js';
import { groupedBy } from '../../../common/grouping.js';
import { counted } from '../../../common/wording.js';
import { standardDeviation } from '../../../math/vectors.js';
import { type Path, planePanel } from '../../../report/charts/plane.js';
import { GREY, VERMILION } from '../../../report/colours.js';
import { figure } from '../../../report/content.js';
import { panels } from '../../../report/drawing.js';
import { medialRegressionOptions } from './options.js';

export async function medialReport(
  view: WholeView,
  { alpha, link, resamples }: Parsed<typeof medialRegressionOptions>,
): ReturnType<TablePlan['report']> {
  const key = link === 'angles' || resamples === 0 ? 'p_fdr' : 'p_fwe';
  const means = await view.stored.records<Record<'x' | 'y' | 'z', number>>('means');
  const tests = await view.stored.records<
    { contrast: string; part: string } & Record<typeof key, number>
  >('tests');
  const axes = (['x', 'y', 'z'] as const).toSorted(
    (first, second) =>
      standardDeviation(means.map((point) => point[second])) -
      standardDeviation(means.map((point) => point[first])),
  );
  const drawn = groupedBy(tests, ({ contrast, part }) => `${contrast}: ${part}`).map(
    (testRows) => ({
      title: `${testRows[0].contrast}: ${testRows[0].part}`,
      xLabel: axes[0],
      yLabel: axes[1],
      paths: [false, true].map((isMarked): Path => ({
        isLoose: true,
        width: 5,
        colour: isMarked ? VERMILION : GREY,
        points: means
          .filter((_, atom) => testRows[atom][key] <= alpha === isMarked)
          .map((atom) => [atom[axes[0]], atom[axes[1]]]),
      })),
    }),
  );
  const blocks = [
    figure(
      'atoms',
      `The atoms' mean positions. Those in red have ${key} at most ${alpha}, within their panel.`,
      panels(drawn, planePanel),
    ),
    await view.table('tests', 'The tests.'),
  ];
  return {
    parts: [{ title: 'Atoms', blocks }],
    methods: `Each medial atom was modelled by intrinsic regression (Shi et al. 2012) with the ${link} link, and tested by a ${link === 'angles' ? 'Wald' : 'score'} statistic. We corrected over the atoms ${key === 'p_fdr' ? 'for the false discovery rate' : `by the greatest statistic in ${counted(resamples, 'sign flip')}`}.`,
  };
}
