// The maps that say where the estimating equations do not hold.
import { counted } from '../../../../common/wording.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import { scatter } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { greatest } from '../../../../stats/corrections/enhancers.js';
import { adjustForFdr } from '../../../../stats/corrections/fdr.js';
import { MaximumNull } from '../../../../stats/corrections/maximum-null.js';
import {
  type LocationTally,
  tallyLocations,
} from '../../../../stats/resampling/curves/location-tally.js';
import { signFlips } from '../../../../stats/resampling/curves/multipliers.js';
import { onThreads } from '../../../../stats/tasks/executors.js';
import { mapBatches } from '../../../../stats/tasks/map.js';
import { equationTests } from './equation-misfit.js';
import { type NullResiduals, pooledRatios } from './ratios.js';

const MISFITS_A_BATCH = 8;

/** Gives the share of the draws, and the data themselves, that reach a value. */
export function shareReaching(draws: Float64Array): (value: number) => number {
  const law = new MaximumNull(
    Float64Array.from([...draws.filter((draw) => !Number.isNaN(draw)), Infinity]),
  );
  return (value) => (Number.isNaN(value) ? NaN : law.p(value));
}

export async function pooledDraws(
  input: NullResiduals,
  locations: Int32Array,
  total: number,
  ofMisfit: boolean,
  context: ModelContext,
): Promise<Float64Array> {
  const draws = new Float64Array(total);
  await mapBatches(context, {
    key: 'Calibrating',
    count: total,
    executor: onThreads(
      context,
      pooledRatios,
      { ...input, locations, ofMisfit, seed: context.seed },
      500,
    ),
    merge: (batch, start) => draws.set(batch, start),
  });
  return draws;
}

function withFdr(
  name: string,
  p: Float64Array,
  what: string,
  alpha: number,
  { warn }: ModelContext,
): Record<string, Float64Array> {
  const adjusted = adjustForFdr(p.map(Math.log), 'bh').map(Math.exp);
  const count = adjusted.filter((adjustedP) => adjustedP <= alpha).length;
  if (count > 0)
    warn(
      `At ${counted(count, 'location')} ${what} (FDR ${alpha}), so the tests there may be wrong. See ${name}_p.`,
    );
  return { [`${name}_p`]: p, [`${name}_p_fdr`]: adjusted };
}

export async function overidentificationMaps(
  input: NullResiduals,
  ratios: Float64Array,
  locations: Int32Array,
  { alpha, pooledDraws: total }: { alpha: number; pooledDraws: number },
  context: ModelContext,
): Promise<Record<string, Float64Array>> {
  const p = ratios.map(shareReaching(await pooledDraws(input, locations, total, true, context)));
  return {
    overidentification: ratios,
    ...withFdr('overidentification', p, 'the equations contradict each other', alpha, context),
  };
}

export async function misfitMaps(
  input: NullResiduals,
  { instruments, covariates }: Record<'instruments' | 'covariates', Rows>,
  locations: Int32Array,
  { alpha, misfitDraws }: { alpha: number; misfitDraws: number },
  context: ModelContext,
): Promise<Record<string, Float64Array>> {
  const { subjects } = input.model;
  const {
    units,
    values,
    draws: flips,
  } = signFlips(new Set(subjects).size, misfitDraws + 1, context.seed);
  // The first flips nothing, and is counted apart.
  const draws = flips - 1;
  const multipliers = { draws, units, values: values.slice(units) };
  const device = await context.device(
    2 * locations.length * instruments.length * subjects.length * multipliers.values.length,
  );
  const test = equationTests(input, instruments, covariates, multipliers, device);
  // The greatest statistic, its p, and each equation's p.
  const mapCount = 2 + instruments.length;
  const testBatch = async (start: number, count: number): Promise<LocationTally> => {
    const maps = zeros(mapCount, count);
    const [peaks, overall, ...each] = maps;
    const highest = new Float64Array(draws);
    for (let at = 0; at < count; at++) {
      const { statistics, exceedances, maxima } = await test(locations[start + at]);
      peaks[at] = greatest(statistics);
      overall[at] = (1 + maxima.filter((maximum) => maximum >= peaks[at]).length) / (1 + draws);
      each.forEach((map, equation) => (map[at] = (1 + exceedances[equation]) / (1 + draws)));
      maxima.forEach((maximum, draw) => (highest[draw] = Math.max(highest[draw], maximum)));
    }
    return { maps, maxima: highest };
  };
  const { maps, maxima } = await tallyLocations(
    context,
    {
      key: 'Testing the equations',
      count: locations.length,
      batchSize: MISFITS_A_BATCH,
      mapCount,
      draws,
    },
    testBatch,
  );
  const size = input.residuals.length / subjects.length;
  const [peaks, overall, ...each] = maps.map((map) =>
    scatter(map, locations, new Float64Array(size).fill(NaN)),
  );
  return {
    ...withFdr('misfit', overall, 'the formula misfits', alpha, context),
    misfit_p_fwe: peaks.map(shareReaching(maxima)),
    ...Object.fromEntries(each.map((map, at) => [`equation${at + 1}_p`, map])),
  };
}
