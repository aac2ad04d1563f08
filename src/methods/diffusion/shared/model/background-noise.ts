// The noise level of air, where magnitudes follow Rayleigh's law and the mean square is 2 sigma².
import { InputError, type Warn } from '../../../../common/errors.js';
import { counted } from '../../../../common/wording.js';
import type { Column } from '../../../../compute/signal/signal-model.js';
import { indicesWhere, mean, pickFrom, quantile } from '../../../../math/vectors.js';
import type { ScanResult } from './analyse.js';
import { meanPower } from './foreground.js';
import { countFlags, FLAG_MAP, FLAGS, type MapSpec, SIGMA } from './map-list.js';

const FEWEST_VOXELS = 100;
/** Rayleigh noise of sigma 1, rounded to whole numbers, is 12% zeros. */
const MOST_ZEROS = 0.15;

/** A quantile of the mean of `count` unit exponentials (Wilson and Hilferty 1931). */
function powerQuantile(z: number, count: number): number {
  return Math.max(0, 1 - 1 / (9 * count) + z / (3 * Math.sqrt(count))) ** 3;
}

/** From the voxels outside `inside`. Those too bright or dark to be air, such as scalp, are set aside. */
export function backgroundSigma(
  signals: readonly Column[],
  inside: Int32Array,
  source: string,
  warn: Warn,
): number {
  const refuse = (cause: string): never => {
    throw new InputError(
      `${source}: ${cause}, so it shows nothing of the noise. Give "sigma" as a number or a map, or leave it to be estimated.`,
      'sigma',
    );
  };
  const powers = meanPower(signals, 2);
  for (const voxel of inside) powers[voxel] = 0;
  let air = indicesWhere(powers.length, (voxel) => powers[voxel] > 0);
  if (air.length < FEWEST_VOXELS)
    refuse(`the background has ${counted(air.length, 'voxel')} that are not zero`);

  let power = quantile(pickFrom(powers, air), 0.5) / powerQuantile(0, signals.length);
  for (let round = 0; round < 10 && air.length > 0; round++) {
    const [least, most] = [-3.5, 3.5].map((z) => power * powerQuantile(z, signals.length));
    air = indicesWhere(powers.length, (voxel) => powers[voxel] > least && powers[voxel] < most);
    power = mean(pickFrom(powers, air));
  }
  if (air.length < FEWEST_VOXELS) refuse('the background is too uneven to be air');
  const values = signals.map((column) => pickFrom(column, air).map((value) => value || 0));
  const zeros = mean(
    values.map((voxelValues) => mean(voxelValues.map((value) => Number(value === 0)))),
  );
  if (zeros > MOST_ZEROS) refuse(`${Math.round(100 * zeros)}% of the background is exactly zero`);
  const shape = mean(values.map(mean)) ** 2 / power;
  if (shape < 0.7)
    refuse('the background varies far more than noise does, as when the scanner has masked it');
  if (Math.abs(shape - Math.PI / 4) > 0.04) {
    warn(
      `The background of ${source} is not Rayleigh noise (its squared mean is ${shape.toFixed(2)} of its mean square, not 0.79), as after filtering or summing coils. Sigma from it may be wrong.`,
    );
  }
  return Math.sqrt(power / 2);
}

export const BACKGROUND_MAPS: MapSpec[] = [
  SIGMA,
  { key: 'sigma_se', description: 'standard error of sigma' },
  FLAG_MAP,
];

/** Each voxel's own maximum-likelihood sigma, taking it to hold no signal. */
export function fitBackground(signals: readonly Column[]): ScanResult {
  const powers = meanPower(signals, 2);
  const counts = powers.map((_, voxel) =>
    signals.reduce((count, column) => count + Number(Number.isFinite(column[voxel])), 0),
  );
  const sigma = powers.map(
    (power, voxel) => Math.sqrt((power * signals.length) / (2 * counts[voxel])) || 0,
  );
  const flags = sigma.map(
    (value, voxel) =>
      (value > 0 ? 0 : FLAGS.unfitted) +
      (signals.every((column) => column[voxel] > 0) ? 0 : FLAGS.flawed),
  );
  const errors = sigma.map((value, voxel) => value / (2 * Math.sqrt(counts[voxel])) || NaN);
  return {
    maps: new Map([
      ['sigma', [sigma]],
      ['sigma_se', [errors]],
      ['flags', [flags]],
    ]),
    flagged: countFlags(flags),
  };
}
