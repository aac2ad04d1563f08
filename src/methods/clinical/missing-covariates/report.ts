import type { TablePlan } from '../../../analysis/table/method.js';
import type { WholeView } from '../../../analysis/whole/view.js';
import { groupedBy } from '../../../common/grouping.js';
import { counted } from '../../../common/wording.js';
import { quantile } from '../../../math/vectors.js';
import { curvePanel } from '../../../report/charts/curves.js';
import { type Scatter, scatterPanel } from '../../../report/charts/distributions.js';
import { type Block, figure } from '../../../report/content.js';
import { panels } from '../../../report/drawing.js';
import type { MissingOptions } from './options.js';

type Row = Record<string, number> & { id: string; quantity: string };

const CASE_PANELS = {
  cook_outcome: "Cook's distance: the outcome",
  cook_covariates: 'The covariates',
  cook_missingness: 'The missingness',
  standardised1: 'First standardised residual',
  standardised2: 'Second',
};
const NAMED = 3;
const MOST_PANELS = 12;

function indexPlot(
  title: string,
  rows: readonly Row[],
  column: string,
  groupOf: (row: Row) => number,
): Scatter {
  const bar = quantile(
    rows.map((row) => Math.abs(row[column])),
    1 - NAMED / rows.length,
  );
  return {
    title,
    xLabel: 'Row',
    yLabel: '',
    points: rows.map((row, at) => ({
      x: at + 1,
      y: row[column],
      group: groupOf(row),
      name: Math.abs(row[column]) > bar ? row.id : undefined,
    })),
  };
}

export async function missingReport(
  view: WholeView,
  { outcome, formula, resamples }: MissingOptions,
): ReturnType<TablePlan['report']> {
  const { stored } = view;
  const [cases, sums, influence] = await Promise.all(
    ['cases', 'cumulative', 'influence'].map((key) => stored.records<Row>(key)),
  );
  const tableOf = async (key: string, caption: string): Promise<Block[]> =>
    stored.has(key) ? [await view.table(key, caption)] : [];
  const scatters = (name: string, caption: string, all: Scatter[]): Block[] =>
    all[0]?.points.length > 0
      ? [figure(name, caption, panels(all.slice(0, MOST_PANELS), scatterPanel))]
      : [];
  const curves = groupedBy(sums, ({ quantity }) => quantity).map((curve) => ({
    title: curve[0].quantity,
    xLabel: 'Predictor, standardised',
    yLabel: 'Sum of residuals',
    showsZero: true,
    series: [
      {
        points: curve.map(({ predictor, sum, reach }) => ({
          x: predictor,
          y: sum,
          lower: -reach,
          upper: reach,
        })),
      },
    ],
  }));
  const parts = [
    { title: 'The model', blocks: await tableOf('coefficients', 'Each regression of the chain.') },
    {
      title: 'Subjects',
      blocks: [
        ...scatters(
          'cases',
          'Who moves each part of the model, and who is outlying. Orange rows have gaps.',
          Object.entries(CASE_PANELS).map(([column, title]) =>
            indexPlot(title, cases, column, ({ gaps }) => Number(gaps > 0)),
          ),
        ),
        ...scatters(
          'influence',
          'The effect on the estimate of a small change to one subject. Orange is flagged.',
          groupedBy(influence, ({ quantity }) => quantity).map((quantityRows) =>
            indexPlot(
              quantityRows[0].quantity,
              quantityRows,
              'on_estimate',
              (row) => row.estimate_flag,
            ),
          ),
        ),
      ],
    },
    {
      title: 'Fit and assumptions',
      blocks: [
        ...(await tableOf('fit', 'Test 1 is blind to the incomplete covariates.')),
        ...(curves.length > 0
          ? [
              figure(
                'cumulative',
                'Summed residuals, with the pointwise 95% of what chance gives.',
                panels(curves, curvePanel),
              ),
            ]
          : []),
        ...(await tableOf(
          'assumptions',
          'Changes to the whole model. Data cannot test that gaps are at random, so that has no p.',
        )),
      ],
    },
  ];
  return {
    parts: parts.filter(({ blocks }) => blocks.length > 0),
    methods: `We modelled ${outcome} ${formula} (${String(stored.summary.results.family)}) jointly with its incomplete covariates and their missingness, by maximum likelihood (Ibrahim 1990), with errors from the observed information. We checked it by case deletion, conditional residuals and local influence (Shi 2008)${stored.has('fit') ? `, and by tests of cumulative residuals with ${counted(resamples, 'multiplier draw')}` : ''}.`,
  };
}
