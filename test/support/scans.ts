import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import {
  fibreOf,
  noisyVoxels,
  randomDirection,
  scheme,
  signalOf,
} from '../../validation/simulator/diffusion/diffusion.js';

export const GRADIENTS = scheme(3, 22, [1000]);

/** Voxels of FA 0.6 and MD 0.0008, with S0 100 and random directions. */
export function tensorVoxels(count, sigma, gradients = GRADIENTS, fa = 0.6) {
  const random = new Random(1);
  return {
    ...gradients,
    volumes: noisyVoxels(
      count,
      () => signalOf(fibreOf(fa, 0.8e-3, randomDirection(random)), gradients, 100),
      sigma,
      random,
    ),
  };
}

/** One voxel's components of a map of `count` voxels. */
export const componentsAt = (map, voxel, count) =>
  range(map.length / count).map((component) => map[component * count + voxel]);

const bvals = range(20).map((step) => 10 * step * step);
const times = range(10).map((step) => 30 + 40 * step * step);
const design = range(14).map((row) => [1, row % 2, row / 7]);
const twoShells = scheme(2, 16, [1000, 2500]);
const fibre = (direction, s0) =>
  signalOf({ axial: 1.7e-3, radial: 0.3e-3, direction }, twoShells, s0);

/** For each link: its arrays and options, the true signal, and the true maps. */
export const LINKS = {
  adc: [
    { bvals },
    { link: 'adc' },
    bvals.map((b) => 100 * Math.exp(-b * 1e-3)),
    { s0: 100, adc: 1e-3 },
  ],
  t1: [
    { times },
    { link: 't1' },
    times.map((time) => 100 * (1 - 2 * Math.exp(-time / 800))),
    { s0: 100, t1: 800 },
  ],
  t2: [
    { times },
    { link: 't2' },
    times.map((time) => 100 * Math.exp(-time / 1500)),
    { s0: 100, t2: 1500 },
  ],
  linear: [
    { design },
    { link: 'linear' },
    design.map(([, on, drift]) => 8 + 5 * on + 2 * drift),
    { beta: 8 },
  ],
  tensor: [
    GRADIENTS,
    { link: 'tensor' },
    signalOf(fibreOf(0.7, 0.8e-3, [1, 2, 3]), GRADIENTS, 100),
    { fa: 0.7, md: 0.8e-3 },
  ],
  'two ADCs': [
    { bvals },
    { link: 'adc', compartments: 2 },
    bvals.map((b) => 30 * Math.exp(-b * 8e-3) + 70 * Math.exp(-b * 0.6e-3)),
    { fraction_1: 0.3, adc_1: 8e-3, adc_2: 0.6e-3 },
  ],
  'two tensors': [
    twoShells,
    { link: 'tensor', compartments: 2 },
    fibre([1, 0, 0], 60).map((value, row) => value + fibre([0, 0.6, 0.8], 40)[row]),
    { fraction_1: 0.6, v1_1: 1, ad_2: 1.7e-3 },
  ],
} as Record<string, [object, { link: 'adc' }, number[], Record<string, number>]>;

export const noisyLink = (name, count, sigma) => ({
  ...LINKS[name][0],
  volumes: noisyVoxels(count, () => LINKS[name][2], sigma, new Random(1)),
});
