// Settles how each contrast is tested. It needs no images, so mistakes surface before any are read.
import { InputError, type Warn } from '../../../../../common/errors.js';
import { counted, quote, suggest } from '../../../../../common/wording.js';
import type { Schedule } from '../../../../../compute/adaptive-model.js';
import { OrthonormalBasis } from '../../../../../math/linear/orthonormal-basis.js';
import { chiSquaredQuantile } from '../../../../../math/probability/distributions.js';
import { dot, range } from '../../../../../math/vectors.js';
import {
  familyWiseCorrections,
  type InferenceSettings,
} from '../../../../../stats/corrections/settings.js';
import { type Contrast, termName } from '../../../../../stats/design/contrasts.js';
import type { Design } from '../../../../../stats/design/design.js';
import { checkEstimability } from '../../../../../stats/design/estimability.js';
import { partitionDesign } from '../../../../../stats/design/partition.js';
import type { ErrorsOption } from '../../../../../stats/errors/procedure.js';
import type { FAMILIES } from '../../../../../stats/families.js';
import { checkShuffleCount, type PlannedTest } from '../../../../../stats/glm/plan-tests.js';
import { Shuffler } from '../../../../../stats/resampling/shuffler.js';
import type { Layout } from '../estimating-equations/equations.js';
import type { WorkingCorrelation } from '../estimating-equations/working-correlation.js';
import type { Reporting } from './observed-scales.js';

export interface AdaptiveSettings extends InferenceSettings, Omit<Reporting, 'testedLength'> {
  family: keyof typeof FAMILIES;
  preset: 'thesis' | 'conservative';
  scales: number;
  radiusGrowth: number;
  similarityScale?: number;
  similarityCovariance?: 'previous' | 'first';
  similarity: 'estimates' | 'signed-rank';
  cutoff: number;
  residualsAt: Schedule['residualsAt'];
  coefficients: string | string[];
  stopping: boolean;
  stopAfter: number;
  stopLevel: number;
  pValues: 'resampled' | 'parametric';
  minObservations: number;
  errors: ErrorsOption;
}

export interface AdaptiveStudy {
  design: Design;
  contrasts: Contrast[];
  /** The design's rows, sorted by subject and visit; and the subject of each in that order. */
  order: number[];
  subjects: number[];
  responses: number;
  /** Absent for independent observations. */
  working?: WorkingCorrelation;
}

export interface AdaptiveTest extends PlannedTest {
  layout: Layout;
  testedLength: number;
  schedule: Schedule;
}

/** A stencil's size grows with the cube of this. */
const LARGEST_RADIUS = 8;
const MOST_PARAMETERS = 60;

/** The design's columns that are left at their estimates of scale 0. */
function unsmoothedColumns(
  design: Design,
  { name, weights }: Contrast,
  coefficients: string[],
): number[] {
  const names = design.terms.map((term) => termName(design, term));
  const stranger = coefficients.find((term) => !names.includes(term));
  if (stranger !== undefined)
    throw new InputError(
      `The model has no term ${quote(stranger)}. ${suggest(stranger, [...names, 'all', 'tested'])}`,
      'coefficients',
    );
  const columns = design.terms.flatMap((term, at) =>
    coefficients.includes(names[at]) ? [] : term.columns.map(({ index }) => index),
  );
  const tested = columns.find((column) => weights.some((row) => row[column] !== 0));
  if (tested === undefined) return columns;
  throw new InputError(
    `Contrast ${quote(name)} tests ${design.columns[tested].name}, which is not smoothed. Add its term, or set "coefficients" to tested.`,
    'coefficients',
  );
}

function scheduleFor(settings: AdaptiveSettings, subjects: number, compared: number): Schedule {
  const { scales, radiusGrowth, preset, cutoff, residualsAt, stopAfter } = settings;
  const radii = range(scales).map((scale) => radiusGrowth ** (scale + 1));
  if (radii.some((radius) => radius > LARGEST_RADIUS)) {
    throw new InputError(
      `${scales} scales reach a radius of ${radii.at(-1)!.toFixed(1)}, and the limit is ${LARGEST_RADIUS}. Lower "scales" or "radius-growth".`,
      'scales',
    );
  }
  const usesRanks = settings.similarity === 'signed-rank';
  const { similarityCovariance = preset === 'thesis' ? 'previous' : 'first' } = settings;
  const {
    similarityScale = preset === 'thesis'
      ? Math.log(subjects) * chiSquaredQuantile(0.95, usesRanks ? 1 : compared)
      : Math.sqrt(subjects),
  } = settings;
  const stopping =
    settings.stopping && stopAfter < scales
      ? { after: stopAfter, limit: chiSquaredQuantile(settings.stopLevel, compared) }
      : undefined;
  return {
    radii,
    similarityScale,
    cutoff,
    residualsAt,
    stopping,
    refreshesCovariance:
      similarityCovariance === 'previous' && (!usesRanks || stopping !== undefined),
  };
}

function planTest(
  { design, order, subjects, responses }: AdaptiveStudy,
  contrast: Contrast,
  settings: AdaptiveSettings,
): Omit<AdaptiveTest, 'pValues'> {
  const partition = partitionDesign(design, contrast);
  const chosen = [settings.coefficients].flat();
  const basis = new OrthonormalBasis();
  const add = (values: Float64Array): number =>
    basis.add(Float64Array.from(order, (row) => values[row]));
  if (!/^(all|tested)$/.test(chosen.join()))
    for (const column of unsmoothedColumns(design, contrast, chosen))
      add(design.columns[column].values);
  const unsmoothed = basis.rank;
  for (const { fixed } of partition.nuisance) add(fixed);
  const testedLength = partition.tested.map(({ fixed }) => add(fixed)).at(-1)!;
  const tested = partition.tested.length * responses;
  const compared =
    chosen.join() === 'tested' || settings.scales === 0
      ? tested
      : (basis.rank - unsmoothed) * responses;
  const layout = {
    basis: basis.vectors.slice(0, basis.rank),
    responses,
    subjects,
    tested,
    compared,
  };

  const subjectCount = subjects.at(-1)! + 1;
  const parameters = basis.rank * responses;
  if (parameters > MOST_PARAMETERS || subjectCount < Math.max(compared, basis.rank) + 2) {
    throw new InputError(
      `The model has ${counted(parameters, 'parameter')} for ${counted(subjectCount, 'subject')}. Its sandwich covariance needs two more subjects than parameters, and takes at most ${MOST_PARAMETERS}. Use fewer terms.`,
    );
  }
  const alone = order.findIndex(
    (_, row) => layout.basis.reduce((sum, column) => sum + column[row] ** 2, 0) > 1 - 1e-8,
  );
  if (alone >= 0)
    throw new InputError(
      `Observation ${order[alone] + 1} is fitted exactly, as the only one of some level, so its variance is unknown. Merge that level, or leave the row out.`,
    );
  return {
    contrast,
    partition,
    layout,
    testedLength,
    schedule: scheduleFor(settings, subjectCount, compared),
  };
}

export function planAdaptiveTests(
  study: AdaptiveStudy,
  settings: AdaptiveSettings,
  seed: number,
  warn: Warn,
): AdaptiveTest[] {
  const { design, contrasts, subjects } = study;
  checkEstimability(design, contrasts, warn);
  if (settings.family !== 'gaussian' && study.responses > 1)
    throw new InputError(
      'Several images a subject need the linear family. Leave out "family".',
      'family',
    );
  const isResampled = settings.pValues === 'resampled' && settings.resamples > 0;
  if (!isResampled && settings.scales > 0) {
    warn(
      'The uncorrected and FDR p-values are nominal: they ignore that the weights were chosen from the data, and can be far too small. Do not publish them; use resampled ones.',
    );
  }
  return contrasts.map((contrast) => {
    const test: AdaptiveTest = {
      ...planTest(study, contrast, settings),
      pValues: isResampled ? 'resampled' : 'parametric',
    };
    if (!isResampled && familyWiseCorrections(settings).length === 0) return test;
    const { basis, tested } = test.layout;
    const ones = basis[0].map(() => 1);
    if (
      settings.similarity === 'signed-rank' &&
      settings.scales > 0 &&
      basis.slice(-tested).some((column) => dot(column, ones) ** 2 > 1e-8 * ones.length)
    ) {
      throw new InputError(
        `Contrast ${quote(contrast.name)} tests the mean level, by which signed ranks choose neighbours, so it cannot be resampled. Use "similarity: estimates".`,
        'similarity',
      );
    }
    const blocks =
      subjects.at(-1)! + 1 < subjects.length
        ? ({ labels: subjects, mode: 'whole' } as const)
        : undefined;
    const shuffler = new Shuffler({ kind: 'flip', blocks }, subjects, settings.resamples, seed);
    checkShuffleCount(contrast, shuffler, settings, warn);
    return { ...test, shuffler };
  });
}
