import { NothingToTest } from '../../common/errors.js';
import { counted, quote } from '../../common/wording.js';
import type { ShuffledModel } from '../../compute/linear-model.js';
import type { Neighbours } from '../../compute/reductions.js';
import { columnsAt } from '../../domain/any-rows.js';
import type { ModelContext } from '../context.js';
import { pValuesFromLog, type TestedMap } from '../corrections/corrections.js';
import { largerP } from '../corrections/larger-p.js';
import type { Contrast } from '../design/contrasts.js';
import type { Partition } from '../design/partition.js';
import { weighPartition } from '../design/partition.js';
import type { ErrorsChoice } from '../errors/procedure.js';
import type { LocationSample } from '../errors/residual-sample.js';
import { kernelStatistic } from '../resampling/null-statistic.js';
import { resampleInto, type Resampling } from '../resampling/resample.js';
import type { Shuffler } from '../resampling/shuffler.js';
import { blockIndicators, type ShuffleScheme } from '../resampling/shuffler.js';
import { independently } from '../tasks/map.js';
import { chooseErrors, type ErrorsEvidence, type Procedure } from './choose-errors.js';
import { LocationFit } from './location-fit.js';
import { observeContrast, type ObservedMaps } from './observed-maps.js';
import { checkShuffleCount, type PlannedGlmTest } from './plan-tests.js';
import { shuffledParts } from './shuffled-parts.js';
import type { GlmData, GlmSettings, GlmStudy } from './study.js';

export interface GlmSetting {
  data: GlmData;
  study: GlmStudy;
  /** Absent if the errors are not to be looked at. */
  sample?: LocationSample;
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

function reportUntested(
  name: string,
  { stat, sparse }: ObservedMaps,
  { warn }: ModelContext,
): void {
  const untested = stat.reduce((count, value) => count + Number(Number.isNaN(value)), 0);
  const cause = 'too few values are observed there, or the other terms explain them all';
  if (sparse === stat.length)
    throw new NothingToTest(
      'No location has as many values that are not 0 as "min-overlap" asks. Lower it.',
    );
  if (untested === stat.length) {
    throw new NothingToTest(
      `Contrast ${quote(name)} can be tested nowhere: ${cause}. Check the images and the mask.`,
    );
  }
  if (untested > sparse)
    warn(
      `Contrast ${quote(name)} has p = 1 at ${counted(untested - sparse, 'location')}: ${cause}.`,
    );
}

export interface TestedContrast {
  observed: ObservedMaps;
  map: TestedMap;
  errors: ErrorsChoice;
  shuffler?: Shuffler;
  pValues: PlannedGlmTest['pValues'];
  /** Set if the statistic that was tested is not the reported one. */
  height?: Float64Array;
}

/** A statistic, with its fit and its unshuffled maps. */
interface Statistic {
  partition: Partition;
  varianceGroups?: number[];
  fit: LocationFit;
  observed: ObservedMaps;
}

/** Permuting within blocks keeps each block's offset out of a test, but weights would let it in. */
function withBlocks({ nuisance, tested }: Partition, { blocks }: ShuffleScheme): Partition {
  const indicators = blocks ? blockIndicators(blocks.labels) : [];
  const offsets = indicators.map((fixed) => ({
    fixed,
    multipliers: new Map<string, Float64Array>(),
  }));
  return { nuisance: [...offsets, ...nuisance], tested };
}

/** The effects of image covariates must come out before the errors can be seen. */
function evidenceOf(
  sample: LocationSample,
  { fit, partition }: Statistic,
  { imageCovariates }: GlmData,
): ErrorsEvidence {
  if (imageCovariates.size === 0) return sample;
  const [tested] = partition.tested.flatMap(({ multipliers }) => [...multipliers.keys()]);
  return {
    ...sample,
    columns: sample.locations.map((location) => fit.nullResiduals(location).slice()),
    testedImage:
      tested === undefined ? undefined : columnsAt(imageCovariates.get(tested)!, sample.locations),
  };
}

function observe(
  { contrast, partition: unweighted, scheme }: PlannedGlmTest,
  { weights, varianceGroups }: Pick<Procedure, 'weights' | 'varianceGroups'>,
  { data, settings, context }: GlmSetting,
): Statistic {
  const partition = weights ? weighPartition(withBlocks(unweighted, scheme), weights) : unweighted;
  const fit = new LocationFit(partition, data, varianceGroups, weights);
  const task = `${weights ? 'Refitting' : 'Fitting'} ${contrast.name}`;
  const shape = { kind: contrast.kind, numeratorDf: partition.tested.length };
  context.progress(task, 0, 1);
  const observed = observeContrast(fit, data.field.domain.size, shape, settings);
  context.progress(task, 1, 1);
  return { partition, varianceGroups, fit, observed };
}

function unresampledMap(
  { kind }: Contrast,
  { stat, z, logP }: ObservedMaps,
  settings: GlmSettings,
): TestedMap {
  const unsigned = kind === 't' && settings.heights === 't' ? stat : z;
  return {
    heights: kind === 't' && settings.tail === 'less' ? negate(unsigned) : unsigned,
    twoSided: kind === 't' && settings.tail === 'both',
    uncorrected: pValuesFromLog(logP),
    familyWise: new Map(),
  };
}

async function resampledMap(
  contrast: Contrast,
  { partition, varianceGroups, fit, observed }: Statistic,
  { shuffler, name, isPointwise }: Omit<Resampling, 'statistic'>,
  { data, neighbours, settings, context }: GlmSetting,
): Promise<TestedMap> {
  const { kind } = contrast;
  const map = unresampledMap(contrast, observed, settings);
  const directed =
    kind === 't' && settings.tail === 'less' ? reverseDirection(partition) : partition;
  const model: ShuffledModel = {
    observations: data.field.rows.length,
    size: data.field.domain.size,
    tested: partition.tested.length,
    statistic: kind,
    heights: kind === 't' ? settings.heights : 'z',
    twoSided: map.twoSided,
    parts: shuffledParts(directed, data, varianceGroups, { fit, observed, shuffler }),
    workspace: context.workspace,
  };
  const columns = partition.nuisance.length + model.tested;
  const device = await context.device(
    2 * model.observations * columns * model.size * shuffler.count,
  );
  const statistic = kernelStatistic(device, model);
  await resampleInto(
    map,
    { name, shuffler, statistic, isPointwise },
    neighbours,
    settings,
    context,
  );
  return map;
}

/** Fits one contrast in float64, then finds its null distributions on the device. */
export async function testContrast(
  test: PlannedGlmTest,
  setting: GlmSetting,
): Promise<TestedContrast> {
  const { study, sample, settings, context } = setting;
  const { contrast } = test;
  const reported = observe(test, study, setting);
  reportUntested(contrast.name, reported.observed, context);

  const { weights, varianceGroups, second, advice, ...errors }: Procedure = sample
    ? chooseErrors(
        test,
        study,
        evidenceOf(sample, reported, setting.data),
        settings.errors === 'robust',
      )
    : { procedure: 'exchangeable' };
  if (advice) context.warn(`For ${quote(contrast.name)}, ${advice}.`);
  const tested = weights ? observe(test, { weights, varianceGroups }, setting) : reported;
  const mayResample = settings.pValues !== 'parametric' && test.reserve !== undefined;
  const pValues = errors.reason && mayResample ? 'resampled' : test.pValues;
  const shuffler = pValues === 'resampled' ? test.reserve!.first : test.shuffler;
  if (shuffler && !test.shuffler) checkShuffleCount(contrast, shuffler, settings, context.warn);
  if (errors.reason && pValues === 'parametric')
    context.warn(
      `For ${quote(contrast.name)}, ${errors.reason}. Uncorrected and FDR p-values from t or F may then be too small: resample them.`,
    );

  if (!shuffler && errors.procedure === 'robust')
    errors.procedure = weights ? 'weighted' : 'exchangeable';

  // Unforeseen shuffles or variance groups need a larger copy of the data than was planned for.
  const { workspace } = context;
  const overflows = workspace?.overflow && (varianceGroups !== undefined || !test.shuffler);
  const lent = overflows
    ? {
        ...setting,
        context: { ...context, workspace: { ...workspace, scratchFile: workspace.overflow } },
      }
    : setting;
  const shufflers = shuffler ? (second ? [shuffler, second] : [shuffler]) : [];
  const maps = await independently(context, shufflers, (each, at) => {
    const name = at > 0 ? `${contrast.name} again` : contrast.name;
    return resampledMap(
      contrast,
      tested,
      { name, shuffler: each, isPointwise: pValues === 'resampled' },
      lent,
    );
  });
  const map =
    maps.length > 0 ? maps.reduce(largerP) : unresampledMap(contrast, tested.observed, settings);
  return {
    observed: reported.observed,
    map,
    errors,
    shuffler,
    pValues,
    height: tested === reported ? undefined : map.heights,
  };
}
