// Real, orthonormal spherical harmonics of even degree, in the order and signs that MRtrix3 uses.

export function harmonicCount(order: number): number {
  return ((order + 1) * (order + 2)) / 2;
}

/** The degree of each. */
export function harmonicDegrees(order: number): number[] {
  const degrees: number[] = [];
  for (let degree = 0; degree <= order; degree += 2)
    degrees.push(...new Array<number>(2 * degree + 1).fill(degree));
  return degrees;
}

/** Gives a function that fills `values` at a unit vector. */
export function harmonics(
  order: number,
): (direction: ArrayLike<number>, values: Float64Array) => Float64Array {
  const width = order + 1;
  const rises = Float64Array.from({ length: width * width }, (_, at) => {
    const rank = Math.floor(at / width);
    const degree = at % width;
    return degree > rank
      ? Math.sqrt((4 * degree ** 2 - 1) / (degree ** 2 - rank ** 2))
      : -Math.sqrt(1 + 0.5 / (rank + 1));
  });
  return (direction, values) => {
    const x = direction[0];
    const y = direction[1];
    const z = direction[2];
    // The powers of x + iy carry the sines that the Legendre functions would.
    let real = 1;
    let imaginary = 0;
    let first = Math.sqrt(0.25 / Math.PI);
    for (let rank = 0; rank <= order; rank++) {
      for (let degree = rank, before = 0, now = first; ;) {
        const middle = (degree * (degree + 1)) / 2;
        if (degree % 2 === 0) {
          values[middle - rank] = Math.SQRT2 * now * imaginary;
          values[middle + rank] = (rank > 0 ? Math.SQRT2 : 1) * now * real;
        }
        if (++degree > order) break;
        const next = rises[rank * width + degree] * (z * now - before);
        before = now / rises[rank * width + degree];
        now = next;
      }
      first *= rises[rank * width + rank];
      const turned = real * x - imaginary * y;
      imaginary = real * y + imaginary * x;
      real = turned;
    }
    return values;
  };
}
