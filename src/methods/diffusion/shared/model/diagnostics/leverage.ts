import { besselTerms } from '../../../../../math/bessel.js';
import { addOuter, factorCholesky, solveLower } from '../../../../../math/linear/cholesky.js';
import { dot } from '../../../../../math/vectors.js';
import type { VoxelLikelihood } from '../voxel-likelihood.js';

const NODES = 256;
let tabulated: Float64Array | undefined;

/** By the midpoint rule, in units of sigma. */
function integrateScoreVariance(snr: number): number {
  const step = 0.01;
  const terms = { logScaled: 0, shortfall: 0, slope: 0 };
  let sum = 0;
  for (let signal = Math.max(0, snr - 8) + step / 2; signal < snr + 8; signal += step) {
    const { logScaled, shortfall } = besselTerms(snr * signal, terms);
    sum +=
      (signal - snr - shortfall * signal) ** 2 *
      signal *
      Math.exp(logScaled - (signal - snr) ** 2 / 2);
  }
  return sum * step;
}

/** The variance of a Rician residual, over sigma². It is about SNR² near 0, and 1 at high SNR. */
export function ricianResidualVariance(snr: number): number {
  const leading = (value: number): number => value ** 2 / (1 + value ** 2);
  tabulated ??= Float64Array.from({ length: NODES + 2 }, (_, node) => {
    const ratio = (2 * node) / (NODES - node);
    return node === 0 || node >= NODES ? 1 : integrateScoreVariance(ratio) / leading(ratio);
  });
  const place = (NODES * snr) / (snr + 2);
  const node = Math.floor(place);
  return (
    leading(snr) * (tabulated[node] + (place - node) * (tabulated[node + 1] - tabulated[node]))
  );
}

/** How much each measurement of the loaded voxel decides its own fitted value. */
export class Leverage {
  /** Each residual's variance before fitting, over sigma². */
  readonly variances: Float64Array;
  readonly values: Float64Array;
  private readonly factor: Float64Array;
  private readonly work: Float64Array;

  constructor(private readonly likelihood: VoxelLikelihood) {
    this.variances = new Float64Array(likelihood.measurements);
    this.values = new Float64Array(likelihood.measurements);
    this.work = likelihood.parameters.slice();
    this.factor = new Float64Array(this.work.length ** 2);
  }

  /** False if the parameters cannot all be told apart. */
  update(): boolean {
    const { factor, work, variances, values } = this;
    const { jacobian, mean, variance, noise } = this.likelihood;
    factor.fill(0);
    for (let row = 0; row < jacobian.length; row++) {
      const snr = mean[row] / Math.sqrt(variance);
      variances[row] =
        noise === 'rician'
          ? ricianResidualVariance(snr)
          : noise === 'normal'
            ? 1
            : (snr * snr) / (1 + snr * snr);
      addOuter(factor, work.length, variances[row], jacobian[row]);
    }
    if (!factorCholesky(factor, work.length)) return false;
    for (let row = 0; row < jacobian.length; row++) {
      for (let at = 0; at < work.length; at++) work[at] = jacobian[row][at];
      solveLower(factor, work.length, work);
      values[row] = variances[row] * dot(work, work);
    }
    return true;
  }
}
