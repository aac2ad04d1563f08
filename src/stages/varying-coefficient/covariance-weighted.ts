// The options of `estimator: covariance-weighted`. The command loads this file at its start, so keep it light.
export const covarianceWeightedOptions = {};
