import { InputError } from '../../common/errors.js';
import type { Estimator } from '../../models/tract/varying/estimator.js';
import { localLinear } from '../../models/tract/varying/local-linear.js';
import type { VaryingModelOptions } from './options.js';

export function chooseEstimator(options: VaryingModelOptions): Estimator {
  if (options.estimator === 'local-linear') return localLinear(options);
  throw new InputError('This estimator is not built yet.', 'estimator');
}
