import { type FieldArrays, type Images, responseSets } from '../../../analysis/field/arrays.js';
import { fieldSource } from '../../../analysis/field/source.js';
import { inferenceOptions } from '../../../analysis/options/inference.js';
import type { PlanContext } from '../../../analysis/plan.js';
import type { ArrayContext, FileStudy } from '../../../analysis/source.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { InputError } from '../../../common/errors.js';
import type { IntrinsicStageOptions } from '../shared/options.js';
import { singleMethod } from '../shared/single.js';
import { intrinsicFieldMethod } from './on-fields.js';

type PartArrays = Omit<FieldArrays, 'images'> & { parts: Record<string, Images> };

const onSpecimens = specimenSource('landmarks', singleMethod);
const onFields = fieldSource(intrinsicFieldMethod, (arrays: PartArrays) =>
  responseSets(arrays, arrays.parts),
);
/** Its tests are joint, and a 0 is one number of a value. */
const FIXED = { tail: 'both', zeros: 'data' } as const;

function fromFiles(given: IntrinsicStageOptions, context: PlanContext): Promise<FileStudy> {
  const sources = (['images', 'profiles', 'landmarks', 'response'] as const).filter(
    (option) => given[option] !== undefined,
  );
  if (sources.length !== 1)
    throw new InputError(
      'Give one of "images", "profiles", "landmarks" and "response".',
      sources[1],
    );
  if (given.template !== undefined && given.landmarks === undefined)
    throw new InputError('"template" is for landmarks. Leave it out.', 'template');
  if (given.images === undefined && given.profiles === undefined)
    return onSpecimens.fromFiles(given, context);
  return onFields.fromFiles({ ...given, ...FIXED }, context);
}

/** On arrays, one shape or response a row. */
export const analysis = {
  fileOptions: [...onSpecimens.fileOptions, ...onFields.fileOptions],
  // Programs may pass it, though it changes nothing.
  arrayForms: { tail: inferenceOptions.tail },
  fromFiles,
  fromArrays: onSpecimens.fromArrays,
};

/** The same at every location. `parts` has the images of each number of a value, by name. */
export const mapsAnalysis = {
  fileOptions: [...analysis.fileOptions, 'response' as const],
  arrayForms: analysis.arrayForms,
  fromArrays: (arrays: PartArrays, given: IntrinsicStageOptions, context: ArrayContext) =>
    onFields.fromArrays(arrays, { ...given, ...FIXED }, context),
};
