import { InputError, type Warn } from '../../common/errors.js';
import { gmmEstimator } from '../../models/tract/gmm/tracts.js';
import type { Estimator } from '../../models/tract/varying/estimator.js';
import { localLinear } from '../../models/tract/varying/local-linear.js';
import { gmmSettings } from './gmm.js';
import type { VaryingModelOptions } from './options.js';

export function chooseEstimator(options: VaryingModelOptions, warn: Warn): Estimator {
  if (options.estimator === 'gmm')
    return gmmEstimator({ ...options, ...gmmSettings(options, warn) });
  if (options.momentWeight !== undefined)
    throw new InputError(
      'Only the gmm estimator has moment conditions. Use "estimator: gmm", or leave this option out.',
      'momentWeight',
    );
  if (options.estimator === 'local-linear') return localLinear(options);
  throw new InputError('This estimator is not built yet.', 'estimator');
}
