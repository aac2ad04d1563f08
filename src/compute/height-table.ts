// Kernels turn t or √F into z by interpolation: tail probabilities would cost more than the fit.
import { zFromF, zFromT } from '../math/probability/distributions.js';
import type { ShuffledModel } from './linear-model.js';

/** A statistic x sits at x / (x + TABLE_MIDPOINT) of the way along a row of this many intervals. */
export const TABLE_INTERVALS = 4096;
export const TABLE_MIDPOINT = 4;
/** In a ladder, row r is for 2^((r - 1) / RUNGS_PER_OCTAVE) degrees of freedom. */
export const RUNGS_PER_OCTAVE = 4;

const ROW_LENGTH = TABLE_INTERVALS + 1;
const MOST_ROWS_KEPT = 256;
const keptRows = new Map<string, Float32Array>();

/** The z scores of a model's statistic, for one number of degrees of freedom. */
export function heightRow({ statistic, tested }: ShuffledModel, df: number): Float32Array {
  const key = `${statistic} ${tested} ${df}`;
  let row = keptRows.get(key);
  if (row) return row;
  row = Float32Array.from({ length: ROW_LENGTH }, (_, entry) => {
    const share = Math.min(entry, TABLE_INTERVALS - 0.5) / TABLE_INTERVALS;
    const value = (TABLE_MIDPOINT * share) / (1 - share);
    return statistic === 't' ? zFromT(value, df) : zFromF(value * value, tested, df);
  });
  if (keptRows.size >= MOST_ROWS_KEPT) keptRows.clear();
  keptRows.set(key, row);
  return row;
}

/** Rows for cubic interpolation between 1 and `observations` degrees of freedom. */
export function heightLadder(model: ShuffledModel): Float32Array {
  const rungs = Math.ceil(RUNGS_PER_OCTAVE * Math.log2(model.observations)) + 4;
  const ladder = new Float32Array(rungs * ROW_LENGTH);
  for (let rung = 0; rung < rungs; rung++) {
    ladder.set(heightRow(model, 2 ** ((rung - 1) / RUNGS_PER_OCTAVE)), rung * ROW_LENGTH);
  }
  return ladder;
}

/** The z of a statistic, from its `heightRow`. */
export function heightIn(row: Float32Array, statistic: number): number {
  const size = Math.abs(statistic);
  const place = (TABLE_INTERVALS * size) / (size + TABLE_MIDPOINT);
  const entry = Math.min(Math.floor(place), TABLE_INTERVALS - 1);
  const height = row[entry] + (place - entry) * (row[entry + 1] - row[entry]);
  return statistic < 0 ? -height : height;
}
