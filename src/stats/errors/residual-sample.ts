// Residuals at a sample of locations, from which the errors' law is judged.
import { type AnyRows, columnsAt, locationCount } from '../../domain/any-rows.js';
import type { Rows } from '../../math/matrices.js';
import { Random } from '../../math/probability/random.js';
import {
  addScaled,
  dot,
  indicesWhere,
  mean,
  range,
  scale,
  sum,
  times,
  type Vector,
} from '../../math/vectors.js';
import type { TestedDesign } from './tested-design.js';

const MOST_LOCATIONS = 1000;
const FEWEST_LOCATIONS = 300;
const MOST_VALUES = 4e5;
/** A location with more of its values missing says little of the design's rows. */
const MOST_MISSING = 0.25;
/** A row with more leverage has no residual to speak of. */
const MOST_LEVERAGE = 0.99;
const PAIRS = 1000;
const EM_ROUNDS = 3;

export interface LocationSample {
  /** [location][observation]. NaN is missing. */
  columns: Rows;
  /** Where they lie in the field. */
  locations: number[];
  /** For each, whether half of its values or more are one number. */
  isTied: boolean[];
}

export function countPresent(values: Vector): number {
  let count = 0;
  for (let row = 0; row < values.length; row++) if (!Number.isNaN(values[row])) count++;
  return count;
}

/** By Boyer and Moore's vote. */
function isMostlyTied(values: Vector): boolean {
  let candidate = NaN;
  let lead = 0;
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    if (lead === 0) candidate = values[row];
    lead += values[row] === candidate ? 1 : -1;
  }
  let count = 0;
  for (let row = 0; row < values.length; row++) if (values[row] === candidate) count++;
  return 2 * count >= countPresent(values);
}

export function sampleLocations(rows: AnyRows): LocationSample {
  const count = Math.min(MOST_LOCATIONS, Math.max(FEWEST_LOCATIONS, MOST_VALUES / rows.length));
  const size = locationCount(rows);
  const taken = Math.min(size, Math.floor(count));
  const spread = range(taken).map((at) => Math.floor((at * size) / taken));
  const all = columnsAt(rows, spread);
  const isCovered = all.map((column) => countPresent(column) >= (1 - MOST_MISSING) * column.length);
  const isUsed = (_: unknown, at: number): boolean => isCovered[at] || !isCovered.includes(true);
  const columns = all.filter(isUsed);
  return { columns, locations: spread.filter(isUsed), isTied: columns.map(isMostlyTied) };
}

/** Residuals of the whole model, with 0 for a missing value, and a mean square of 1 after allowing for leverage. */
export class ResidualSample {
  /** [location][observation]. */
  readonly residuals: Rows = [];
  /** Each squared residual over what it would be on average, if all errors had one variance. Where unknown it is 1. */
  readonly squares: Rows = [];
  /** Each row's mean of those, where it is known. */
  readonly rowVariances: Vector;
  /** The share of the test that falls on missing values. */
  readonly gapShare: number;
  private squaredCorrelations?: Vector;

  constructor(
    readonly design: TestedDesign,
    columns: Rows,
  ) {
    const room = design.leverages.map((leverage) =>
      leverage < MOST_LEVERAGE ? 1 - leverage : NaN,
    );
    const totals = new Float64Array(room.length);
    const counts = new Float64Array(room.length);
    for (const column of columns) {
      const residuals = this.residualsOf(column);
      if (!residuals) continue;
      const squares = new Float64Array(column.length);
      let total = 0;
      let count = 0;
      for (let row = 0; row < column.length; row++) {
        // Multiplying by zero spreads just the NaN.
        squares[row] = residuals[row] ** 2 / room[row] + 0 * column[row];
        if (Number.isNaN(squares[row])) residuals[row] = 0;
        else {
          total += squares[row];
          count++;
        }
      }
      if (!(total > 0)) continue;
      for (let row = 0; row < column.length; row++) {
        if (Number.isNaN(squares[row])) squares[row] = 1;
        else {
          squares[row] *= count / total;
          totals[row] += squares[row];
          counts[row]++;
        }
      }
      scale(residuals, Math.sqrt(count / total));
      this.residuals.push(residuals);
      this.squares.push(squares);
    }
    this.gapShare = dot(
      design.shares,
      counts.map((count) => 1 - count / this.size),
    );
    const means = totals.map((total, row) => (counts[row] > 0 ? total / counts[row] : 1));
    this.rowVariances = times(1 / mean(means), means);
  }

  get size(): number {
    return this.residuals.length;
  }

  /** The mean of this power of the correlation between two locations. For 2 it is one over the number of independent ones. */
  meanCorrelation(power: 2 | 4 | 6): number {
    const { residuals, size } = this;
    const random = new Random(1);
    this.squaredCorrelations ??= new Float64Array(PAIRS).map(() => {
      const first = residuals[random.below(size)];
      const second = residuals[random.below(size)];
      return dot(first, second) ** 2 / dot(first, first) / dot(second, second);
    });
    const average = mean(this.squaredCorrelations.map((square) => square ** (power / 2)));
    const chance = power === 2 ? 1 / (this.design.shares.length - this.design.basis.length) : 0;
    return Math.max(1 / size, average - chance);
  }

  /** Gaps take the fitted value, found by a few rounds of EM. Undefined if the model fits exactly. */
  private residualsOf(column: Vector): Vector | undefined {
    const { design } = this;
    const residuals = column.slice();
    const present = countPresent(column);
    const gaps =
      present < column.length
        ? indicesWhere(column.length, (row) => Number.isNaN(column[row]))
        : [];
    for (const row of gaps) residuals[row] = 0;
    const level = gaps.length > 0 ? sum(residuals) / present : 0;
    for (const row of gaps) residuals[row] = level;
    const before = dot(design.prepare(residuals), residuals);
    for (let round = 0; round <= (gaps.length > 0 ? EM_ROUNDS : 0); round++) {
      if (round > 0) for (const row of gaps) residuals[row] = 0;
      for (const vector of design.basis) addScaled(residuals, -dot(residuals, vector), vector);
    }
    return dot(residuals, residuals) > 1e-20 * before ? residuals : undefined;
  }
}
