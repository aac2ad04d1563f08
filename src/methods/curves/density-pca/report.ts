import { colourOf } from '../../../analysis/specimens/figures.js';
import type { TablePlan } from '../../../analysis/table/method.js';
import { WholeView } from '../../../analysis/whole/view.js';
import { groupedBy } from '../../../common/grouping.js';
import { shortNumber } from '../../../common/wording.js';
import { curvePanel } from '../../../report/charts/curves.js';
import { GREY } from '../../../report/colours.js';
import { figure } from '../../../report/content.js';
import { legend, panels, stacked } from '../../../report/drawing.js';
import { chancesOf } from './model/latent-pca.js';

const MOST_MODES = 3;
const MOST_UNITS = 60;

export async function densityReport(view: WholeView): ReturnType<TablePlan['report']> {
  const bins = await view.stored.records<Record<string, number>>('eigenfunctions');
  const variances = await view.stored.records<{ variance: number; share: number }>('variances');
  const units = groupedBy(
    await view.stored.records<{ id: string; at: number; density: number }>('densities'),
    ({ id }) => id,
  ).slice(0, MOST_UNITS);
  const labels = { xLabel: 'Value', yLabel: 'Density' };
  const modes = variances.slice(0, MOST_MODES).map(({ variance, share }, mode) => ({
    ...labels,
    title: `Component ${mode + 1}: ${shortNumber(100 * share)}%`,
    series: [-2, 0, 2].map((spread, at) => {
      const { chances } = chancesOf(
        Float64Array.from(
          bins,
          (bin) => bin.mean + spread * Math.sqrt(variance) * bin[`component${mode + 1}`],
        ),
      );
      return {
        colour: colourOf(at),
        points: bins.map((binRow, bin) => ({
          x: binRow.at,
          y: chances[bin] / (bins[1].at - bins[0].at),
        })),
      };
    }),
  }));
  const series = units.map((unitRows) => ({
    colour: GREY,
    points: unitRows.map(({ at, density }) => ({ x: at, y: density })),
  }));
  const blocks = [
    figure(
      'eigenfunctions',
      'The mean density, moved along each component.',
      stacked(
        [
          panels(modes, curvePanel),
          legend(['−2 SD', 'mean', '2 SD'].map((name, at) => [name, colourOf(at)])),
        ],
        6,
      ),
    ),
    figure(
      'densities',
      `The shrunken densities of up to ${MOST_UNITS} units.`,
      panels([{ ...labels, title: '', series }], curvePanel),
    ),
    await view.table('variances', 'The components.'),
  ];
  return {
    parts: [{ title: 'Densities', blocks }],
    methods:
      'We fitted a latent principal component model of the centred log densities to the draws themselves, by Monte Carlo EM (Steyer and Greven 2023). Scores are posterior modes.',
  };
}
