import { InputError, type Warn } from '../../../common/errors.js';
import type { Estimator } from '../../../stats/functional/estimator.js';
import { DEFAULT_KNOTS } from './covariance-weighted.js';
import { gmmSettings } from './gmm.js';
import { covarianceWeighted } from './model/covariance-weighted/covariance-weighted.js';
import { gmmEstimator } from './model/gmm/tracts.js';
import { localLinear } from './model/local-linear.js';
import type { VaryingModelOptions } from './options.js';

/** The options that only some estimators take. */
const TAKEN_BY: Partial<Record<keyof VaryingModelOptions, VaryingModelOptions['estimator'][]>> = {
  biasCorrection: ['local-linear'],
  individualBandwidth: ['local-linear', 'gmm'],
  momentWeight: ['gmm'],
  knots: ['covariance-weighted'],
  solution: ['covariance-weighted'],
  pilotBandwidth: ['covariance-weighted'],
};

export function refuseOthersOptions(options: VaryingModelOptions): void {
  for (const [option, takers] of Object.entries(TAKEN_BY))
    if (options[option as keyof VaryingModelOptions] && !takers.includes(options.estimator))
      throw new InputError(
        `The ${options.estimator} estimator does not take this option. Leave it out, or use "estimator: ${takers[0]}".`,
        option,
      );
  if (options.errors === 'robust' && options.estimator !== 'local-linear')
    throw new InputError(
      `The ${options.estimator} estimator has no robust procedure. Leave "errors" out, or use "estimator: local-linear" on profiles.`,
      'errors',
    );
}

export function chooseEstimator(options: VaryingModelOptions, warn: Warn): Estimator {
  refuseOthersOptions(options);
  const { estimator, knots = DEFAULT_KNOTS, solution = 'fixed-point' } = options;
  if (estimator === 'local-linear') return localLinear(options);
  if (estimator === 'gmm') return gmmEstimator({ ...options, ...gmmSettings(options, warn) });
  return covarianceWeighted({ ...options, knots, solution });
}
