// The leading eigenfunctions of a kernel along one axis.
import { eigendecomposition } from '../../../../../math/linear/eigendecomposition.js';
import type { Rows } from '../../../../../math/matrices.js';

export type AxisKernel = 'smooth' | 'zero-mean' | 'periodic' | 'gaussian';

/** The variances of the spline kernels have fallen by 1e-8 at this one. */
const MOST_FUNCTIONS = 40;

const bernoulli = (x: number): number => x ** 4 - 2 * x ** 3 + x ** 2 - 1 / 30;
const cosineKernel = (s: number, t: number): number =>
  -(bernoulli(Math.abs(s - t) / 2) + bernoulli((s + t) / 2)) / 3;

const KERNELS: Record<AxisKernel, (s: number, t: number, width: number) => number> = {
  smooth: (s, t) => 1 + cosineKernel(s, t),
  'zero-mean': cosineKernel,
  periodic: (s, t) => 1 - bernoulli(Math.abs(s - t)) / 24,
  gaussian: (s, t, width) => Math.exp(-(((s - t) / width) ** 2)),
};

export interface AxisBasis {
  /** Orthonormal over the places. */
  functions: Rows;
  /** The root of each one's eigenvalue. */
  spreads: Float64Array;
}

export function axisBasis(length: number, kernel: AxisKernel, width: number): AxisBasis {
  const middles = Float64Array.from({ length }, (_, at) => (at + 0.5) / length);
  const matrix = Array.from(middles, (s) =>
    middles.map((t) => KERNELS[length > 1 ? kernel : 'smooth'](s, t, width) / length),
  );
  const { values, vectors } = eigendecomposition(matrix, (all) =>
    Math.min(MOST_FUNCTIONS, all.filter((value) => value > 1e-12 * all[0]).length),
  );
  return { functions: vectors, spreads: values.slice(0, vectors.length).map(Math.sqrt) };
}
