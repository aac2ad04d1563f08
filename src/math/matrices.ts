// Float64 matrices as arrays of rows, for sizes at which ml-matrix's products are too slow.
import { addScaled, dot, plus, range, type Vector } from './vectors.js';

export type Rows = Float64Array[];

export function zeros(rows: number, columns: number): Rows {
  const buffer = new ArrayBuffer(8 * rows * columns);
  const views: Rows = [];
  for (let row = 0; row < rows; row++)
    views.push(new Float64Array(buffer, 8 * row * columns, columns));
  return views;
}

export function identity(size: number): Rows {
  return zeros(size, size).map((row, at) => row.fill(1, at, at + 1));
}

export function copyRows(rows: Rows): Rows {
  const copy = zeros(rows.length, rows[0]?.length ?? 0);
  for (let row = 0; row < rows.length; row++) copy[row].set(rows[row]);
  return copy;
}

export function transpose(rows: readonly ArrayLike<number>[]): Rows {
  const result = zeros(rows[0]?.length ?? 0, rows.length);
  rows.forEach((values, row) => {
    for (let column = 0; column < values.length; column++) result[column][row] = values[column];
  });
  return result;
}

/** Eight dot products share their loads. */
function dotBlock(left: Rows, row: number, right: Rows, column: number, result: Rows): void {
  const upper = left[row];
  const lower = left[row + 1];
  const a = right[column];
  const b = right[column + 1];
  const c = right[column + 2];
  const d = right[column + 3];
  let ua = 0;
  let ub = 0;
  let uc = 0;
  let ud = 0;
  let la = 0;
  let lb = 0;
  let lc = 0;
  let ld = 0;
  for (let at = 0; at < upper.length; at++) {
    const u = upper[at];
    const l = lower[at];
    ua += u * a[at];
    la += l * a[at];
    ub += u * b[at];
    lb += l * b[at];
    uc += u * c[at];
    lc += l * c[at];
    ud += u * d[at];
    ld += l * d[at];
  }
  const first = result[row];
  const second = result[row + 1];
  first[column] = ua;
  first[column + 1] = ub;
  first[column + 2] = uc;
  first[column + 3] = ud;
  second[column] = la;
  second[column + 1] = lb;
  second[column + 2] = lc;
  second[column + 3] = ld;
}

/** The dot product of each row of `left` with each of `right`. With one argument, its Gram matrix. */
export function innerProducts(left: Rows, right = left): Rows {
  const result = zeros(left.length, right.length);
  for (let row = 0; row < left.length; row += 2) {
    const end = left === right ? Math.min(row + 2, right.length) : right.length;
    let column = 0;
    for (; row + 1 < left.length && column < end && column + 4 <= right.length; column += 4)
      dotBlock(left, row, right, column, result);
    for (; column < end; column++)
      for (let pairRow = row; pairRow < Math.min(row + 2, left.length); pairRow++)
        result[pairRow][column] = dot(left[pairRow], right[column]);
  }
  if (left === right)
    for (let row = 0; row < left.length; row++)
      for (let column = 0; column < row; column++) result[column][row] = result[row][column];
  return result;
}

/** `innerProducts` of a few rows, flat. */
export function flatGram(rows: Rows): Float64Array {
  const size = rows.length;
  const gram = new Float64Array(size * size);
  for (let row = 0; row < size; row++)
    for (let column = 0; column <= row; column++)
      gram[row * size + column] = gram[column * size + row] = dot(rows[row], rows[column]);
  return gram;
}

export function multiply(left: Rows, right: Rows): Rows {
  return innerProducts(left, transpose(right));
}

export function multiplyVector(rows: Rows, vector: Float64Array): Float64Array {
  const result = new Float64Array(rows.length);
  for (let row = 0; row < rows.length; row++) result[row] = dot(rows[row], vector);
  return result;
}

/** Row-major, as ./linear/cholesky.ts takes it. */
export function flatten(rows: Rows): Float64Array {
  const flat = new Float64Array(rows.length * (rows[0]?.length ?? 0));
  rows.forEach((values, row) => flat.set(values, row * values.length));
  return flat;
}

export function combine(weights: ArrayLike<number>, vectors: Rows): Vector {
  const result = new Float64Array(vectors[0].length);
  vectors.forEach((vector, at) => addScaled(result, weights[at], vector));
  return result;
}

export function centreOf(rows: Rows): Float64Array {
  const centre = new Float64Array(rows[0]?.length ?? 0);
  for (const row of rows) addScaled(centre, 1 / rows.length, row);
  return centre;
}

export function centred(rows: Rows): Rows {
  const centre = centreOf(rows);
  return rows.map((row) => plus(row, -1, centre));
}

/** The reverse of `flatten`. The rows are views of `flat`. */
export function rowsOf(flat: Float64Array, width: number): Rows {
  return range(flat.length / width).map((row) => flat.subarray(row * width, (row + 1) * width));
}
