// Tests each contrast at every location by its tilted likelihood ratio.
import { NothingToTest } from '../../../../common/errors.js';
import { counted, quote } from '../../../../common/wording.js';
import type { Neighbours } from '../../../../compute/reductions.js';
import { shared } from '../../../../compute/routine.js';
import { type AnyField, LocationReader } from '../../../../domain/any-rows.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import { logUpperNormal } from '../../../../math/probability/distributions.js';
import { dot, indicesWhere } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import {
  correct,
  poolAcrossContrasts,
  pValuesFromLog,
  pValuesFromShares,
  type TestedMap,
} from '../../../../stats/corrections/corrections.js';
import type { InferenceSettings } from '../../../../stats/corrections/settings.js';
import type { Design } from '../../../../stats/design/design.js';
import type { ErrorsOption } from '../../../../stats/errors/procedure.js';
import {
  type ContrastResult,
  describeResampling,
  type GlmResult,
} from '../../../../stats/glm/glm.js';
import type { PlannedTest } from '../../../../stats/glm/plan-tests.js';
import { flippedMapsStatistic } from '../../../../stats/resampling/null-statistic.js';
import { resampleInto } from '../../../../stats/resampling/resample.js';
import { onThreads } from '../../../../stats/tasks/executors.js';
import { independently, mapBatches } from '../../../../stats/tasks/map.js';
import type { Task } from '../../../../stats/tasks/run-task.js';
import { screenSkewed, type SkewScreen } from '../../shared/model/skewed-locations.js';
import type { Equation } from './equations.js';
import { misfitMaps, overidentificationMaps, pooledDraws, shareReaching } from './model-checks.js';
import { FLAGS, flippedRatios, type NullResiduals, OBSERVED, observedRatios } from './ratios.js';

export interface TiltedSettings extends InferenceSettings {
  calibration: 'resampled' | 'pooled' | 'chi-squared';
  pooledDraws: number;
  extraPoint: boolean;
  goodnessOfFit: boolean;
  misfitDraws: number;
  errors: ErrorsOption;
}

export interface TiltedStudy {
  design: Design;
  equations: Equation[];
  subjects: number[];
}

type Observed = Record<(typeof OBSERVED)[number], Float64Array>;

interface ContrastOutcome extends Pick<GlmResult, 'n' | 'maps'> {
  map: TestedMap;
  result: Omit<ContrastResult, 'p' | 'logp' | 'corrected'>;
}

/** Residuals of length 1 from the nuisance terms; and what turns the last coefficient into the contrast's value. */
function nullResiduals(
  { domain, rows }: AnyField,
  { equations, subjects }: TiltedStudy,
  { partition }: PlannedTest,
  adjusted: boolean,
  skewed: ReadonlySet<number>,
): NullResiduals & { units: Float64Array; n: Float64Array } {
  const whole = OrthonormalBasis.of(partition.nuisance.map(({ fixed }) => fixed));
  const nuisance = whole.rank;
  const length = partition.tested.map(({ fixed }) => whole.add(fixed)).at(-1)!;
  const [design, instruments] = [
    whole,
    OrthonormalBasis.of(equations.map(({ instrument }) => instrument)),
  ].map(({ vectors, rank }) => vectors.slice(0, rank));
  const residuals = shared(Float32Array, domain.size * subjects.length);
  const reader = new LocationReader(rows);
  const values = new Float64Array(subjects.length);
  const [units, n] = zeros(2, domain.size);
  for (let location = 0; location < domain.size; location++) {
    const seen = reader.read(location);
    const masked = (column: Float64Array): Float64Array =>
      column.map((value, scan) => (Number.isNaN(seen[scan]) ? 0 : value));
    n[location] = seen.reduce((count, value) => count + Number(!Number.isNaN(value)), 0);
    const hasGaps = n[location] < seen.length;
    const isLeftOut = skewed.has(location);
    values.set(hasGaps ? masked(seen) : seen);
    const size = Math.sqrt(dot(values, values));
    (hasGaps ? OrthonormalBasis.of(design.slice(0, nuisance).map(masked)) : whole).removeFrom(
      values,
      hasGaps ? undefined : nuisance,
    );
    const left = Math.sqrt(dot(values, values));
    units[location] = left / length;
    for (let scan = 0; scan < values.length; scan++)
      residuals[location * values.length + scan] =
        isLeftOut || Number.isNaN(seen[scan]) || left <= 1e-10 * size ? NaN : values[scan] / left;
  }
  return { model: { design, instruments, nuisance, subjects, adjusted }, residuals, units, n };
}

async function observe(
  input: NullResiduals,
  { size, leftOut }: { size: number; leftOut: number },
  name: string,
  checkpoint: Task['checkpoint'],
  context: ModelContext,
): Promise<Observed> {
  const maps = zeros(OBSERVED.length, size);
  await mapBatches(context, {
    key: `Fitting ${name}`,
    count: size,
    checkpoint,
    executor: onThreads(context, observedRatios, input, 512),
    merge: (found, start) =>
      found.forEach(
        (value, at) => (maps[at % maps.length][start + Math.floor(at / maps.length)] = value),
      ),
  });
  const observed = Object.fromEntries(OBSERVED.map((key, at) => [key, maps[at]])) as Observed;
  const untested = observed.height.filter(Number.isNaN).length;
  const cause = 'too few subjects have a value, or their equations do not vary';
  if (untested === size)
    throw new NothingToTest(
      `Contrast ${quote(name)} can be tested nowhere: ${cause}. Check the images, or use fewer equations.`,
    );
  const [unconverged, saturated] = [FLAGS.unconverged, FLAGS.saturated].map(
    (flag) => observed.flags.filter((bits) => bits & flag).length,
  );
  for (const [count, trouble] of [
    [untested - leftOut, `has p = 1, since ${cause}`],
    [unconverged, `did not converge (flag ${FLAGS.unconverged})`],
    [
      saturated,
      `is near the greatest ratio that so few subjects can give (flag ${FLAGS.saturated}), so its evidence is understated`,
    ],
  ] as const)
    if (count > 0)
      context.warn(`At ${counted(count, 'location')}, contrast ${quote(name)} ${trouble}.`);
  return observed;
}

async function flippedMaps(
  context: ModelContext,
  input: NullResiduals,
  size: number,
  sign: number,
  flips: Int8Array[],
): Promise<Rows> {
  const maps = zeros(flips.length, size);
  await mapBatches(context, {
    key: 'Flipping',
    count: size,
    checkpoint: 'none',
    executor: onThreads(
      context,
      flippedRatios,
      { ...input, flips },
      Math.ceil(1000 / flips.length),
    ),
    merge: (found, start) =>
      found.forEach(
        (value, at) =>
          (maps[at % flips.length][start + Math.floor(at / flips.length)] = sign * value),
      ),
  });
  return maps;
}

/** @param checksModel Whether it also makes the maps that check the equations, which serve all contrasts. */
async function testContrast(
  field: AnyField,
  study: TiltedStudy,
  test: PlannedTest,
  {
    neighbours,
    checksModel,
    errors,
    skewed,
  }: SkewScreen & { neighbours: Neighbours; checksModel: boolean },
  settings: TiltedSettings,
  context: ModelContext,
): Promise<ContrastOutcome> {
  const { domain } = field;
  const { calibration } = settings;
  const { shuffler, pValues } = test;
  const { name } = test.contrast;
  const { units, n, ...input } = nullResiduals(field, study, test, settings.extraPoint, skewed);
  const instruments = study.equations.map((equation) => equation.instrument);
  const testsOveridentification = checksModel && instruments.length > input.model.design.length;
  const testsMisfit = checksModel && settings.goodnessOfFit;
  // Shards divide either the observed fits or what follows them. A pooled draw costs one such fit.
  const pooledFits =
    settings.pooledDraws * (Number(calibration === 'pooled') + Number(testsOveridentification));
  const fitsCostMost = !shuffler && !testsMisfit && domain.size >= pooledFits;
  const { height, ratio, effect, se, misfit, flags } = await observe(
    input,
    { size: domain.size, leftOut: skewed.size },
    name,
    fitsCostMost ? 'shared' : 'whole',
    context,
  );
  const tested = test.partition.tested.length;
  const located = indicesWhere(domain.size, (at) => !Number.isNaN(height[at]));
  const tail = tested > 1 ? 'greater' : settings.tail;
  const sign = tail === 'less' ? -1 : 1;
  const twoSided = tail === 'both';
  const sizeOf = (z: number): number => (twoSided ? Math.abs(z) : sign * z);
  const map: TestedMap = {
    heights: height.map((z) => sign * z),
    twoSided,
    familyWise: new Map(),
    uncorrected: pValuesFromLog(
      height
        .map((z) => logUpperNormal(sizeOf(z) || 0) + (twoSided ? Math.LN2 : 0))
        .map((logP, at) => (Number.isNaN(height[at]) ? NaN : logP)),
    ),
  };

  const maps: Record<string, Float64Array> = {};
  const tasks: (() => Promise<void>)[] = [];
  if (calibration === 'pooled')
    tasks.push(async () => {
      const draws = await pooledDraws(input, located, settings.pooledDraws, false, context);
      const pOf = shareReaching(draws.map(sizeOf));
      map.uncorrected = pValuesFromShares(height.map((z) => pOf(sizeOf(z)) || 1));
    });
  if (shuffler)
    tasks.push(() => {
      const statistic = flippedMapsStatistic(
        map,
        Math.min(250, Math.ceil(1e5 / domain.size)),
        (flips) => flippedMaps(context, input, domain.size, sign, flips),
      );
      const resampling = { name, shuffler, statistic, isPointwise: calibration === 'resampled' };
      return resampleInto(map, resampling, neighbours, settings, context);
    });
  if (testsOveridentification)
    tasks.push(async () => {
      Object.assign(maps, await overidentificationMaps(input, misfit, located, settings, context));
    });
  if (testsMisfit)
    tasks.push(async () => {
      const covariates = study.design.columns.map(({ values }) => values);
      Object.assign(
        maps,
        await misfitMaps(input, { instruments, covariates }, located, settings, context),
      );
    });
  await independently(context, tasks, (task) => task());

  const inUnits = (values: Float64Array): Float64Array =>
    values.map((value, at) => value * units[at]);
  return {
    n,
    maps,
    map,
    result: {
      name,
      tail,
      pValues,
      z: height,
      numeratorDf: tested,
      df: height.map((z) => z * 0 + Infinity),
      ...(tested > 1
        ? { statistic: 'F', stat: ratio.map((statistic) => statistic / tested) }
        : { statistic: 't', stat: height, effect: inUnits(effect), se: inUnits(se) }),
      maps: { flags },
      resampling: describeResampling(shuffler),
      errors,
    },
  };
}

export async function runEmpiricalLikelihood(
  field: AnyField,
  study: TiltedStudy,
  tests: readonly PlannedTest[],
  settings: TiltedSettings,
  context: ModelContext,
): Promise<GlmResult> {
  const { domain } = field;
  const neighbours = domain.neighbours(settings.connectivity);
  const screens = tests.map((test) =>
    screenSkewed(
      [field.rows],
      study.subjects,
      test,
      { errors: settings.errors, needsSpread: true },
      context.warn,
    ),
  );
  const outcomes = await independently(context, tests, (test, index) =>
    testContrast(
      field,
      study,
      test,
      { ...screens[index], neighbours, checksModel: index === 0 },
      settings,
      context,
    ),
  );
  if (settings.acrossContrasts)
    poolAcrossContrasts(
      outcomes.map(({ map }) => map),
      settings,
    );
  return {
    n: outcomes[0].n,
    maps: outcomes[0].maps,
    contrasts: outcomes.map(({ map, result }) => ({
      ...result,
      ...map.uncorrected,
      corrected: correct(map, domain, neighbours, settings),
    })),
  };
}
