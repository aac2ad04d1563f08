// Standard errors of a link's quantities, by the delta method.
import {
  addOuter,
  factorCholesky,
  solveCholesky,
  solveLower,
} from '../../../../math/linear/cholesky.js';
import { dot, range } from '../../../../math/vectors.js';
import { eachLocation } from '../../../../stats/tasks/each-location.js';
import type { TaskContext } from '../../../../stats/tasks/run-task.js';
import { isLogLinear, type Method, type Series } from './fit-link.js';
import { type Fits, newColumns } from './fits.js';
import { layOut, type Link } from './links/link.js';
import { VoxelLikelihood } from './voxel-likelihood.js';

const STEP = 1e-6;

/** Gives the variance of a function of the estimates from its gradient, which it overwrites. */
type VarianceOf = (gradient: Float64Array) => number;

function fromInformation(likelihood: VoxelLikelihood): VarianceOf | undefined {
  const factor = likelihood.factorInformation();
  if (!factor) return undefined;
  return (gradient) => {
    solveLower(factor, likelihood.estimated, gradient);
    return dot(gradient, gradient);
  };
}

/** The logarithm of a measurement has variance (sigma / mean)², whatever weight the fit gave it. */
function fromSandwich(
  { jacobian, mean, variance, parameters: { length: size } }: VoxelLikelihood,
  isWeighted: boolean,
): VarianceOf | undefined {
  const weightOf = (row: number): number => (isWeighted ? 1 : 1 / mean[row] ** 2);
  const factor = new Float64Array(size * size);
  jacobian.forEach((slope, row) => addOuter(factor, size, weightOf(row), slope));
  if (!factorCholesky(factor, size)) return undefined;
  return (gradient) => {
    (isWeighted ? solveLower : solveCholesky)(factor, size, gradient);
    if (isWeighted) return variance * dot(gradient, gradient);
    return (
      variance *
      jacobian.reduce((sum, slope, row) => sum + (weightOf(row) * dot(slope, gradient)) ** 2, 0)
    );
  };
}

/** Maps keyed `<quantity>_se`. NaN marks the voxels whose information is singular or unknown. */
export async function standardErrors(
  link: Link,
  method: Method,
  series: Series,
  fits: Fits,
  keys: ReadonlySet<string>,
  context: TaskContext,
): Promise<Map<string, Float32Array[]>> {
  const size = fits.scale.length;
  const likelihood = new VoxelLikelihood(
    link,
    isLogLinear(method) ? 'normal' : method,
    series,
    fits,
  );
  const { parameters, estimated } = likelihood;
  const { offsets, length } = layOut(link.quantities);
  const maps = new Map<string, Float32Array[]>();
  const newMap = (key: string, components: number): Float32Array[] =>
    keys.has(key)
      ? maps
          .set(
            key,
            range(components).map(() => new Float32Array(size).fill(NaN)),
          )
          .get(key)!
      : [];
  const targets = link.quantities.flatMap(({ key, components = 1 }, index) =>
    newMap(`${key}_se`, components).map((column, component) => ({
      column,
      at: offsets[index] + component,
    })),
  );
  const [sigmaErrors] = newMap('sigma_se', 1);

  const [centre, ...shifted] = newColumns(parameters.length + 1, length);
  const gradient = new Float64Array(estimated);
  await eachLocation(context, { key: 'Standard errors', count: size }, (voxel) => {
    if (!likelihood.load(voxel)) return;
    const varianceOf = isLogLinear(method)
      ? fromSandwich(likelihood, method !== 'ols')
      : fromInformation(likelihood);
    if (!varianceOf) return;
    link.describe(parameters, fits.scale[voxel], centre);
    shifted.forEach((values, index) => {
      parameters[index] += STEP;
      link.describe(parameters, fits.scale[voxel], values);
      parameters[index] -= STEP;
    });
    for (const { column, at } of targets) {
      gradient[estimated - 1] = 0;
      for (let index = 0; index < shifted.length; index++)
        gradient[index] = (shifted[index][at] - centre[at]) / STEP;
      // A quantity that is stuck at a bound has no slope, and is not thereby known exactly.
      column[voxel] = Math.sqrt(varianceOf(gradient)) || NaN;
    }
    if (!sigmaErrors) return;
    gradient.fill(0)[estimated - 1] = fits.sigma[voxel] / 2;
    sigmaErrors[voxel] = Math.sqrt(varianceOf(gradient));
  });
  return maps;
}
