// The varying-coefficient model of images, from files and from arrays.
import * as z from 'zod';
import {
  arrayOptions,
  type FieldArrays,
  type FieldFit,
  fitField,
} from '../../../analysis/field/in-memory.js';
import { type FieldMethod, shuffleCount } from '../../../analysis/field/method.js';
import { planField } from '../../../analysis/field/plan.js';
import type { DesignOptions } from '../../../analysis/options/design.js';
import { inferenceOptions } from '../../../analysis/options/inference.js';
import { fieldOptions } from '../../../analysis/options/observations.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import type { TractInputOptions } from '../../../analysis/options/profiles.js';
import type { Plan, PlanContext } from '../../../analysis/stage.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, grouped, quote } from '../../../common/wording.js';
import { inMemory } from '../../../domain/any-rows.js';
import { VoxelDomain } from '../../../domain/voxel-domain.js';
import { writeTable } from '../../../io/table.js';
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
import { type VaryingModelOptions, varyingModelOptions } from './options.js';

const modelSchema = z.object({ ...varyingModelOptions, zeros: fieldOptions.zeros }).pick({
  subject: true,
  bandwidth: true,
  momentWeight: true,
  zeros: true,
  minObservations: true,
  correction: true,
  resamples: true,
  pValues: true,
  alpha: true,
  fdrMethod: true,
  acrossContrasts: true,
});
const arraySchema = modelSchema.extend(arrayOptions);

type ModelOptions = Omit<z.output<typeof modelSchema>, 'correction'> & InferenceSettings;
type StageOptions = VaryingModelOptions &
  GmmImageOptions &
  DesignOptions &
  Omit<TractInputOptions, 'profiles'> & { profiles?: unknown };
export type FitVaryingImagesOptions = z.input<typeof arraySchema>;
export type VaryingImagesFit = FieldFit & GmmResult;

/** The tests are two-sided, and of single voxels. The rest of glm's inference keeps its defaults. */
const FIXED_INFERENCE = z.object(inferenceOptions).parse({});
/** Resamples × subjects. The flips then take 0.8 GB, here and on the device. */
const MOST_FLIPS = 2e8;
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

/** What a run finds besides the maps. */
interface ScanVariances {
  ids: (string | undefined)[];
  variances: Float64Array;
}

function imageMethod(options: ModelOptions, keep: (found: ScanVariances) => void): FieldMethod {
  return {
    plan: (study, sample, _responses, seed, warn) => {
      const settings = { ...options, ...gmmSettings(options, warn) };
      const { design, tests } = planImageTests(study, options, seed, warn);
      const columns = design.basis.length;
      const tested = Math.max(...tests.map(({ rows }) => rows.length));
      const blending =
        settings.momentWeight === 'model' ? 0 : 16 * columns ** 2 + 8 * design.units.length;
      return {
        tests: tests.map((test) => ({ ...test, statistic: test.contrast.kind, maps: [] })),
        maps: [],
        isShareable: true,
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
        run: async ({ domain, rows }, _others, context) => {
          if (!(domain instanceof VoxelDomain)) throw new InputError(NO_SURFACE);
          const result = await runGmm(
            { domain, rows: inMemory(rows) },
            design,
            tests,
            settings,
            context,
          );
          keep({ ids: sample.pick(sample.ids), variances: result.variances });
          return result;
        },
      };
    },
  };
}

export async function planImages(given: StageOptions, context: PlanContext): Promise<Plan> {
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
  refuseOthersOptions(given);
  const ofProfiles = [
    'tracts',
    'metrics',
    'profileColumns',
    'individualBandwidth',
    'individualCurves',
  ] as const;
  const stray =
    ofProfiles.find((option) => given[option]) ?? (given.layout === 'auto' ? undefined : 'layout');
  if (stray)
    throw new InputError(
      'This option is for tract profiles, and "images" is given. Leave one of them out.',
      stray,
    );
  let found: ScanVariances;
  const plan = await planField(
    { ...FIXED_INFERENCE, ...given, oneMinusP: false },
    (options) => imageMethod(options, (fitted) => (found = fitted)),
    context,
  ).catch((error: unknown) => {
    // The shared reader asks for a mesh, which this stage cannot take.
    if (error instanceof InputError)
      error.message = error.message.replace('Give their mesh as "surface".', NO_SURFACE);
    throw error;
  });
  return {
    ...plan,
    // The summary lists only the options that this stage has.
    options: given,
    outputs: { ...plan.outputs, variances: 'variances.csv' },
    run: async (runContext) => {
      const outcome = await plan.run(runContext);
      const rows = found.ids.map((id, scan) => [id, found.variances[scan]]);
      await writeTable(runContext.output('variances'), ['id', 'variance'], rows);
      return outcome;
    },
  };
}

/** Smooth coefficient maps by the method of moments. `subject` names one of the covariates. */
export async function fitVaryingImages(
  arrays: Omit<FieldArrays, 'surface'>,
  given: FitVaryingImagesOptions = {},
): Promise<VaryingImagesFit> {
  const options = { ...FIXED_INFERENCE, ...parseOptions(arraySchema, given, 'key') };
  let found: ScanVariances;
  const fit = await fitField(arrays, {}, undefined, options, (settled) =>
    imageMethod(settled, (fitted) => (found = fitted)),
  );
  return { ...fit, variances: found!.variances };
}
