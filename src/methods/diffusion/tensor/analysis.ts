import { type ModelChoice, omittedMaps } from '../shared/scan-analysis.js';
import { scanSource } from '../shared/source.js';
import type { TensorModelOptions } from './options.js';

function chooseTensorModel(options: TensorModelOptions): ModelChoice {
  const { method, maps, diagnostics = [] } = options;
  return {
    ...options,
    link: 'tensor',
    compartments: 1,
    method: method === 'nlls' ? 'normal' : method,
    omitted: omittedMaps(maps),
    diagnostics,
  };
}

export const analysis = scanSource(chooseTensorModel);
