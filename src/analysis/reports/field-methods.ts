// The methods paragraph of any model of a field.
import { counted, joined } from '../../common/wording.js';
import type { InferenceSettings } from '../../stats/corrections/settings.js';
import { describeShuffles, type FieldPlan } from '../field/method.js';
import { describeProcedures, type Procedure } from '../outputs/headlines.js';
import { describeCorrections } from './inference-wording.js';

const TAILS = {
  both: 'two-sided',
  greater: 'one-sided, for a positive effect',
  less: 'one-sided, for a negative effect',
};

const MOST_DESCRIBED = 6;

/** @param taken What the tests came to once their residuals were seen. */
export function describeFieldMethod(
  { model, tests }: FieldPlan,
  settings: InferenceSettings & { smooth?: number },
  hasConnectivity: boolean,
  taken: readonly Procedure[],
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
  const departures = describeProcedures(taken);
  return [
    Boolean(settings.smooth) &&
      `The data were first smoothed with a Gaussian kernel of ${settings.smooth} mm at half maximum.`,
    model,
    tests.some(({ statistic }) => statistic === 't') &&
      `Tests of single effects were ${TAILS[settings.tail]}.`,
    shuffles.length > 0 && `Resampling used ${joined(shuffles)}.`,
    `Uncorrected p-values ${source}${departures.length > 0 ? ', except as follows' : ''}.`,
    ...departures.slice(0, MOST_DESCRIBED),
    departures.length > MOST_DESCRIBED &&
      `So too for ${counted(departures.length - MOST_DESCRIBED, 'more test')}.`,
    describeCorrections(settings, hasConnectivity),
  ]
    .filter(Boolean)
    .join(' ');
}
