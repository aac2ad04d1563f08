export type Vector = Float64Array;

export function dot(first: Float64Array, second: Float64Array): number {
  // Two sums halve the chain of dependent additions.
  let even = 0;
  let odd = 0;
  let index = 0;
  for (; index + 1 < first.length; index += 2) {
    even += first[index] * second[index];
    odd += first[index + 1] * second[index + 1];
  }
  return even + odd + (index < first.length ? first[index] * second[index] : 0);
}

/** target += factor × source. */
export function addScaled(target: Float64Array, factor: number, source: Float64Array): void {
  for (let index = 0; index < target.length; index++) target[index] += factor * source[index];
}

export function scale(target: Float64Array, factor: number): void {
  for (let index = 0; index < target.length; index++) target[index] *= factor;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

export function standardDeviation(values: ArrayLike<number>): number {
  const centre = mean(values);
  return Math.sqrt(
    sum(Float64Array.from(values, (value) => (value - centre) ** 2)) / (values.length - 1),
  );
}

export function range(length: number): number[] {
  const indices: number[] = [];
  for (let index = 0; index + 1 <= length; index++) indices.push(index);
  return indices;
}

/** The positions from 0 to `length - 1` that pass `test`. */
export function indicesWhere(length: number, test: (index: number) => boolean): Int32Array {
  const indices = new Int32Array(length);
  let count = 0;
  for (let index = 0; index < length; index++) if (test(index)) indices[count++] = index;
  return indices.slice(0, count);
}

/** Numbers the distinct keys from 0, in order of first appearance. */
export function labelDistinct<Key>(keys: readonly Key[]): number[] {
  const labels = new Map<Key, number>();
  return keys.map((key) => labels.get(key) ?? labels.set(key, labels.size).size - 1);
}

/** The positions that carry each label. Labels run from 0 without gaps. */
export function positionsByLabel(labels: readonly number[]): number[][] {
  const positions: number[][] = [];
  labels.forEach((label, position) => (positions[label] ??= []).push(position));
  return positions;
}

/** The sample quantile that interpolates between order statistics (R's type 7). */
export function quantile(values: ArrayLike<number>, probability: number): number {
  const sorted = Float64Array.from(values).sort();
  const position = probability * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

export function pickInto<Target extends Record<number, number>>(
  values: ArrayLike<number>,
  indices: Int32Array,
  target: Target,
): Target {
  for (let index = 0; index < indices.length; index++)
    (target as Record<number, number>)[index] = values[indices[index]];
  return target;
}

export function pickFrom(values: ArrayLike<number>, indices: Int32Array): Float64Array {
  const picked = new Float64Array(indices.length);
  for (let index = 0; index < picked.length; index++) picked[index] = values[indices[index]];
  return picked;
}

/** The reverse of `pickFrom`. */
export function scatter<Target extends Record<number, number>>(
  values: ArrayLike<number>,
  indices: Int32Array,
  target: Target,
): Target {
  for (let index = 0; index < indices.length; index++)
    (target as Record<number, number>)[indices[index]] = values[index];
  return target;
}

/** target += each weight × the stretch of `source` at its start. Four at a time spares loads and stores. */
export function addRows(
  target: Float64Array,
  source: Float32Array | Float64Array,
  starts: Int32Array,
  weights: Float64Array,
  count: number,
): void {
  for (let row = 0; row < count; row += 4) {
    // Past the last row, the first stands in with no weight.
    const a = starts[row],
      wa = weights[row];
    const b = row + 1 < count ? starts[row + 1] : a,
      wb = row + 1 < count ? weights[row + 1] : 0;
    const c = row + 2 < count ? starts[row + 2] : a,
      wc = row + 2 < count ? weights[row + 2] : 0;
    const d = row + 3 < count ? starts[row + 3] : a,
      wd = row + 3 < count ? weights[row + 3] : 0;
    for (let at = 0; at < target.length; at++)
      target[at] +=
        wa * source[a + at] + wb * source[b + at] + wc * source[c + at] + wd * source[d + at];
  }
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

/** `count` values from `first` to `last`, in equal ratios. */
export function logSpaced(first: number, last: number, count: number): number[] {
  return range(count).map((step) => first * (last / first) ** (step / Math.max(1, count - 1)));
}

/** The position of the first least value. */
export function argmin(values: ArrayLike<number>): number {
  let best = 0;
  for (let index = 1; index < values.length; index++)
    if (values[index] < values[best] || Number.isNaN(values[best])) best = index;
  return best;
}

export function evenlySpaced(first: number, last: number, count: number): Float64Array {
  const steps = count - 1;
  return Float64Array.from({ length: count }, (_, step) =>
    step === steps ? last : first + ((last - first) * step) / steps,
  );
}

/** `count` values from 0 to 1. */
export const evenPositions = (count: number): Float64Array => evenlySpaced(0, 1, count);

export const norm = (vector: Vector): number => Math.sqrt(dot(vector, vector));

export function times(factor: number, vector: Vector): Vector {
  const result = new Float64Array(vector.length);
  for (let at = 0; at < result.length; at++) result[at] = factor * vector[at];
  return result;
}

export function plus(first: Vector, factor: number, second: Vector): Vector {
  const result = first.slice();
  addScaled(result, factor, second);
  return result;
}

export function unit(vector: Vector): Vector | undefined {
  const length = norm(vector);
  return length > 0 && length < Infinity ? times(1 / length, vector) : undefined;
}

/** How many of the ascending `values` are below `limit`, or if `orEqual` not above it. */
export function countBelow(values: Float64Array, limit: number, orEqual = false): number {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < limit || (orEqual && values[middle] === limit)) low = middle + 1;
    else high = middle;
  }
  return low;
}
