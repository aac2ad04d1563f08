// The family-wise null of a map of tests, from flipping the signs of subjects' terms.
import { using } from '../../../../compute/data-matrix.js';
import type { Device } from '../../../../compute/device.js';
import type { Neighbours } from '../../../../compute/reductions.js';
import type { Vector } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import type { TestedMap } from '../../../../stats/corrections/corrections.js';
import { greatest } from '../../../../stats/corrections/enhancers.js';
import {
  familyWiseCorrections,
  type InferenceSettings,
} from '../../../../stats/corrections/settings.js';
import {
  flippedMapsStatistic,
  flippedPeaksStatistic,
  type NullStatistic,
} from '../../../../stats/resampling/null-statistic.js';
import { resampleInto } from '../../../../stats/resampling/resample.js';
import type { Shuffler } from '../../../../stats/resampling/shuffler.js';

export interface FlippedTest {
  name: string;
  map: TestedMap;
  /** [term][location][subject]. They are 0 where nothing was tested. */
  terms: Float32Array;
  rank: number;
  subjects: number;
  shuffler: Shuffler;
  device: Device;
}

const PEAKS_A_BATCH = 1024;

/** Wilson and Hilferty's z of a chi-squared value: the scale on which TFCE and clusters work. */
export function heightOf(statistic: number, rank: number): number {
  return (Math.cbrt(statistic / rank) - 1 + 2 / (9 * rank)) * Math.sqrt(4.5 * rank);
}

/** In place. The sums are [term][location]. */
function heightsFromSums(sums: Vector, rank: number): Vector {
  const size = sums.length / rank;
  for (let location = 0; location < size; location++) {
    let statistic = 0;
    for (let at = location; at < sums.length; at += size) statistic += sums[at] * sums[at];
    sums[location] = heightOf(statistic, rank);
  }
  return sums.subarray(0, size);
}

/** The terms are stretched, so such a flip must be given the observed map. */
const changesNothing = (signs: Int8Array): boolean => signs.every((sign) => sign === signs[0]);

/** The maps never leave the kernel. */
async function flippedPeaks(
  { map: { heights }, terms, rank, subjects, device }: FlippedTest,
  flips: Int8Array[],
): Promise<Vector> {
  const size = heights.length;
  const values = new Float32Array(flips.length * subjects);
  const locationTerms = new Float64Array(rank * subjects);
  flips.forEach((signs, at) => values.set(signs, at * subjects));
  const loadings = (location: number): Vector => {
    for (let term = 0; term < rank; term++) {
      const start = (term * size + location) * subjects;
      locationTerms.set(terms.subarray(start, start + subjects), term * subjects);
    }
    return locationTerms;
  };
  const unused = new Float64Array(size);
  const { maxima } = await device.multiplierStatistics(
    { size, responses: 1, tested: rank, fitted: 0, loadings, weights: unused, bars: unused },
    { draws: flips.length, units: subjects, values },
  );
  return maxima.map((statistic, at) =>
    changesNothing(flips[at]) ? greatest(heights) : heightOf(statistic, rank),
  );
}

export const isPeakEnough = (settings: InferenceSettings): boolean =>
  familyWiseCorrections(settings).every((correction) => correction === 'fwe');

export function flipTerms(
  test: FlippedTest,
  neighbours: Neighbours,
  settings: InferenceSettings,
  context: ModelContext,
): Promise<void> {
  const { name, map, terms, rank, subjects, shuffler, device } = test;
  const resample = (statistic: NullStatistic): Promise<void> =>
    resampleInto(map, { name, shuffler, statistic }, neighbours, settings, context);
  if (isPeakEnough(settings))
    return resample(flippedPeaksStatistic(PEAKS_A_BATCH, (flips) => flippedPeaks(test, flips)));

  const row = new Float32Array(rank * map.heights.length);
  const rowAt = (subject: number): Float32Array => {
    for (let at = 0; at < row.length; at++) row[at] = terms[at * subjects + subject];
    return row;
  };
  return using(device.dataMatrix({ count: subjects, size: row.length, rowAt }), (matrix) =>
    resample(
      flippedMapsStatistic(map, Math.min(200, Math.ceil(4e6 / row.length)), async (flips) =>
        (await matrix.combine(flips.map((signs) => Float64Array.from(signs)))).map((sums, at) =>
          changesNothing(flips[at]) ? map.heights : heightsFromSums(sums, rank),
        ),
      ),
    ),
  );
}
