// Turns each direction's series into a p-value, and those into one for a tract and for the study.
import type { Device } from '../../../../compute/device.js';
import type { Multipliers } from '../../../../compute/multiplier-model.js';
import { adjustByHolm } from '../../../../stats/corrections/holm.js';
import { sumByUnit } from '../../../../stats/functional/estimator.js';
import { allowForFit } from '../../../../stats/functional/small-samples.js';
import { flipTest, scoreTerms } from '../../../../stats/resampling/curves/flip-test.js';
import { signFlips } from '../../../../stats/resampling/curves/multipliers.js';
import { resampledP, stepDown } from '../../../../stats/resampling/curves/step-down.js';
import { restoreSpread } from '../../shared/model/null-scores.js';
import { distanceTest } from './distance-tests.js';
import { likelihoodRatioTest, squaredNormals, type Tested } from './likelihood-ratio.js';
import type { Projections, Series, Visits } from './projections.js';

export type ProfitTest = 'flip' | 'likelihood-ratio' | 'l2-mixture' | 'l2-bootstrap';

export interface TractTest extends Tested {
  /** `adjusted` allows for the tract's other directions. */
  directions: (Tested & { adjusted: number })[];
  /** The statistic in each flip. */
  flipped?: Float64Array;
}

export interface Calibration {
  test(projections: Projections, visits: Visits): Promise<TractTest>;
  /** Family-wise p-values. */
  adjust(tests: readonly TractTest[]): ArrayLike<number>;
}

/** The first bend's weight beside the line's 1. The others follow from the spline's penalty. */
const FIRST_BEND = 1 / 3;
/** The line and four bends. A fifth would weigh under 0.01. */
const FLIPPED_COORDINATES = 5;

/** The likelihood ratio at one fixed smoothing, with each coordinate over its own sandwich error. */
async function flipSeries(
  { model, white }: Series,
  visits: Visits,
  resampling: { flips: Multipliers; device: Device },
): Promise<Float64Array> {
  const residuals = model.withoutCovariates(white);
  const bySubject = (first: Float64Array, second: Float64Array): Float64Array =>
    sumByUnit(
      first.map((value, scan) => value * second[scan]),
      visits,
    );
  const terms = model.changes.slice(0, FLIPPED_COORDINATES).map((vector) => {
    const weights = vector.subarray(0, model.scans);
    const enlarged = allowForFit(weights, model.nuisance, visits).weights;
    return scoreTerms([
      restoreSpread(
        bySubject(weights, residuals),
        bySubject(enlarged, residuals),
        bySubject(weights, weights),
      ),
    ]);
  });
  const weights = model.shrinkage(FIRST_BEND / (1 - FIRST_BEND) / model.bendSizes[0]);
  const { sums } = await flipTest((at) => terms[at], weights.slice(0, terms.length), resampling);
  return sums ?? new Float64Array(resampling.flips.draws);
}

function byFlips(flips: Multipliers, device: () => Promise<Device>): Calibration {
  return {
    async test({ series }, visits) {
      const all: Float64Array[] = [];
      for (const directionSeries of series)
        all.push(await flipSeries(directionSeries, visits, { flips, device: await device() }));
      const flipped = all.reduce((most, statistics) =>
        most.map((value, at) => Math.max(value, statistics[at])),
      );
      const directions = all.map((statistics) => ({
        stat: statistics[0],
        p: resampledP(statistics),
        adjusted: flipped.filter((value) => value >= statistics[0]).length / flipped.length,
      }));
      return { stat: flipped[0], p: resampledP(flipped), directions, flipped };
    },
    adjust: (tests) => stepDown(tests.map(({ flipped }) => flipped!)),
  };
}

function byBonferroni(
  testSeries: (series: Series, projections: Projections, visits: Visits) => Tested,
): Calibration {
  return {
    test(projections, visits) {
      const directions = projections.series
        .map((series) => testSeries(series, projections, visits))
        .map((verdict, _, { length }) => ({
          ...verdict,
          adjusted: Math.min(1, length * verdict.p),
        }));
      const [{ stat, adjusted }] = [...directions].sort((a, b) => a.p - b.p || b.stat - a.stat);
      return Promise.resolve({ stat, p: adjusted, directions });
    },
    adjust: (tests) => adjustByHolm(tests.map(({ p }) => p)),
  };
}

/** @param resamples Counting the data. */
export function calibrate(
  test: ProfitTest,
  { resamples, subjects, seed }: Record<'resamples' | 'subjects' | 'seed', number>,
  device: () => Promise<Device>,
): Calibration {
  if (test === 'flip') return byFlips(signFlips(subjects, resamples, seed), device);
  const count = resamples - 1;
  if (test === 'l2-bootstrap')
    return byBonferroni((series, { smoother }, visits) =>
      distanceTest(series, smoother, visits, { count, seed }),
    );
  const draws = squaredNormals(count, seed);
  return byBonferroni((series, { smoother }, visits) =>
    test === 'l2-mixture'
      ? distanceTest(series, smoother, visits, draws)
      : likelihoodRatioTest(series, draws),
  );
}
