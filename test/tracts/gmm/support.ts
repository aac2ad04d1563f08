import { fitVaryingCoefficient } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { evenPositions, range } from '../../../src/math/vectors.js';
import { smoothCurve } from '../../../validation/simulator/tracts/tracts.js';

export const WEIGHTS = ['model', 'pointwise', 'spectral'];
export const QUIET = { threads: 1, device: 'cpu' };

/** Patients' SD is twice that of controls, and it grows with age. `effect` is theirs, by position. */
export function study(count, size, seed, effect: (position) => number = () => 0) {
  const random = new Random(seed);
  const positions = evenPositions(size);
  const patient = range(count).map((scan) => scan % 2);
  const age = range(count).map(() => random.normal());
  const spreads = age.map((own, scan) => 2 ** patient[scan] * Math.exp(0.5 * own));
  const rows = spreads.map((spread, scan) =>
    smoothCurve(positions, random).map(
      (own, at) =>
        3 * Math.sin(3 * positions[at]) +
        patient[scan] * effect(positions[at]) +
        spread * (own + 0.5 * random.normal()),
    ),
  );
  const design = age.map((own, scan) => [1, patient[scan], own]);
  return { rows, covariates: { patient, age }, design, spreads, random };
}

export const MODEL = { formula: '~ patient + age', contrasts: { patient: 'patient' }, ...QUIET };

export const fitTract = ({ rows, covariates, positions = undefined }, options = {}) =>
  fitVaryingCoefficient({ tracts: { tract: { positions, metrics: { fa: rows } } }, covariates }, {
    ...MODEL,
    estimator: 'gmm',
    resamples: 0,
    ...options,
  } as never);

export const column = (rows, name) => rows.map((row) => row[name]);
