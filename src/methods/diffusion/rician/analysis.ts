import { InputError } from '../../../common/errors.js';
import { type ModelChoice, omittedMaps } from '../shared/scan-analysis.js';
import { scanSource } from '../shared/source.js';
import type { RicianModelOptions } from './options.js';

function chooseRicianModel(options: RicianModelOptions): ModelChoice {
  const {
    link,
    noise,
    compartments,
    positiveDefinite = compartments > 1,
    diagnostics = [],
  } = options;
  if (compartments > 1 && link !== 'adc' && link !== 'tensor') {
    throw new InputError(
      `Only adc and tensor have compartments, not ${link}. Leave out "compartments".`,
      'compartments',
    );
  }
  if (link === 'background' && (noise !== 'rician' || diagnostics.length > 0)) {
    throw new InputError(
      'The background link is Rician noise with no signal to diagnose. Leave out "noise" and "diagnostics".',
      'link',
    );
  }
  return {
    ...options,
    method: noise,
    standardErrors: true,
    positiveDefinite,
    diagnostics,
    omitted: omittedMaps(),
    autoMask: options.autoMask && link !== 'background',
  };
}

export const analysis = scanSource(chooseRicianModel);
