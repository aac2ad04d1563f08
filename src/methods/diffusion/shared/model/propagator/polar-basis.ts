// The spherical polar Fourier basis (Assemlal et al. 2009), with q = √b, and its transform (Cheng et al. 2010).
import gammaln from '@stdlib/math-base-special-gammaln';
import type { Gradients } from '../../../../../domain/gradients.js';
import { harmonicCount, harmonicDegrees, harmonics } from '../../../../../math/harmonics.js';
import { type Rows, transpose } from '../../../../../math/matrices.js';
import { range } from '../../../../../math/vectors.js';

export interface PolarBasis {
  radialOrder: number;
  angularOrder: number;
  /** In mm²/s. The first function is the signal of free diffusion at this rate. */
  diffusivity: number;
}

const scaleOf = ({ diffusivity }: PolarBasis): number => 0.5 / diffusivity;

/** The radial order and the harmonic's degree of each function. Harmonics run fastest. */
export function polarTerms({
  radialOrder,
  angularOrder,
}: PolarBasis): { radial: number; degree: number }[] {
  return range(radialOrder + 1).flatMap((radial) =>
    harmonicDegrees(angularOrder).map((degree) => ({ radial, degree })),
  );
}

/** The coefficients, by rising power of b / scale, of the polynomial in a radial function. */
function polynomial(radial: number, scale: number): number[] {
  const logNorm =
    (Math.LN2 + gammaln(radial + 1) - 1.5 * Math.log(scale) - gammaln(radial + 1.5)) / 2;
  return range(radial + 1).map(
    (power) =>
      (-1) ** power *
      Math.exp(
        logNorm +
          gammaln(radial + 1.5) -
          gammaln(radial - power + 1) -
          gammaln(power + 1.5) -
          gammaln(power + 1),
      ),
  );
}

/** [function][volume]. */
export function polarDesign(basis: PolarBasis, { bValues, directions }: Gradients): Rows {
  const scale = scaleOf(basis);
  const at = harmonics(basis.angularOrder);
  const angular = transpose(
    directions.map((direction) =>
      at(direction, new Float64Array(harmonicCount(basis.angularOrder))),
    ),
  );
  return range(basis.radialOrder + 1).flatMap((radial) => {
    const radialPolynomial = polynomial(radial, scale);
    const levels = bValues.map(
      (b) =>
        Math.exp(-b / scale / 2) *
        radialPolynomial.reduceRight((sum, part) => (sum * b) / scale + part),
    );
    return angular.map((column) => column.map((value, volume) => value * levels[volume]));
  });
}

/** 1F1(a; b; -x), by Kummer's transformation, whose terms soon have one sign. */
function confluent(a: number, b: number, x: number): number {
  let sum = 1;
  for (let term = 1, at = 0; at < x || Math.abs(term) > 1e-17 * Math.abs(sum); at++)
    sum += term *= ((b - a + at) * x) / ((b + at) * (at + 1));
  return Math.exp(-x) * sum;
}

/** What each function adds to its harmonic of the density of displacements, at `radius` mm. */
export function profileWeights(basis: PolarBasis, radius: number): Float64Array {
  const scale = scaleOf(basis);
  return Float64Array.from(polarTerms(basis), ({ radial, degree }) => {
    const front =
      4 *
      (-1) ** (degree / 2) *
      scale ** (degree / 2 + 1.5) *
      Math.PI ** (degree + 1.5) *
      radius ** degree;
    return polynomial(radial, scale).reduce((sum, part, power) => {
      const shape = power + (degree + 3) / 2;
      const size = 2 ** (shape - 2) * Math.exp(gammaln(shape) - gammaln(degree + 1.5));
      return (
        sum +
        front * part * size * confluent(shape, degree + 1.5, 2 * (Math.PI * radius) ** 2 * scale)
      );
    }, 0);
  });
}
