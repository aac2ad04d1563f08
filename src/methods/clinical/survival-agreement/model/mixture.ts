// Two readings of one event's time are equal and Weibull, or else Weibull with a Gaussian copula.
import { upperBivariateNormal } from '../../../../math/probability/bivariate-normal.js';
import { logUpperNormal, zFromLogUpper } from '../../../../math/probability/distributions.js';
import { gaussLegendre } from '../../../../math/quadrature.js';

export interface Reading {
  time: number;
  /** False if it was censored. */
  isEvent: boolean;
}

export interface Patient {
  central: Reading;
  local: Reading;
}

export const logistic = (value: number): number => 1 / (1 + Math.exp(-value));

/** Each with what leads to it from the scale on which it is fitted. */
export const PARAMETERS: [name: string, natural: (value: number) => number][] = [
  ['tied share', logistic],
  ...['tied', 'central', 'local'].flatMap((part) =>
    ['rate', 'shape'].map((parameter): (typeof PARAMETERS)[number] => [
      `${part} ${parameter}`,
      Math.exp,
    ]),
  ),
  ['correlation', Math.tanh],
];

const RULE = gaussLegendre(48);

class Weibull {
  constructor(
    private readonly rate: number,
    private readonly shape: number,
  ) {}

  hazardTo(time: number): number {
    return (this.rate * time) ** this.shape;
  }

  timeOf(hazard: number): number {
    return hazard ** (1 / this.shape) / this.rate;
  }

  logDensity(time: number): number {
    const hazard = this.hazardTo(time);
    return Math.log((this.shape * hazard) / time) - hazard;
  }

  score(time: number): number {
    return zFromLogUpper(-this.hazardTo(time));
  }
}

function logSum(first: number, second: number): number {
  return Math.max(first, second) + Math.log1p(Math.exp(-Math.abs(first - second)) || 0);
}

export class AgreementModel {
  private readonly share: number;
  private readonly correlation: number;
  private readonly tied: Weibull;
  private readonly central: Weibull;
  private readonly local: Weibull;
  private readonly bothLater: (first: number, second: number) => number;

  /** @param fitted In the order of PARAMETERS. */
  constructor(fitted: Float64Array) {
    const natural = PARAMETERS.map(([, transform], at) => transform(fitted[at]));
    [this.share, this.correlation] = [natural[0], natural[7]];
    [this.tied, this.central, this.local] = [1, 3, 5].map(
      (at) => new Weibull(natural[at], natural[at + 1]),
    );
    this.bothLater = upperBivariateNormal(this.correlation);
  }

  logLikelihood(patient: Patient): number {
    return logSum(
      Math.log(this.share) + this.ifTied(patient),
      Math.log1p(-this.share) + this.ifApart(patient),
    );
  }

  /** The chance that the central reading finds the event at `time`, if the local one does. */
  positive(time: number): number {
    return logistic(
      Math.log(this.share / (1 - this.share)) +
        this.tied.logDensity(time) -
        this.local.logDensity(time),
    );
  }

  /** The chance that the central reading finds no event by `time`, if the local one finds none. */
  negative(time: number): number {
    const tied = (this.share / (1 - this.share)) * Math.exp(-this.tied.hazardTo(time));
    return (
      (tied + this.bothLater(this.central.score(time), this.local.score(time))) /
      (tied + Math.exp(-this.local.hazardTo(time)))
    );
  }

  /** The mean of each over the local events up to `horizon`. */
  areas(horizon: number): [positive: number, negative: number] {
    const parts = [this.tied, this.local].map((law, at) => {
      const reached = -Math.expm1(-law.hazardTo(horizon));
      // Over the law's own quantiles, since its density may be infinite at 0.
      const mean = RULE.nodes.reduce(
        (sum, node, nodeIndex) =>
          sum + RULE.weights[nodeIndex] * this.negative(law.timeOf(-Math.log1p(-node * reached))),
        0,
      );
      return { weight: (at ? 1 - this.share : this.share) * reached, mean };
    });
    const share = parts[0].weight / (parts[0].weight + parts[1].weight);
    return [share, share * parts[0].mean + (1 - share) * parts[1].mean];
  }

  private ifTied({ central, local }: Patient): number {
    if (!central.isEvent && !local.isEvent)
      return -this.tied.hazardTo(Math.max(central.time, local.time));
    const [seen, other] = central.isEvent ? [central, local] : [local, central];
    // A reading that is censored at the other's very event has disagreed with it.
    return (other.isEvent ? other.time === seen.time : other.time < seen.time)
      ? this.tied.logDensity(seen.time)
      : -Infinity;
  }

  private ifApart({ central, local }: Patient): number {
    const { correlation } = this;
    const first = this.central.score(central.time);
    const second = this.local.score(local.time);
    const spread = Math.sqrt(1 - correlation ** 2);
    if (!central.isEvent)
      return local.isEvent
        ? this.local.logDensity(local.time) +
            logUpperNormal((first - correlation * second) / spread)
        : Math.log(this.bothLater(first, second));
    const density = this.central.logDensity(central.time);
    const left = (second - correlation * first) / spread;
    if (!local.isEvent) return density + logUpperNormal(left);
    if (central.time === local.time) return -Infinity;
    return (
      density + this.local.logDensity(local.time) + (second ** 2 - left ** 2) / 2 - Math.log(spread)
    );
  }
}
