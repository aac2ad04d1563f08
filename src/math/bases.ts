import { OrthonormalBasis } from './linear/orthonormal-basis.js';
import { mean, quantile, range } from './vectors.js';

/** Orthonormal polynomials of degree 1 and up, as R's `poly`. Fewer come back if values repeat. */
export function polynomialBasis(values: Float64Array, degree: number): Float64Array[] {
  const centre = mean(values);
  const basis = OrthonormalBasis.of([values.map(() => 1)]);
  while (basis.rank <= degree) {
    const previous = basis.vectors[basis.rank - 1];
    if (basis.add(values.map((value, row) => (value - centre) * previous[row])) === 0) break;
  }
  return basis.vectors.slice(1, basis.rank);
}

/**
 * Natural cubic splines with knots at equally spaced quantiles, all zero at the smallest value.
 * They span the same curves as R's `ns`, in the basis of Hastie, Tibshirani and Friedman (2009,
 * section 5.2.1). Fewer come back if knots coincide.
 */
export function naturalSplineBasis(values: Float64Array, df: number): Float64Array[] {
  const knots = [...new Set(range(df + 1).map((knot) => quantile(values, knot / df)))];
  if (knots.length < 2) return [];
  const last = knots[knots.length - 1];
  const width = last - knots[0];
  const cubic = (value: number, knot: number): number =>
    Math.max(0, value - knot) ** 3 / ((last - knot) * width * width);
  const lastInner = knots[knots.length - 2];
  return [
    values.map((value) => (value - knots[0]) / width),
    ...knots.slice(0, -2).map((knot) => values.map((x) => cubic(x, knot) - cubic(x, lastInner))),
  ];
}
