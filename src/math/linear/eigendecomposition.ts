// The eigensystem of a symmetric matrix, by Householder reflections and shifted QR sweeps (Golub and
// Van Loan 2013, section 8.3). ml-matrix has one too, but is too slow for a matrix for every tract.
import { type Rows, zeros } from '../matrices.js';
import { range, scale } from '../vectors.js';

export interface Eigendecomposition {
  /** Descending. */
  values: Float64Array;
  /** Unit rows, each with its largest part positive. */
  vectors: Rows;
}

/** target -= 2 (target · mirror) mirror, over the first `length` parts. */
function reflect(target: Float64Array, mirror: Float64Array, length: number): void {
  let along = 0;
  for (let at = 0; at < length; at++) along += target[at] * mirror[at];
  for (let at = 0; at < length; at++) target[at] -= 2 * along * mirror[at];
}

/** Clears each row left of its band, from the last up, and leaves there the mirror that did it. */
function tridiagonalise(work: Rows, diagonal: Float64Array, band: Float64Array): void {
  const pushed = new Float64Array(work.length);
  for (let last = work.length - 1; last > 0; last--) {
    const mirror = work[last];
    diagonal[last] = mirror[last];
    let squares = 0;
    for (let at = 0; at < last; at++) squares += mirror[at] * mirror[at];
    if (squares < 1e-200) {
      mirror.fill(0);
      continue;
    }
    band[last - 1] = (mirror[last - 1] > 0 ? -1 : 1) * Math.sqrt(squares);
    const length = Math.sqrt(2 * (squares - mirror[last - 1] * band[last - 1]));
    mirror[last - 1] -= band[last - 1];
    scale(mirror, 1 / length);
    pushed.fill(0);
    for (let row = 0; row < last; row++) {
      const workRow = work[row];
      const weight = mirror[row];
      let sum = workRow[row] * weight;
      for (let at = 0; at < row; at++) {
        sum += workRow[at] * mirror[at];
        pushed[at] += workRow[at] * weight;
      }
      pushed[row] += sum;
    }
    let along = 0;
    for (let at = 0; at < last; at++) along += pushed[at] * mirror[at];
    for (let at = 0; at < last; at++) pushed[at] = 2 * (pushed[at] - along * mirror[at]);
    for (let row = 0; row < last; row++) {
      const workRow = work[row];
      const first = mirror[row];
      const second = pushed[row];
      for (let at = 0; at <= row; at++) workRow[at] -= first * pushed[at] + second * mirror[at];
    }
  }
  diagonal[0] = work[0][0];
}

/** Diagonalises in place. Returns the plane rotations that did it, as place, cosine and sine. */
function diagonalise(diagonal: Float64Array, band: Float64Array): number[] {
  const rotations: number[] = [];
  for (let end = diagonal.length - 1, sweeps = 0; end > 0; sweeps++) {
    if (sweeps > 60 * diagonal.length) throw new Error('The eigenvalues did not converge.');
    let start = end;
    // Between two large, equal values, rounding alone keeps the band above one epsilon.
    while (
      start > 0 &&
      Math.abs(band[start - 1]) >
        Number.EPSILON * Math.max(1, Math.abs(diagonal[start - 1]) + Math.abs(diagonal[start]))
    )
      start--;
    if (start === end) {
      end--;
      continue;
    }
    // Wilkinson's shift.
    const half = (diagonal[end - 1] - diagonal[end]) / 2;
    const square = band[end - 1] ** 2;
    const shift =
      diagonal[end] - square / (half + (half < 0 ? -1 : 1) * Math.sqrt(half ** 2 + square));
    let kept = diagonal[start] - shift;
    let bulge = band[start];
    for (let at = start; at < end; at++) {
      const radius = Math.sqrt(kept * kept + bulge * bulge);
      const cosine = radius > 0 ? kept / radius : 1;
      const sine = radius > 0 ? bulge / radius : 0;
      if (at > start) band[at - 1] = radius;
      const twist = sine * (diagonal[at + 1] - diagonal[at]) + 2 * cosine * band[at];
      diagonal[at] += sine * twist;
      diagonal[at + 1] -= sine * twist;
      kept = band[at] = cosine * twist - band[at];
      if (at + 1 < end) {
        bulge = sine * band[at + 1];
        band[at + 1] *= cosine;
      }
      rotations.push(at, cosine, sine);
    }
  }
  return rotations;
}

function unwind(vector: Float64Array, rotations: readonly number[], mirrors: Rows): void {
  for (let next = rotations.length - 3; next >= 0; next -= 3) {
    const at = rotations[next] | 0;
    const first = vector[at];
    const second = vector[at + 1];
    vector[at] = rotations[next + 1] * first - rotations[next + 2] * second;
    vector[at + 1] = rotations[next + 2] * first + rotations[next + 1] * second;
  }
  for (let last = 1; last < vector.length; last++) reflect(vector, mirrors[last], last);
}

/**
 * Reads the lower triangle, which must be finite.
 * @param wanted How many leading vectors to find, given all values. They are most of the cost.
 */
export function eigendecomposition(
  matrix: Rows,
  wanted: (values: Float64Array) => number = ({ length }) => length,
): Eigendecomposition {
  const size = matrix.length;
  if (size === 0) return { values: new Float64Array(), vectors: [] };
  let largest = 0;
  for (const row of matrix) for (const value of row) largest = Math.max(largest, Math.abs(value));
  const work = zeros(size, size);
  for (let row = 0; row < size; row++)
    for (let at = 0; at <= row; at++) work[row][at] = matrix[row][at] / (largest || 1);
  const [diagonal, band] = zeros(2, size);
  tridiagonalise(work, diagonal, band);
  const rotations = diagonalise(diagonal, band);
  const order = range(size).sort((first, second) => diagonal[second] - diagonal[first]);
  const values = Float64Array.from(order, (at) => diagonal[at] * largest);
  const vectors = zeros(Math.min(size, wanted(values)), size);
  vectors.forEach((vector, rank) => {
    vector[order[rank]] = 1;
    unwind(vector, rotations, work);
    if (Math.max(...vector) + Math.min(...vector) < 0) scale(vector, -1);
  });
  return { values, vectors };
}
