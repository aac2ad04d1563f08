import type { TablePlan } from '../../../analysis/table/method.js';
import type { WholeView } from '../../../analysis/whole/view.js';
import { groupedBy } from '../../../common/grouping.js';
import { shortNumber } from '../../../common/wording.js';
import { curvePanel } from '../../../report/charts/curves.js';
import { CATEGORIES } from '../../../report/colours.js';
import { figure } from '../../../report/content.js';
import { legend, panels, stacked } from '../../../report/drawing.js';
import type { Estimate } from './model/fit.js';
import type { AgreementOptions } from './options.js';

const TITLES: Record<string, string> = {
  positive: 'Positive: both find the event then',
  negative: 'Negative: neither has found it yet',
};

export async function agreementReport(
  view: WholeView,
  { by, alpha, window }: AgreementOptions,
): ReturnType<TablePlan['report']> {
  const rows = await view.stored.records<
    Estimate & { group: string; quantity: string; time: number }
  >('curves');
  const colourOf = (at: number): string => CATEGORIES[at % CATEGORIES.length];
  const curves = groupedBy(rows, ({ quantity }) => quantity).map((curve) => ({
    title: TITLES[curve[0].quantity],
    xLabel: 'Time',
    yLabel: 'Chance, given the local reading',
    series: groupedBy(curve, ({ group }) => group).map((points, at) => ({
      colour: colourOf(at),
      points: points.map(({ time, estimate, lower, upper }) => ({
        x: time,
        y: estimate,
        lower,
        upper,
      })),
    })),
  }));
  const key = by
    ? [
        legend(
          groupedBy(rows, ({ group }) => group).map(([{ group }], at) => [group, colourOf(at)]),
        ),
      ]
    : [];
  const blocks = [
    figure(
      'agreement',
      `Agreement over time, with pointwise ${shortNumber(100 * (1 - alpha))}% intervals.`,
      stacked([panels(curves, curvePanel), ...key], 6),
    ),
    await view.table('areas', 'The mean of each curve over the local events.'),
    await view.table('parameters', 'The model.'),
  ];
  return {
    parts: [{ title: 'Agreement', blocks }],
    methods: `We modelled the two event times${by ? `, for each ${by} apart,` : ''} as a mixture of equal Weibull times and Weibull times with a Gaussian copula (Cornea 2014), fitted by maximum likelihood.${window > 0 ? ` Events within ${window} of each other counted as equal.` : ''} Intervals came from the observed information and the delta method, on the logit scale for chances.`,
  };
}
