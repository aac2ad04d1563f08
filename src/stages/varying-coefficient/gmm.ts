// The options of `estimator: gmm`. The command loads this file at its start, so keep it light.
export const gmmOptions = {};
