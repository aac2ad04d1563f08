/**
 * The eigensystem of a symmetric 3×3 matrix, without allocating. The best separated eigenvalue comes
 * from the cubic's closed form, and the other two from a plane rotation, so ties lose no accuracy.
 */
export class SymmetricEigen {
  /** Descending. */
  readonly values = new Float64Array(3);
  /** One unit vector after another, each with its largest part positive. */
  readonly vectors = new Float64Array(9);

  /** The matrix starts at `at`, as xx, xy, yy, xz, yz, zz. */
  solve(matrix: ArrayLike<number>, at = 0): this {
    const centre = (matrix[at] + matrix[at + 2] + matrix[at + 5]) / 3;
    const xx = matrix[at] - centre;
    const yy = matrix[at + 2] - centre;
    const zz = matrix[at + 5] - centre;
    const xy = matrix[at + 1];
    const xz = matrix[at + 3];
    const yz = matrix[at + 4];
    const spread = Math.sqrt((xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz)) / 6);
    if (!(spread > 1e-14 * Math.abs(centre) + 1e-70)) {
      this.store(0, centre, 1, 0, 0);
      this.store(1, centre, 0, 1, 0);
      this.store(2, centre, 0, 0, 1);
      return this;
    }
    const determinant =
      xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
    const isProlate = determinant >= 0;
    const cosine = Math.min(1, Math.abs(determinant) / (2 * spread * spread * spread));
    const apart = (isProlate ? 2 : -2) * spread * Math.cos(Math.acos(cosine) / 3);

    // Every column of the shifted matrix's adjugate lies along the eigenvector; take the longest.
    const a = xx - apart;
    const b = yy - apart;
    const c = zz - apart;
    let x = b * c - yz * yz;
    let y = a * c - xz * xz;
    let z = a * b - xy * xy;
    if (x >= y && x >= z) {
      y = xz * yz - xy * c;
      z = xy * yz - xz * b;
    } else if (y >= z) {
      x = xz * yz - xy * c;
      z = xy * xz - a * yz;
    } else {
      x = xy * yz - xz * b;
      y = xy * xz - a * yz;
    }
    const factor = (z < 0 ? -1 : 1) / Math.sqrt(x * x + y * y + z * z);
    x *= factor;
    y *= factor;
    z *= factor;

    // An orthonormal pair across it, and the matrix in that plane.
    const bend = -1 / (1 + z);
    const ux = 1 + x * x * bend;
    const uy = x * y * bend;
    const vy = 1 + y * y * bend;
    const mx = xx * ux + xy * uy - xz * x;
    const my = xy * ux + yy * uy - yz * x;
    const mz = xz * ux + yz * uy - zz * x;
    const gap = mx * ux + my * uy - mz * x + apart / 2;
    const coupling = mx * uy + my * vy - mz * y;
    const radius = Math.sqrt(gap * gap + coupling * coupling);
    let along = gap >= 0 ? gap + radius + 1e-100 : coupling;
    let across = gap >= 0 ? coupling : radius - gap;
    const length = Math.sqrt(along * along + across * across);
    along /= length;
    across /= length;

    const first = isProlate ? 1 : 0;
    const middle = centre - apart / 2;
    this.store(isProlate ? 0 : 2, centre + apart, x, y, z);
    this.store(
      first,
      middle + radius,
      along * ux + across * uy,
      along * uy + across * vy,
      -along * x - across * y,
    );
    this.store(
      first + 1,
      middle - radius,
      along * uy - across * ux,
      along * vy - across * uy,
      across * x - along * y,
    );
    return this;
  }

  /** The reverse of `solve`, with each eigenvalue changed. */
  compose(change: (value: number) => number, matrix: Float64Array, at = 0): void {
    const { values, vectors } = this;
    matrix.fill(0, at, at + 6);
    for (let rank = 0; rank < 3; rank++) {
      const value = change(values[rank]);
      for (let row = 0, entry = at; row < 3; row++)
        for (let column = 0; column <= row; column++)
          matrix[entry++] += value * vectors[3 * rank + row] * vectors[3 * rank + column];
    }
  }

  private store(rank: number, value: number, x: number, y: number, z: number): void {
    const sign = Math.max(x, y, z) + Math.min(x, y, z) < 0 ? -1 : 1;
    this.values[rank] = value;
    this.vectors[3 * rank] = sign * x;
    this.vectors[3 * rank + 1] = sign * y;
    this.vectors[3 * rank + 2] = sign * z;
  }
}
