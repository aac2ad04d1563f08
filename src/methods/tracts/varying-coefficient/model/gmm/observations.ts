// The data of a fit, and weighted least squares at one location on the scans that are observed there.
import { LocationReader } from '../../../../../domain/any-rows.js';
import type { Row } from '../../../../../domain/field.js';
import type { Rows } from '../../../../../math/matrices.js';
import { addScaled, dot, range } from '../../../../../math/vectors.js';
import type { CurveData } from '../../../../../stats/functional/estimator.js';
import { TractDesign } from '../../../../../stats/functional/tract-design.js';
import type { Lattice } from './lattice.js';

export interface GmmData extends Omit<CurveData, 'positions' | 'profiles'> {
  lattice: Lattice;
  /** [scan][location]. NaN is missing. */
  rows: readonly Row[];
  /** A location with fewer scans has no estimate. */
  minObservations?: number;
}

/** In values of the design. Every voxel of an image may lack other scans, so not all fits are kept. */
const MOST_KEPT = 2 ** 19;
/** Relative to the values, or to a unit vector. */
const ROUNDING = 1e-12;

export class Observations {
  readonly size: number;
  /** The number of scans at each location. */
  readonly counts: Float64Array;
  /** Locations that lack the same scans have the same label. */
  private readonly patterns: Int32Array;
  private readonly reader: LocationReader;

  constructor(readonly data: GmmData) {
    this.size = data.lattice.cells.length;
    this.reader = new LocationReader(data.rows);
    this.counts = new Float64Array(this.size);
    const labels = new Map<string, number>();
    this.patterns = data.lattice.cells.map((_, location) => {
      const values = this.at(location);
      const missing: number[] = [];
      for (let scan = 0; scan < values.length; scan++)
        if (Number.isNaN(values[scan])) missing.push(scan);
      this.counts[location] = values.length - missing.length;
      const key = missing.join();
      return labels.get(key) ?? labels.set(key, labels.size).size - 1;
    });
  }

  /** Valid until the next call. */
  at(location: number): Float64Array {
    return this.reader.read(location);
  }

  /** Remembers what depends on a location only through the scans that it lacks. */
  byPattern<Value>(build: (location: number) => Value): (location: number) => Value {
    const kept = new Map<number, Value>();
    const most = MOST_KEPT / (this.data.rows.length * this.data.basis.length);
    return (location) => {
      const pattern = this.patterns[location];
      if (!kept.has(pattern)) {
        if (kept.size >= most) kept.clear();
        kept.set(pattern, build(location));
      }
      return kept.get(pattern)!;
    };
  }

  /** Without `variances`, ordinary least squares. */
  fits(columns: Rows, variances?: Float64Array): Fits {
    return this.byPattern((location) => {
      const scales = this.at(location).map((value, scan) =>
        Number.isNaN(value) ? 0 : 1 / Math.sqrt(variances?.[scan] ?? 1),
      );
      return new LocationFit(columns, scales);
    });
  }

  /** Empty rows that are as precise as the data. */
  newRows(count: number): Row[] {
    const isSingle = this.data.rows.every((row) => row instanceof Float32Array);
    return range(count).map(() => new (isSingle ? Float32Array : Float64Array)(this.size));
  }
}

export type Fits = (location: number) => LocationFit;

/** Everything here is in units of each scan's standard deviation, and is 0 for a missing scan. */
export class LocationFit {
  /** Orthonormal, and spanning the fitted values. */
  readonly basis: Rows;
  private readonly design: TractDesign;

  /** @param columns Of unit length. */
  constructor(
    columns: Rows,
    readonly scales: Float64Array,
  ) {
    const rowCount = scales.length;
    const scaled = columns.map((column) => {
      // Rounding error must not pass for a column where its own scans are missing.
      const values = new Float64Array(rowCount);
      for (let scan = 0; scan < rowCount; scan++)
        if (Math.abs(column[scan]) > ROUNDING) values[scan] = column[scan] * scales[scan];
      return { name: '', values };
    });
    this.design = new TractDesign(
      { rowCount, columns: scaled, terms: [] },
      new Int32Array(rowCount).map((_, scan) => scan),
    );
    this.basis = this.design.basis;
  }

  /** Each scan's weight in the estimate of a contrast, if these scans can estimate it. */
  scanWeights(contrast: ArrayLike<number>): Float64Array | undefined {
    const weights = this.design.weightsFor(Array.from(contrast));
    if (!weights) return undefined;
    const result = new Float64Array(this.scales.length);
    this.basis.forEach((vector, at) => addScaled(result, weights[at], vector));
    return result;
  }

  standardise(values: Float64Array, target: Float64Array): void {
    for (let scan = 0; scan < target.length; scan++)
      target[scan] = this.scales[scan] * values[scan] || 0;
  }

  /** Turns standardised values into residuals. Those of an exact fit are 0. */
  removeFit(values: Float64Array): void {
    const before = dot(values, values);
    for (const vector of this.basis) addScaled(values, -dot(values, vector), vector);
    if (dot(values, values) < ROUNDING ** 2 * before) values.fill(0);
  }
}
