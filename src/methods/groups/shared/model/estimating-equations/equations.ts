// Every location's fit at scale 0, in the one form that adaptive smoothing and its bootstrap read.
import type { EquationShape } from '../../../../../compute/adaptive-model.js';
import { PagedRecords } from '../../../../../compute/paged-records.js';

/** What a contrast's equations share, before the data are known. */
export type Layout = Omit<EquationShape, 'side' | 'hasSlopes'> & { tested: number };

export class Equations {
  readonly parameters: number;
  readonly rows: number;
  /** The inverse of the dispersion. 0 where there is no fit. */
  readonly precision: Float64Array;
  /** The weighted residual sum of squares; 0 where the dispersion is known. */
  readonly squares: Float64Array;
  /** How many rows, and how many subjects, have a value. */
  readonly observed: Float64Array;
  readonly subjects: Float64Array;
  readonly estimates: Float64Array;
  readonly information: Float64Array;
  /** For each location, the series of `NullFit` but about its own estimates. Float32 halves the memory. */
  readonly series: PagedRecords;
  readonly seriesLength: number;
  /** Responses were divided by these, so that float32 holds them all alike. */
  units: number[];

  constructor(
    readonly shape: EquationShape & Layout,
    readonly size: number,
  ) {
    const { basis, responses, side, hasSlopes } = shape;
    this.parameters = basis.length * responses;
    this.rows = shape.subjects.length;
    this.seriesLength = this.rows * (responses + (hasSlopes ? basis.length : 0));
    [this.precision, this.squares, this.observed, this.subjects] = [0, 1, 2, 3].map(
      () => new Float64Array(size),
    );
    this.estimates = new Float64Array(size * this.parameters);
    this.information = new Float64Array(size * side * side);
    this.series = new PagedRecords(size, this.seriesLength, shape.paging);
    this.units = Array<number>(responses).fill(1);
  }

  count(location: number, present: ArrayLike<number>): void {
    const { subjects } = this.shape;
    for (let row = 0, last = -1; row < this.rows; row++) {
      if (!present[row]) continue;
      this.observed[location]++;
      this.subjects[location] += Number(subjects[row] !== last);
      last = subjects[row];
    }
  }

  store(
    location: number,
    precision: number,
    squares: number,
    estimates: Float64Array,
    information: ArrayLike<number>,
    series: readonly Float64Array[],
  ): void {
    const { side } = this.shape;
    this.precision[location] = precision;
    this.squares[location] = squares;
    this.estimates.set(estimates, location * this.parameters);
    for (let at = 0; at < side * side; at++) {
      const row = Math.floor(at / side);
      const column = at % side;
      this.information[location * side * side + at] =
        information[Math.max(row, column) * side + Math.min(row, column)];
    }
    series.forEach((values, index) => this.series.set(location, values, index * this.rows));
  }

  /** target += weight × the location's information × vector. */
  addInformed(
    target: Float64Array,
    weight: number,
    location: number,
    vector: Float64Array,
    from = 0,
  ): void {
    const { information, parameters } = this;
    const { side } = this.shape;
    if (side === 1) {
      for (let at = 0; at < parameters; at++)
        target[at] += weight * information[location] * vector[from + at];
      return;
    }
    for (let first = 0; first < parameters; first += side) {
      for (let row = 0, at = location * side * side; row < side; row++) {
        for (let column = 0; column < side; column++)
          target[first + row] += weight * information[at++] * vector[from + first + column];
      }
    }
  }
}
