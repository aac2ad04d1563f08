// A study's design, for the scans that have one tract.
import { hasValues } from '../../domain/tract.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { identity, multiply, multiplyVector, type Rows, transpose } from '../../math/matrices.js';
import { dot, indicesWhere, pickFrom } from '../../math/vectors.js';
import type { Design } from '../design/design.js';

/** The rows that have some value of every one of `metrics`. */
export function rowsWith(...metrics: Rows[]): Int32Array {
  return indicesWhere(metrics[0].length, (row) =>
    metrics.every((profiles) => hasValues(profiles[row])),
  );
}

/** The columns of the design that a null hypothesis leaves free. */
export function freeColumns(basis: Rows, contrast: Rows): Rows {
  const span = OrthonormalBasis.of(contrast);
  const tested = span.rank;
  for (const row of identity(basis.length)) span.add(row);
  return multiply(span.vectors.slice(tested, span.rank), basis);
}

/** Leaving scans out can empty a level, so columns may be dependent. The basis never is. */
export class TractDesign {
  /** Both are [column][scan]. The basis is orthonormal. */
  readonly covariates: Rows;
  readonly basis: Rows;
  /** The column that gave each vector of the basis. */
  private readonly sources: number[];
  /** [column][vector]. */
  private readonly coordinates: Rows;

  constructor(
    design: Design,
    readonly rows: Int32Array,
  ) {
    this.covariates = design.columns.map(({ values }) => pickFrom(values, rows));
    const span = new OrthonormalBasis();
    this.sources = this.covariates.flatMap((values, column) =>
      span.add(values) > 0 ? column : [],
    );
    this.basis = span.vectors.slice(0, span.rank);
    this.coordinates = this.covariates.map((values) => multiplyVector(this.basis, values));
  }

  /** The weights on the basis's coefficients that give a contrast of the design's. Undefined if these scans cannot estimate it. */
  weightsFor(contrast: readonly number[]): Float64Array | undefined {
    const weights = new Float64Array(this.basis.length);
    this.sources.forEach((column, at) => {
      const columnCoordinates = this.coordinates[column];
      weights[at] = (contrast[column] - dot(columnCoordinates, weights)) / columnCoordinates[at];
    });
    const isMatched = this.coordinates.every(
      (columnCoordinates, column) =>
        Math.abs(dot(columnCoordinates, weights) - contrast[column]) <=
        1e-6 * Math.sqrt(dot(columnCoordinates, columnCoordinates) * dot(weights, weights)),
    );
    return isMatched ? weights : undefined;
  }

  /** The same for each row of a contrast, without the rows that repeat others. */
  rowsFor(contrast: readonly number[][]): Rows | undefined {
    const rows = contrast.map((row) => this.weightsFor(row));
    const span = new OrthonormalBasis();
    return rows.every((row) => row !== undefined)
      ? rows.filter((row) => span.add(row) > 0)
      : undefined;
  }

  /** Each scan's weight in the least-squares estimate of a contrast. */
  scanWeights(weights: Float64Array): Float64Array {
    return multiplyVector(transpose(this.basis), weights);
  }
}
