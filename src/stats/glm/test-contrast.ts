import { NothingToTest } from '../../common/errors.js';
import { counted, quote } from '../../common/wording.js';
import type { ShuffledModel } from '../../compute/linear-model.js';
import type { Neighbours } from '../../compute/reductions.js';
import type { ModelContext } from '../context.js';
import { pValuesFromLog, type TestedMap } from '../corrections/corrections.js';
import type { Partition } from '../design/partition.js';
import { kernelStatistic } from '../resampling/null-statistic.js';
import { resampleInto } from '../resampling/resample.js';
import { LocationFit } from './location-fit.js';
import { observeContrast, type ObservedMaps } from './observed-maps.js';
import type { PlannedTest } from './plan-tests.js';
import { shuffledParts } from './shuffled-parts.js';
import type { GlmData, GlmSettings } from './study.js';

export interface Analysis {
  data: GlmData;
  varianceGroups?: number[];
  neighbours: Neighbours;
  settings: GlmSettings;
  context: ModelContext;
}

const negate = (values: Float64Array): Float64Array => values.map((value) => -value);

function reverseDirection({ nuisance, tested }: Partition): Partition {
  return {
    nuisance,
    tested: tested.map(({ fixed, multipliers }) => ({
      fixed: negate(fixed),
      multipliers: new Map([...multipliers].map(([name, values]) => [name, negate(values)])),
    })),
  };
}

function reportUntested(name: string, { stat }: ObservedMaps, { warn }: ModelContext): void {
  const untested = stat.reduce((count, value) => count + Number(Number.isNaN(value)), 0);
  const cause = 'too few values are observed there, or the other terms explain them all';
  if (untested === stat.length) {
    throw new NothingToTest(
      `Contrast ${quote(name)} can be tested nowhere: ${cause}. Check the images and the mask.`,
    );
  }
  if (untested > 0)
    warn(`Contrast ${quote(name)} has p = 1 at ${counted(untested, 'location')}: ${cause}.`);
}

/** Fits one contrast in float64, then finds its null distributions on the device. */
export async function testContrast(
  { contrast: { name, kind }, partition, shuffler, pValues }: PlannedTest,
  { data, varianceGroups, neighbours, settings, context }: Analysis,
): Promise<{ observed: ObservedMaps; map: TestedMap }> {
  const { size } = data.field.domain;
  const tested = partition.tested.length;
  const fit = new LocationFit(partition, data, varianceGroups);
  context.progress(`Fitting ${name}`, 0, 1);
  const observed = observeContrast(fit, size, { kind, numeratorDf: tested }, settings);
  context.progress(`Fitting ${name}`, 1, 1);
  reportUntested(name, observed, context);

  const scale = kind === 't' ? settings.heights : 'z';
  const reversed = kind === 't' && settings.tail === 'less';
  const twoSided = kind === 't' && settings.tail === 'both';
  const unsigned = scale === 't' ? observed.stat : observed.z;
  const heights = reversed ? negate(unsigned) : unsigned;
  const map: TestedMap = {
    heights,
    twoSided,
    uncorrected: pValuesFromLog(observed.logP),
    familyWise: new Map(),
  };
  if (!shuffler) return { observed, map };

  const directed = reversed ? reverseDirection(partition) : partition;
  const model: ShuffledModel = {
    observations: data.field.rows.length,
    size,
    tested,
    statistic: kind,
    heights: scale,
    twoSided,
    parts: shuffledParts(directed, data, varianceGroups, { fit, observed, shuffler }),
    workspace: context.workspace,
  };
  const columns = partition.nuisance.length + tested;
  const device = await context.device(2 * model.observations * columns * size * shuffler.count);
  await resampleInto(
    map,
    {
      name,
      shuffler,
      statistic: kernelStatistic(device, model),
      isPointwise: pValues === 'resampled',
    },
    neighbours,
    settings,
    context,
  );
  return { observed, map };
}
