import { fitArrays } from '../../../analysis/fit-arrays.js';
import {
  type WholeArrays,
  type WholeFit,
  wholeFromArrays,
} from '../../../analysis/whole/arrays.js';
import { wholeFromFiles } from '../../../analysis/whole/files.js';
import {
  WHOLE_FILE_OPTIONS,
  type WholeAnalysis,
  wholeSource,
} from '../../../analysis/whole/source.js';
import { applyModel } from './apply.js';
import { predictionMethod } from './method.js';
import type { PredictionOptions } from './options.js';
import { parseModel, readModel } from './saved-model.js';

/** On arrays, the result's `model` is plain data, for `predictScalarOnImage`. */
export const analysis: WholeAnalysis<PredictionOptions & { model?: string }, WholeArrays, 'model'> =
  {
    ...wholeSource(predictionMethod),
    fileOptions: [...WHOLE_FILE_OPTIONS, 'model'],
    async fromFiles(options, context) {
      if (options.model === undefined)
        return wholeFromFiles(options, predictionMethod(options), context);
      const model = await readModel(context.input(options.model));
      const profiles = model.stretches && {
        tracts: [...new Set(model.stretches.map(({ tract }) => tract))],
        metrics: [...new Set(model.stretches.map(({ metric }) => metric))],
      };
      const applied = { ...options, ...profiles, formula: undefined, mask: undefined };
      return wholeFromFiles(applied, applyModel(model), context);
    },
  };

export async function predictScalarOnImage(model: unknown, arrays: WholeArrays): Promise<WholeFit> {
  const method = applyModel(parseModel(model, '"model"'));
  return fitArrays({ device: 'cpu', seed: 1 }, (context) =>
    wholeFromArrays({ ...arrays, mask: undefined }, {}, method, context),
  );
}
