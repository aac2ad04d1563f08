// Maximum likelihood for the agreement of two readings, with intervals by the delta method.
import { multiplyVector, transpose } from '../../../../math/matrices.js';
import { inverseOf, minimiseNewton, jacobian } from '../../../../math/optimise/minimise.js';
import { zFromLogUpper } from '../../../../math/probability/distributions.js';
import { dot, sum } from '../../../../math/vectors.js';
import { AgreementModel, logistic, PARAMETERS, type Patient, type Reading } from './mixture.js';

/** Without convergence, all but the first are NaN. */
export type Estimate = Record<'estimate' | 'se' | 'lower' | 'upper', number>;

export interface Agreement {
  converged: boolean;
  logLikelihood: number;
  parameters: Estimate[];
  /** At each time. */
  positive: Estimate[];
  negative: Estimate[];
  areas: Record<'positive' | 'negative', Estimate>;
}

/** Past this on its own scale, a parameter is running off to an edge. */
const LARGEST_ERROR = 20;

export function isTied({ central, local }: Patient): boolean {
  return central.isEvent && local.isEvent && central.time === local.time;
}

/** Those who show that their two times differ. */
export function isApart(patient: Patient): boolean {
  const { central, local } = patient;
  return (
    !isTied(patient) &&
    ((central.isEvent && central.time <= local.time) ||
      (local.isEvent && local.time <= central.time))
  );
}

function start(patients: readonly Patient[]): Float64Array {
  const [tied, apart] = [isTied, isApart].map((test) => patients.filter(test));
  const logRate = (readings: Reading[]): number =>
    Math.log(
      (readings.filter(({ isEvent }) => isEvent).length + 0.5) /
        sum(readings.map(({ time }) => time)),
    );
  const [both, central, local] = [
    tied.map((patient) => patient.local),
    apart.map((patient) => patient.central),
    apart.map((patient) => patient.local),
  ].map(logRate);
  return Float64Array.of(Math.log(tied.length / apart.length), both, 0, central, 0, local, 0, 0.3);
}

/** There must be tied patients, and ones whose times differ. */
export function fitAgreement(
  patients: readonly Patient[],
  times: readonly number[],
  horizon: number,
  alpha: number,
): Agreement {
  const {
    point,
    value,
    hessian,
    converged: isLevel,
  } = minimiseNewton((trial) => {
    const model = new AgreementModel(trial);
    return -patients.reduce((total, patient) => total + model.logLikelihood(patient), 0);
  }, start(patients));
  const inverse = inverseOf(hessian);
  const converged =
    isLevel && inverse !== undefined && inverse.every((row, at) => row[at] < LARGEST_ERROR ** 2);
  const reach = zFromLogUpper(Math.log(alpha / 2));
  const estimates = (
    valuesAt: (parameters: Float64Array) => ArrayLike<number>,
    natural: (at: number) => (value: number) => number,
  ): Estimate[] => {
    const slopes = transpose(jacobian(valuesAt, point));
    return Array.from(valuesAt(point), (estimate, at) => {
      const error = converged
        ? Math.sqrt(dot(slopes[at], multiplyVector(inverse, slopes[at])))
        : NaN;
      const back = natural(at);
      return {
        estimate: back(estimate),
        se: (error * (back(estimate + 1e-5) - back(estimate - 1e-5))) / 2e-5,
        lower: back(estimate - reach * error),
        upper: back(estimate + reach * error),
      };
    });
  };
  const chances = (of: (model: AgreementModel) => number[]): Estimate[] =>
    estimates(
      (parameters) =>
        of(new AgreementModel(parameters)).map((chance) =>
          Math.log(chance / (1 - Math.min(chance, 1 - 1e-16))),
        ),
      () => logistic,
    );
  const [positive, negative] = chances((model) => model.areas(horizon));
  return {
    converged,
    logLikelihood: -value,
    areas: { positive, negative },
    parameters: estimates(
      (parameters) => parameters,
      (at) => PARAMETERS[at][1],
    ),
    positive: chances((model) => times.map((time) => model.positive(time))),
    negative: chances((model) => times.map((time) => model.negative(time))),
  };
}
