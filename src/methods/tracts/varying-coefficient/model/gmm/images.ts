// The method of moments on images: smooth coefficient maps, and score tests by sign flips.
import { InputError } from '../../../../../common/errors.js';
import { counted, quote } from '../../../../../common/wording.js';
import type { Multipliers } from '../../../../../compute/multiplier-model.js';
import { LocationReader } from '../../../../../domain/any-rows.js';
import type { Field } from '../../../../../domain/field.js';
import type { VoxelDomain } from '../../../../../domain/voxel-domain.js';
import type { Rows } from '../../../../../math/matrices.js';
import { logUpperF, zFromF } from '../../../../../math/probability/distributions.js';
import { indicesWhere, sum } from '../../../../../math/vectors.js';
import type { ModelContext } from '../../../../../stats/context.js';
import {
  correct,
  poolAcrossContrasts,
  pValuesFromLog,
  pValuesFromShares,
  type TestedMap,
} from '../../../../../stats/corrections/corrections.js';
import type { InferenceSettings } from '../../../../../stats/corrections/settings.js';
import {
  type ContrastResult,
  describeResampling,
  type GlmResult,
} from '../../../../../stats/glm/glm.js';
import type { PlannedTest } from '../../../../../stats/glm/plan-tests.js';
import { flipImageTest, scoreTerms } from '../../../../../stats/resampling/curves/flip-test.js';
import { signFlips } from '../../../../../stats/resampling/curves/multipliers.js';
import { independently } from '../../../../../stats/tasks/map.js';
import { GmmFit, type GmmSettings } from './gmm.js';
import { voxelLattice } from './lattice.js';
import type { GmmData } from './observations.js';

export interface ImageTest extends PlannedTest {
  /** [row][column]: the contrast, as weights on the basis. */
  rows: Rows;
}

export type ImageDesign = Omit<GmmData, 'lattice' | 'rows'>;

export interface GmmResult extends GlmResult {
  /** Each analysed scan's fitted variance, relative to the mean one. */
  variances: Float64Array;
}

function estimateMaps(fit: GmmFit, contrast: Float64Array): Pick<ContrastResult, 'effect' | 'se'> {
  const { effect, terms } = fit.estimate(contrast);
  const squares = effect.map((value) => value * 0);
  for (const term of terms)
    for (let at = 0; at < term.length; at++) squares[at] += term[at] * term[at];
  return { effect, se: squares.map(Math.sqrt) };
}

async function testMaps(
  fit: GmmFit,
  { rows, pValues, contrast }: ImageTest,
  flips: Multipliers | undefined,
  { correction }: InferenceSettings,
  context: ModelContext,
): Promise<{ stat: Float64Array; map: TestedMap }> {
  const { size } = fit.observations;
  const tested = rows.length;
  const isSigned = contrast.kind === 't';
  context.progress(`Fitting ${contrast.name}`, 0, 1);
  const readers = fit.scores(rows).map((terms) => new LocationReader(terms));
  context.progress(`Fitting ${contrast.name}`, 1, 1);
  const resampling = flips && {
    flips,
    device: await context.device(2 * flips.values.length * size * tested),
  };
  const { stat, maxima, p } = await flipImageTest(
    context,
    { key: `Resampling ${contrast.name}`, count: size },
    (location) => scoreTerms(readers.map((reader) => reader.read(location))),
    resampling,
  );
  const untested = indicesWhere(size, (location) => Number.isNaN(stat[location])).length;
  const cause =
    'too few values are observed there, it rests on one subject, or the null model fits exactly';
  if (untested === size)
    throw new InputError(
      `Contrast ${quote(contrast.name)} can be tested nowhere: ${cause}. Check the images, the mask and the formula.`,
    );
  if (untested > 0)
    context.warn(
      `Contrast ${quote(contrast.name)} has p = 1 at ${counted(untested, 'location')}: ${cause}.`,
    );

  const whereTested = (value: (statistic: number, location: number) => number): Float64Array =>
    stat.map((statistic, location) => (Number.isNaN(statistic) ? NaN : value(statistic, location)));
  const heightOf = (statistic: number): number =>
    isSigned ? Math.sqrt(statistic) : zFromF(statistic / tested, tested, Infinity);
  const scores = whereTested(heightOf);
  const heights = isSigned
    ? scores.map((score, location) => (sum(readers[0].read(location)) < 0 ? -score : score))
    : scores;
  const map: TestedMap = {
    heights,
    twoSided: isSigned,
    uncorrected:
      pValues === 'resampled'
        ? pValuesFromShares(whereTested((_, location) => p![location]).map((pValue) => pValue || 1))
        : pValuesFromLog(
            whereTested((statistic) => logUpperF(statistic / tested, tested, Infinity)),
          ),
    familyWise: new Map(
      correction.includes('fwe') ? [['fwe', { scores, nullMaxima: maxima!.map(heightOf) }]] : [],
    ),
  };
  return { stat: isSigned ? heights : stat.map((statistic) => statistic / tested), map };
}

export async function runGmm(
  { domain, rows }: Field<VoxelDomain>,
  design: ImageDesign,
  tests: readonly ImageTest[],
  settings: GmmSettings & InferenceSettings,
  context: ModelContext,
): Promise<GmmResult> {
  const fit = new GmmFit(
    { ...design, lattice: voxelLattice(domain), rows },
    settings,
    context.progress,
  );
  fit.warnIfSingular(domain.noun, context.warn);
  const flips = tests[0].shuffler && signFlips(design.unitCount, settings.resamples, context.seed);
  const outcomes = await independently(context, tests, async (test) => {
    const tested = await testMaps(fit, test, flips, settings, context);
    const estimates = test.contrast.kind === 't' ? estimateMaps(fit, test.rows[0]) : {};
    return { ...tested, estimates };
  });
  if (settings.acrossContrasts)
    poolAcrossContrasts(
      outcomes.map(({ map }) => map),
      settings,
    );

  const neighbours = domain.neighbours(settings.connectivity);
  const contrasts = outcomes.map(({ estimates, stat, map }, index): ContrastResult => {
    const { contrast, shuffler, pValues, rows: tested } = tests[index];
    return {
      name: contrast.name,
      statistic: contrast.kind,
      tail: map.twoSided ? 'both' : 'greater',
      ...estimates,
      stat,
      z: map.heights,
      pValues,
      ...map.uncorrected,
      numeratorDf: tested.length,
      df: stat.map((statistic) => (Number.isNaN(statistic) ? NaN : Infinity)),
      corrected: correct(map, domain, neighbours, settings),
      resampling: describeResampling(shuffler),
      smoothing: { bandwidth: fit.smoothing.bandwidth },
    };
  });
  return { n: fit.observations.counts, contrasts, variances: fit.weighting.model.variances };
}
