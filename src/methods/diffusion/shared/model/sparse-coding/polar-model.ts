// A diffusion scan as a sparse regression: the weighted volumes over S0, on the polar basis.
import { InputError } from '../../../../../common/errors.js';
import { counted } from '../../../../../common/wording.js';
import { BASELINE_B, findShells, type Gradients } from '../../../../../domain/gradients.js';
import { harmonicCount } from '../../../../../math/harmonics.js';
import { range, standardDeviation } from '../../../../../math/vectors.js';
import { type PolarBasis, polarDesign, polarTerms } from '../propagator/polar-basis.js';
import type { SparseSeries } from './two-stages.js';

export interface PolarSettings extends Partial<PolarBasis> {
  diffusivity: number;
  radialPenalty: number;
  angularPenalty: number;
}

export interface PolarModel extends Pick<SparseSeries, 'design' | 'weights'> {
  basis: PolarBasis;
  /** Places among the volumes. */
  baselines: number[];
  weighted: number[];
}

const FEWEST_WEIGHTED = 10;
/** By default the functions number at most this share of the volumes, so that the noise can be estimated. */
const MOST_USED = 0.8;

export function polarModel(
  { bValues, directions }: Gradients,
  settings: PolarSettings,
  source: string,
): PolarModel {
  const [baselines, weighted] = [true, false].map((isBaseline) =>
    range(bValues.length).filter((at) => bValues[at] <= BASELINE_B === isBaseline),
  );
  if (baselines.length === 0 || weighted.length < FEWEST_WEIGHTED)
    throw new InputError(
      `${source} has ${counted(baselines.length, 'volume')} with b up to ${BASELINE_B} and ${weighted.length} above, and this model needs 1 and ${FEWEST_WEIGHTED}. Check the b-values, which are in s/mm².`,
    );
  const weightedGradients = {
    bValues: weighted.map((at) => bValues[at]),
    directions: weighted.map((at) => directions[at]),
  };
  const room = MOST_USED * weighted.length;
  const {
    diffusivity,
    radialOrder = Math.min(
      4,
      findShells(weightedGradients.bValues).length - 1,
      Math.floor(room / 6) - 1,
    ),
  } = settings;
  const {
    angularOrder = [8, 6, 4].find((order) => (radialOrder + 1) * harmonicCount(order) <= room) ?? 2,
  } = settings;
  const basis = { radialOrder, angularOrder, diffusivity };
  return {
    basis,
    baselines,
    weighted,
    design: polarDesign(basis, weightedGradients),
    weights: polarTerms(basis).map(
      ({ radial, degree }) =>
        (settings.radialPenalty * (radial * (radial + 1)) ** 2 +
          settings.angularPenalty * (degree * (degree + 1)) ** 2) /
        2,
    ),
  };
}

/** Divides the weighted volumes by S0, in place. It must be positive. */
export function overBaseline(
  volumes: Float32Array[],
  { baselines, weighted }: PolarModel,
): Pick<SparseSeries, 'signals' | 'divisor'> {
  const values = volumes[0].map(
    (_, voxel) => baselines.reduce((sum, at) => sum + volumes[at][voxel], 0) / baselines.length,
  );
  const signals = weighted.map((at) => volumes[at]);
  for (const signal of signals)
    for (let voxel = 0; voxel < values.length; voxel++) signal[voxel] /= values[voxel];
  const doubtAt = (voxel: number, variance: number): number =>
    baselines.length === 1
      ? variance
      : standardDeviation(baselines.map((at) => volumes[at][voxel] / values[voxel])) ** 2 /
        baselines.length;
  return { signals, divisor: { values, doubtAt } };
}
