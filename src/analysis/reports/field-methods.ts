// The methods paragraph of any model of a field.
import { counted, joined } from '../../common/wording.js';
import type { InferenceSettings } from '../../stats/corrections/settings.js';
import { describeShuffles, type FieldPlan } from '../field/method.js';
import { describeCorrections } from './inference-wording.js';

const TAILS = {
  both: 'two-sided',
  greater: 'one-sided, for a positive effect',
  less: 'one-sided, for a negative effect',
};

export function describeFieldMethod(
  { model, tests }: FieldPlan,
  settings: InferenceSettings & { smooth?: number },
  hasConnectivity: boolean,
): string {
  const shuffles = [
    ...new Set(tests.flatMap(({ shuffler }) => (shuffler ? describeShuffles(shuffler) : []))),
  ];
  const resampled = tests.filter(({ pValues }) => pValues === 'resampled');
  const source =
    resampled.length === 0
      ? 'were parametric'
      : resampled.length === tests.length
        ? 'came from the resamples'
        : `came from the resamples for ${counted(resampled.length, 'contrast')}, and were otherwise parametric`;
  return [
    Boolean(settings.smooth) &&
      `The data were first smoothed with a Gaussian kernel of ${settings.smooth} mm at half maximum.`,
    model,
    tests.some(({ statistic }) => statistic === 't') &&
      `Tests of single effects were ${TAILS[settings.tail]}.`,
    shuffles.length > 0 && `Resampling used ${joined(shuffles)}.`,
    `Uncorrected p-values ${source}.`,
    describeCorrections(settings, hasConnectivity),
  ]
    .filter(Boolean)
    .join(' ');
}
