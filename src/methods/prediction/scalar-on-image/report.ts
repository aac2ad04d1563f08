import type { Outcome } from '../../../analysis/inputs/outcome.js';
import type { WholePlan } from '../../../analysis/whole/method.js';
import type { WholeView } from '../../../analysis/whole/view.js';
import { groupedBy } from '../../../common/grouping.js';
import { type CurvePanel, curvePanel } from '../../../report/charts/curves.js';
import { scatterPanel } from '../../../report/charts/distributions.js';
import { type Block, figure } from '../../../report/content.js';
import { panels } from '../../../report/drawing.js';
import { TUNED } from './learners.js';
import type { PredictionOptions } from './options.js';
import type { SavedModel } from './saved-model.js';

const METHODS = {
  'total-variation':
    'a generalised linear model with a total variation penalty (Wang and Zhu 2017)',
  pls: 'residual-based partial least squares (Wang et al. 2020)',
  bilinear: 'functional bilinear regression, with penalties chosen by iterative GCV (Yang et al.)',
  features: 'generalised functional feature regression (Zhong et al.)',
  ridge: 'ridge regression',
};

async function predictionFigure(
  { stored }: WholeView,
  name: string,
  levels: string[] | undefined,
  caption: string,
): Promise<Block[]> {
  const rows = (await stored.records<{ outcome: number; predicted: number }>('predictions')).filter(
    ({ outcome }) => !Number.isNaN(outcome),
  );
  const scatter = {
    title: '',
    xLabel: name,
    yLabel: 'Predicted',
    levels,
    showsTrend: true,
    points: rows.map(({ outcome, predicted }) => ({ x: outcome, y: predicted, group: 0 })),
  };
  return rows.length > 0 ? [figure('predictions', caption, panels([scatter], scatterPanel))] : [];
}

function curveFigure(name: string, caption: string, all: CurvePanel[]): Block[] {
  return all.length > 0 ? [figure(name, caption, panels(all, curvePanel))] : [];
}

export async function predictionReport(
  view: WholeView,
  options: PredictionOptions,
  { levels, family }: Outcome,
): ReturnType<WholePlan['report']> {
  const { stored } = view;
  const { method, folds, bootstrap, outcome, formula } = options;
  const tuned = TUNED[method];
  const tuning = await stored.records<{ value: number; deviance: number; chosen: number }>(
    'tuning',
  );
  const points = tuning
    .map(({ value, deviance, chosen }) => ({
      x: tuned === 'penalty' ? Math.log10(value) : value,
      y: deviance,
      isMarked: chosen === 1,
    }))
    .sort((first, second) => first.x - second.x);
  const curves = groupedBy(
    await stored.records<{
      quantity: string;
      place: number;
      value: number;
      lower?: number;
      upper?: number;
    }>('curves'),
    ({ quantity }) => quantity,
  );
  const accuracy = [
    ...(await predictionFigure(
      view,
      outcome!,
      levels,
      'Each prediction comes from a model that was tuned and fitted without that subject.',
    )),
    ...curveFigure(
      'tuning',
      'The cross-validated error. The chosen value is marked.',
      points.length > 1
        ? [
            {
              title: '',
              xLabel: tuned === 'penalty' ? 'log10 penalty' : tuned,
              yLabel: 'Mean deviance',
              series: [{ points }],
            },
          ]
        : [],
    ),
  ];
  const model = [
    ...(await view.map({
      key: 'effect',
      label: 'Coefficient',
      caption: 'The coefficients. They serve prediction, and are no test of any location.',
      band: bootstrap > 0 ? ['lower', 'upper'] : undefined,
    })),
    ...curveFigure(
      'curves',
      method === 'bilinear'
        ? "Each term's two curves."
        : `Each index's function, and the link from their sum to the predictor.${bootstrap > 0 ? ' Bands hold 95% of the refits at each point.' : ''}`,
      curves.map((curve) => ({
        title: curve[0].quantity,
        xLabel: method === 'bilinear' ? 'Place' : 'Standard deviations',
        yLabel: 'Value',
        showsZero: true,
        series: [
          {
            points: curve.map(({ place, value, lower, upper }) => ({
              x: place,
              y: value,
              lower,
              upper,
            })),
          },
        ],
      })),
    ),
    ...(stored.has('directions')
      ? [
          await view.table(
            'directions',
            'The principal components, and their weights in each index.',
          ),
        ]
      : []),
    await view.table('coefficients', 'The covariates, for an image at the mean.'),
  ];
  const validated =
    folds > 0
      ? ` Error was estimated by ${folds}-fold cross-validation${options[tuned] === undefined ? `, with the ${tuned} chosen in an inner loop` : ''}.`
      : '';
  return {
    parts: [
      ...(accuracy.length > 0 ? [{ title: 'Accuracy', blocks: accuracy }] : []),
      { title: 'The model', blocks: model },
    ],
    methods: `We predicted ${outcome} (${family}) from the ${stored.has('local') ? 'profiles' : 'images'}${formula ? ` and the covariates ${formula}` : ''} by ${METHODS[method]}.${validated}`,
  };
}

export async function appliedReport(
  view: WholeView,
  { outcome, levels, method }: SavedModel,
): ReturnType<WholePlan['report']> {
  return {
    parts: [
      {
        title: 'Predictions',
        blocks: [
          ...(await predictionFigure(
            view,
            outcome,
            levels,
            'Predictions against the known outcomes.',
          )),
          await view.table('predictions', 'For each row.'),
        ],
      },
    ],
    methods: `We predicted ${outcome} from a saved ${method} model.`,
  };
}
