import type { WholePlan } from '../../../analysis/whole/method.js';
import type { WholeView } from '../../../analysis/whole/view.js';
import { curvePanel } from '../../../report/charts/curves.js';
import { figure } from '../../../report/content.js';
import { panels } from '../../../report/drawing.js';
import type { JointOptions } from './options.js';

export async function jointReport(
  view: WholeView,
  { score, random, basis, folds }: JointOptions,
): ReturnType<WholePlan['report']> {
  const points = (
    await view.stored.records<Record<'time' | 'cumulative_hazard', number>>('baseline')
  ).map((row) => ({ x: row.time, y: row.cumulative_hazard }));
  const sizes = view.stored.summary.results.components as number[];
  const maps = [
    ...(await view.map({
      key: 'score',
      label: 'Coefficient',
      caption: `The effect on ${score}. No location is tested.`,
    })),
    ...(await view.map({
      key: 'total',
      label: 'Coefficient',
      caption: `The effect on the log hazard, direct and through ${score}.`,
    })),
  ];
  const rest = [
    await view.table('coefficients', 'The other parameters.'),
    figure(
      'baseline',
      'The cumulative hazard of an average subject.',
      panels(
        [{ title: '', xLabel: 'Time', yLabel: 'Cumulative hazard', series: [{ points }] }],
        curvePanel,
      ),
    ),
  ];
  return {
    parts: [
      { title: 'Maps', blocks: maps },
      { title: 'The model', blocks: rest },
    ],
    methods: `We fitted a joint model of ${score}, with a random ${random === 'slope' ? 'intercept and slope' : 'intercept'}, and of the hazard, with an unspecified baseline (Wang et al. 2020). The imaging data entered them through ${sizes[0]} and ${sizes[1]} ${basis === 'pls' ? 'partial least squares' : 'principal'} components.${folds > 0 ? ` Harrell's C was cross-validated in ${folds} folds, with those numbers held.` : ''}`,
  };
}
