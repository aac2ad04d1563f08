import * as z from 'zod';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  fitWhole,
  type WholeArrays,
  wholeArrayOptions,
  type WholeFit,
} from '../../../analysis/whole/in-memory.js';
import { applyModel } from './apply.js';
import { predictionMethod } from './method.js';
import { predictionOptions } from './options.js';
import { parseModel } from './saved-model.js';

const schema = z.object({ ...wholeArrayOptions, ...predictionOptions });

export type FitScalarOnImageOptions = z.input<typeof schema>;

/** `outcome` and `subject` name covariates. The result's `model` is plain data, for `predictScalarOnImage`. */
export async function fitScalarOnImage(
  arrays: WholeArrays,
  given: FitScalarOnImageOptions,
): Promise<WholeFit> {
  const options = parseOptions(schema, given, 'key');
  return fitWhole(arrays, options, predictionMethod(options));
}

export async function predictScalarOnImage(model: unknown, arrays: WholeArrays): Promise<WholeFit> {
  return fitWhole(
    { ...arrays, mask: undefined },
    { device: 'cpu', seed: 1 },
    applyModel(parseModel(model, '"model"')),
  );
}
