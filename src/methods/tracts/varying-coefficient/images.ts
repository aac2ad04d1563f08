// The varying-coefficient model of images, from files and from arrays.
import * as z from 'zod';
import {
  type FieldArrays,
  fieldFromArrays,
  type FieldResult,
} from '../../../analysis/field/arrays.js';
import { fieldFromFiles } from '../../../analysis/field/files.js';
import type { TestedField } from '../../../analysis/field/method.js';
import {
  type FieldPlan,
  type FieldStudy,
  resampledPieces,
  shuffleCount,
} from '../../../analysis/field/method.js';
import { FIELD_FILE_OPTIONS } from '../../../analysis/field/source.js';
import { designForms } from '../../../analysis/inputs/columns.js';
import { type Method } from '../../../analysis/method.js';
import type { DesignOptions } from '../../../analysis/options/design.js';
import { inferenceOptions } from '../../../analysis/options/inference.js';
import type { TractInputOptions } from '../../../analysis/options/profiles.js';
import type { PlanContext } from '../../../analysis/plan.js';
import type { ArrayContext, ArrayStudy, FileStudy } from '../../../analysis/source.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, grouped, quote } from '../../../common/wording.js';
import { inMemory } from '../../../domain/any-rows.js';
import { VoxelDomain } from '../../../domain/voxel-domain.js';
import { range } from '../../../math/vectors.js';
import type { InferenceSettings } from '../../../stats/corrections/settings.js';
import { checkEstimability } from '../../../stats/design/estimability.js';
import { partitionDesign } from '../../../stats/design/partition.js';
import { allowForFit } from '../../../stats/functional/small-samples.js';
import { TractDesign } from '../../../stats/functional/tract-design.js';
import { checkShuffleCount } from '../../../stats/glm/plan-tests.js';
import type { GlmStudy } from '../../../stats/glm/study.js';
import { Shuffler } from '../../../stats/resampling/shuffler.js';
import { refuseOthersOptions } from './estimators.js';
import { type GmmImageOptions, gmmSettings } from './gmm.js';
import { type GmmResult, type ImageDesign, type ImageTest, runGmm } from './model/gmm/images.js';
import { type VaryingModelOptions } from './options.js';

type ModelOptions = Omit<VaryingModelOptions, 'correction'> & InferenceSettings;
export type StageOptions = VaryingModelOptions &
  GmmImageOptions &
  DesignOptions &
  Omit<TractInputOptions, 'profiles'> &
  Partial<Pick<TractInputOptions, 'profiles'>>;
type VaryingImages = FieldResult & GmmResult;
export type VaryingImagesFit = VaryingImages & { warnings: string[] };

/** The tests are two-sided, and of single voxels. The rest of glm's inference keeps its defaults. */
const FIXED_INFERENCE = z.object(inferenceOptions).parse({});
/** Resamples × subjects. The flips then take 0.8 GB, here and on the device. */
const MOST_FLIPS = 2e8;
/** The stage's options that have no meaning for images. */
const OF_CURVES = [
  'estimator',
  'individualBandwidth',
  'biasCorrection',
  'knots',
  'solution',
  'pilotBandwidth',
  'joint',
  'components',
  'individualCurves',
  'errors',
] as const;
const NO_SURFACE = 'This model smooths on a grid, so it takes no surface. Use marm for that.';

function planImageTests(
  study: GlmStudy,
  options: ModelOptions,
  seed: number,
  warn: Warn,
): { design: ImageDesign; tests: ImageTest[] } {
  const { resamples, subject, correction, minObservations } = options;
  checkEstimability(study.design, study.contrasts, warn);
  if (subject !== undefined && !study.blocks)
    throw new InputError(
      `Every scan has the same ${quote(subject)}, so there is nothing to resample. Name another column.`,
      'subject',
    );
  const everyone = Int32Array.from(range(study.design.rowCount));
  const whole = new TractDesign(study.design, everyone);
  const units = Int32Array.from(study.blocks ?? everyone);
  const unitCount = new Set(units).size;
  if (resamples * unitCount > MOST_FLIPS)
    throw new InputError(
      `${counted(resamples, 'resample')} of ${counted(unitCount, 'subject')} pass the limit of ${grouped(MOST_FLIPS)} draws. Ask for fewer.`,
      'resamples',
    );
  const design = {
    basis: whole.basis,
    covariates: whole.covariates,
    units,
    unitCount,
    minObservations,
  };
  const pValues = resamples > 0 ? options.pValues : 'parametric';
  const shuffler =
    pValues === 'resampled' || correction.includes('fwe')
      ? new Shuffler({ kind: 'flip' }, range(unitCount), resamples, seed)
      : undefined;
  const tests = study.contrasts.map((contrast): ImageTest => {
    const rows = whole.rowsFor(contrast.weights);
    if (!rows?.every((row) => allowForFit(whole.scanWeights(row), whole.basis, design).df > 0))
      throw new InputError(
        `Contrast ${quote(contrast.name)} rests on one subject, whose variance is unknown. Merge that subject's group with another, or test something else.`,
      );
    if (shuffler) checkShuffleCount(contrast, shuffler, options, warn);
    return {
      contrast,
      rows,
      shuffler,
      pValues,
      partition: partitionDesign(study.design, contrast),
    };
  });
  return { design, tests };
}

function imageMethod(options: ModelOptions): Method<FieldStudy, FieldPlan> {
  return {
    relatedRows: 'subject',
    plan: (study, warn) => {
      const { sample, seed } = study;
      const settings = { ...options, ...gmmSettings(options, warn) };
      const { design, tests } = planImageTests(study, options, seed, warn);
      const columns = design.basis.length;
      const tested = Math.max(...tests.map(({ rows }) => rows.length));
      const blending =
        settings.momentWeight === 'model' ? 0 : 16 * columns ** 2 + 8 * design.units.length;
      return {
        tests: tests.map((test) => ({ ...test, statistic: test.contrast.kind, maps: [] })),
        maps: [],
        tables: ['variances'],
        pieces: resampledPieces(tests),
        // The units' terms in the estimate and in each tested row, the folds' coefficients, and the smoother.
        memory: ({ size }) => ({
          state: size * (48 * columns + blending + 600),
          data: size * 4 * design.unitCount * (1 + tested),
          thread: 0,
        }),
        workPerLocation: {
          serialSeconds: (tests.length + 2) * (1e-5 + 3e-7 * design.units.length),
          parallelSeconds: shuffleCount(tests) * 1e-10 * tested * design.unitCount,
        },
        model:
          "Smooth coefficient maps were estimated by the local linear generalised method of moments, which allows for each scan's variance (Guha Niyogi, Zhong and Zhou). Tests flipped the signs of subjects' scores.",
        run: async (context, { field: { domain, rows } }) => {
          if (!domain.grid) throw new InputError(NO_SURFACE);
          const result = await runGmm(
            { domain: new VoxelDomain(domain.grid, domain.places), rows: inMemory(rows) },
            design,
            tests,
            settings,
            context,
          );
          const variances = sample
            .pick(sample.ids)
            .map((id, scan) => ({ id, variance: result.variances[scan] }));
          return { ...result, tables: { variances } };
        },
      };
    },
  };
}

export async function imagesFromFiles(
  given: StageOptions,
  context: PlanContext,
): Promise<FileStudy> {
  if (given.images === undefined)
    throw new InputError(
      'There is nothing to analyse. Give "profiles", or with "estimator: gmm", "images".',
    );
  if (given.profiles !== undefined)
    throw new InputError(
      'Both "profiles" and "images" are given. Leave one of them out.',
      'images',
    );
  if (given.estimator !== 'gmm')
    throw new InputError(
      `The ${given.estimator} estimator takes only profiles. For images, use "estimator: gmm".`,
      'estimator',
    );
  checkImageOptions(given);
  const options = { ...FIXED_INFERENCE, ...given, oneMinusP: false };
  const study = await fieldFromFiles(options, imageMethod, context).catch((error: unknown) => {
    // The shared reader asks for a mesh, which this stage cannot take.
    if (error instanceof InputError)
      error.message = error.message.replace('Give their mesh as "surface".', NO_SURFACE);
    throw error;
  });
  // The summary lists only the options that this stage has.
  return { ...study, options: given };
}

function checkImageOptions(given: StageOptions): void {
  refuseOthersOptions(given);
  const ofProfiles = [
    'tracts',
    'metrics',
    'profileColumns',
    'individualBandwidth',
    'individualCurves',
  ] as const;
  const stray =
    ofProfiles.find((option) => given[option]) ??
    ((given.layout ?? 'auto') === 'auto' ? undefined : 'layout');
  if (stray)
    throw new InputError(
      'This option is for tract profiles, and "images" is given. Leave one of them out.',
      stray,
    );
}

/** Smooth coefficient maps by the method of moments. `subject` names one of the covariates. */
export const imagesAnalysis = {
  fileOptions: [...FIELD_FILE_OPTIONS, ...OF_CURVES],
  arrayForms: { design: designForms.design },
  fromArrays(
    arrays: Omit<FieldArrays, 'surface'>,
    given: Omit<StageOptions, keyof typeof designForms>,
    context: ArrayContext,
  ): ArrayStudy<VaryingImages> {
    const options = { ...FIXED_INFERENCE, ...given };
    const study = fieldFromArrays({ arrays, further: {} }, options, imageMethod, context);
    return {
      ...study,
      present: (result: TestedField & GmmResult) => ({
        ...study.present(result),
        variances: result.variances,
      }),
    };
  },
};
