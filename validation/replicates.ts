import { type Rows, transpose } from '../src/math/matrices.js';
import { Random } from '../src/math/probability/random.js';
import { mean, standardDeviation } from '../src/math/vectors.js';

/** [measure][replicate]. Each replicate has its own stream. */
export async function replicate(
  count: number,
  measure: (random: Random, turn: number) => Promise<number[]>,
): Promise<Rows> {
  const rows: number[][] = [];
  while (rows.length < count) rows.push(await measure(new Random(8, rows.length), rows.length));
  return transpose(rows);
}

/** With its Monte Carlo error in brackets. */
export function meanWithError(values: Float64Array, digits = 3): string {
  return `${mean(values).toFixed(digits)} (${(standardDeviation(values) / Math.sqrt(values.length)).toFixed(digits)})`;
}
