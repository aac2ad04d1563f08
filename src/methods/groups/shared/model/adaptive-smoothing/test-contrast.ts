// One contrast: the adaptive fit in float64, then a wild bootstrap of the whole procedure on the device.
import { NothingToTest } from '../../../../../common/errors.js';
import { counted, quote } from '../../../../../common/wording.js';
import type { AdaptivePart, Schedule, Stencil } from '../../../../../compute/adaptive-model.js';
import type { ShuffledModel } from '../../../../../compute/linear-model.js';
import type { Neighbours } from '../../../../../compute/reductions.js';
import { type AnyRows, hasGaps } from '../../../../../domain/any-rows.js';
import { indicesWhere } from '../../../../../math/vectors.js';
import type { ModelContext } from '../../../../../stats/context.js';
import { pValuesFromLog, type TestedMap } from '../../../../../stats/corrections/corrections.js';
import { FAMILIES } from '../../../../../stats/families.js';
import { tailsOf } from '../../../../../stats/glm/observed-maps.js';
import {
  kernelStatistic,
  unshuffledHeights,
} from '../../../../../stats/resampling/null-statistic.js';
import { resampleInto } from '../../../../../stats/resampling/resample.js';
import type { Equations } from '../estimating-equations/equations.js';
import { fitGee, type GeeFit } from '../estimating-equations/gee.js';
import { linearisedEquations } from '../estimating-equations/generalised.js';
import { linearEquations } from '../estimating-equations/linear.js';
import { workingCorrelation } from '../estimating-equations/working-correlation.js';
import { enlargementsOf, nullFitsOf } from './null-fits.js';
import { observeScales, type ScaleMaps } from './observed-scales.js';
import type { AdaptiveSettings, AdaptiveStudy, AdaptiveTest } from './plan-tests.js';
import { PooledEquations } from './pooled-equations.js';
import { PooledResponses } from './pooled-responses.js';

export interface AdaptiveAnalysis {
  /** Each response's rows, in the study's order. */
  measures: AnyRows[];
  study: AdaptiveStudy;
  stencil: Stencil;
  dissimilarities?: Float32Array;
  /** The locations that are neither tested nor borrowed from. */
  skewed: ReadonlySet<number>;
  neighbours: Neighbours;
  settings: AdaptiveSettings;
  context: ModelContext;
}

export interface ScaleResult
  extends ScaleMaps, Record<'stat' | 'z' | 'df' | 'logP', Float64Array> {}

export interface AdaptiveOutcome {
  n: Float64Array;
  nuisance: GeeFit['maps'];
  scales: ScaleResult[];
  map: TestedMap;
}

/** @param underNull Estimate correlations, between visits or responses, without the tested effect. */
export async function fitEquations(
  { layout }: AdaptiveTest,
  {
    measures,
    study,
    settings,
    context,
  }: Pick<AdaptiveAnalysis, 'measures' | 'study' | 'settings' | 'context'>,
  underNull = false,
): Promise<GeeFit> {
  const [rows] = measures;
  if (settings.family !== 'gaussian')
    return {
      equations: linearisedEquations(rows, layout, FAMILIES[settings.family]),
      maps: new Map(),
    };
  if (study.working) return fitGee(rows, layout, study.working, underNull, context);
  if (measures.length > 1 || !hasGaps(rows))
    return { equations: linearEquations(measures, layout, underNull), maps: new Map() };
  const independence = workingCorrelation(
    'independence',
    { subjects: layout.subjects, visits: [] },
    0,
  );
  const { equations } = await fitGee(rows, layout, independence, false, context);
  return { equations, maps: new Map() };
}

/** How a quadratic form becomes F: Hotelling's calibration, or chi-squared for the score test. */
function calibration(
  { test, sandwich }: AdaptiveSettings,
  { tested, basis }: AdaptiveTest['layout'],
  subjects: number,
): { statisticScale: number; df: number } {
  if (test === 'score') return { statisticScale: 1 / tested, df: Infinity };
  // The corrected sandwiches are judged on the subjects that the design leaves.
  const free = sandwich === 'plain' ? subjects - 1 : subjects - basis.length;
  return { statisticScale: (free - tested + 1) / (tested * free), df: free - tested + 1 };
}

function withTails(
  maps: ScaleMaps,
  { shape, subjects }: Equations,
  settings: AdaptiveSettings,
): ScaleResult {
  const [stat, z, df, logP] = [0, 1, 2, 3].map(() => maps.form.map(() => NaN));
  maps.form.forEach((form, location) => {
    const calibrated = calibration(settings, shape, subjects[location]);
    if (Number.isNaN(form) || calibrated.df < 1) return;
    const f = form * calibrated.statisticScale;
    const sign = shape.tested === 1 ? Math.sign(maps.effects[0][location]) : undefined;
    [stat[location], df[location]] = [sign === undefined ? f : sign * Math.sqrt(f), calibrated.df];
    [z[location], logP[location]] = tailsOf(f, shape.tested, calibrated.df, sign, settings.tail);
  });
  return { ...maps, stat, z, df, logP };
}

export function bootstrapModel(
  equations: Equations,
  stencil: Stencil,
  schedule: Schedule,
  settings: AdaptiveSettings,
): ShuffledModel {
  const { shape, size, rows, precision } = equations;
  const locations = indicesWhere(size, (location) => precision[location] > 0);
  const statistic = shape.tested === 1 ? 't' : 'F';
  const part: AdaptivePart = {
    kind: 'adaptive',
    locations,
    shape,
    stencil,
    schedule,
    test: settings.test,
    direction: settings.tail === 'less' ? -1 : 1,
    ...calibration({ ...settings, sandwich: 'plain' }, shape, shape.subjects.at(-1)! + 1),
    nullFit: nullFitsOf(equations, locations),
    enlargements: enlargementsOf(shape),
  };
  return {
    observations: rows,
    size,
    parts: [part],
    tested: shape.tested,
    statistic,
    heights: 'z',
    twoSided: statistic === 't' && settings.tail === 'both',
  };
}

/** Leaves out locations with too few subjects for a covariance, and says how many have no result. */
function screen(
  { precision, subjects, observed, shape, size }: Equations,
  name: string,
  { skewed, settings, context }: AdaptiveAnalysis,
): void {
  for (const location of skewed) precision[location] = 0;
  const fewest = Math.max(shape.compared, shape.basis.length) + 2;
  const unused = indicesWhere(
    size,
    (at) =>
      !skewed.has(at) &&
      (precision[at] === 0 || subjects[at] < fewest || observed[at] < settings.minObservations),
  );
  const cause = `too few values are observed there${shape.responses > 1 ? ' (several responses need all)' : ''}, or the model fits them exactly`;
  if (unused.length + skewed.size === size)
    throw new NothingToTest(
      `Contrast ${quote(name)} can be tested nowhere: ${cause}. Check the images and the mask.`,
    );
  if (unused.length > 0)
    context.warn(
      `Contrast ${quote(name)} has p = 1 at ${counted(unused.length, 'location')}: ${cause}.`,
    );
  for (const location of unused) precision[location] = 0;
}

export async function testAdaptively(
  test: AdaptiveTest,
  analysis: AdaptiveAnalysis,
): Promise<AdaptiveOutcome> {
  const {
    contrast: { name },
    shuffler,
    testedLength,
    layout,
  } = test;
  const { measures, stencil, settings, context, dissimilarities } = analysis;
  const schedule = { ...test.schedule, dissimilarities };
  context.workspace?.tidy();
  const { equations, maps: nuisance } = await fitEquations(test, analysis);
  screen(equations, name, analysis);
  const degree = stencil.offsets.length;
  const local =
    settings.family === 'gaussian'
      ? new PooledEquations(equations, schedule.residualsAt, degree)
      : new PooledResponses(measures[0], FAMILIES[settings.family], equations, degree);
  const report = (done: number): void =>
    context.progress(`Fitting ${name}`, done, schedule.radii.length + 1);
  report(0);
  const scales = observeScales(
    local,
    equations,
    stencil,
    schedule,
    { ...settings, testedLength },
    report,
  ).map((maps) => withTails(maps, equations, settings));
  const { z, logP } = scales.at(-1)!;
  const failed = indicesWhere(
    z.length,
    (at) => equations.precision[at] > 0 && Number.isNaN(z[at]),
  ).length;
  if (failed > 0)
    context.warn(
      `Contrast ${quote(name)} has no statistic at ${counted(failed, 'location')}: the fit did not converge there, or its covariance is singular.`,
    );

  // The bootstrap holds correlations fixed. Those of the null fit are the same under every flip, while
  // those of the full fit suit the observed signs best, and would make them look extreme.
  const isCorrelated = layout.responses > 1 || Boolean(analysis.study.working?.pairs.length);
  const flippable =
    shuffler && isCorrelated ? (await fitEquations(test, analysis, true)).equations : equations;
  equations.precision.forEach(
    (precision, location) => precision === 0 && (flippable.precision[location] = 0),
  );
  const model = {
    ...bootstrapModel(flippable, stencil, schedule, settings),
    workspace: context.workspace,
  };
  const heights =
    model.statistic === 't' && settings.tail === 'less' ? z.map((value) => -value) : z;
  const map: TestedMap = {
    heights,
    twoSided: model.twoSided,
    uncorrected: pValuesFromLog(logP),
    familyWise: new Map(),
  };
  if (shuffler) {
    const device = await context.device(
      2 *
        shuffler.count *
        equations.size *
        equations.seriesLength *
        (2 * degree + layout.basis.length),
    );
    context.workspace?.tidy();
    // The cut-off makes weights jump, so rounding can move a statistic. The map that is compared with
    // the resamples therefore comes from the same float32 procedure as they do.
    context.progress(`Loading the bootstrap of ${name}`, 0, 1);
    map.heights = await unshuffledHeights(device, model, shuffler);
    context.progress(`Loading the bootstrap of ${name}`, 1, 1);
    await resampleInto(
      map,
      {
        name,
        shuffler,
        statistic: kernelStatistic(device, model),
        isPointwise: test.pValues === 'resampled',
      },
      analysis.neighbours,
      settings,
      context,
    );
  }
  for (const held of [equations, flippable]) held.series.close();
  return { n: equations.observed, nuisance, scales, map };
}
