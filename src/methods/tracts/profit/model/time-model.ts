// A penalised spline in time, beside covariates, in the basis that makes its penalty diagonal.
import { InputError } from '../../../../common/errors.js';
import { curvedColumns } from '../../../../math/b-splines.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { innerProducts, type Rows, transpose } from '../../../../math/matrices.js';
import {
  addScaled,
  dot,
  evenlySpaced,
  logSpaced,
  mean,
  argmin,
  quantile,
  range,
  scale,
} from '../../../../math/vectors.js';
import { blupShrinkage } from '../../../../stats/mixed/variance-component.js';

/**
 * Each column has a value for each scan, and then one for each of `SHOWN_TIMES`. Those last take part
 * in no fit, but follow every change of basis, and so give the fitted curve at the mean covariates.
 */
export interface TimeColumns {
  scans: number;
  covariates: Rows;
  line: Float64Array;
  /** Their coefficients are penalised alike. */
  splines: Rows;
}

export const SHOWN_TIMES = evenlySpaced(0, 1, 21);
const CUBIC_SPLINES = 10;

/** @param times From 0 to 1. */
export function timeColumns(
  times: Float64Array,
  covariates: Rows,
  kind: 'cubic' | 'broken-line',
): TimeColumns {
  const line = Float64Array.from([...times, ...SHOWN_TIMES]);
  const extended = covariates.map((values) => {
    const column = line.slice().fill(mean(values));
    column.set(values);
    return column;
  });
  return {
    scans: times.length,
    covariates: [line.map(() => 1), ...extended],
    line,
    splines:
      kind === 'cubic' ? curvedColumns(line, CUBIC_SPLINES, [0, 1]) : brokenLines(line, times),
  };
}

function brokenLines(line: Float64Array, times: Float64Array): Rows {
  const distinct = Float64Array.from(new Set(times)).sort();
  const count = Math.max(20, Math.min(Math.floor(distinct.length / 4), 40));
  return range(count).map((step) => {
    const knot = quantile(distinct, (step + 1) / (count + 1));
    const column = new Float64Array(line.length);
    for (let at = 0; at < line.length; at++) column[at] = Math.max(0, line[at] - knot);
    return column;
  });
}

export class TimeModel {
  readonly scans: number;
  /** Orthonormal over the scans, as are `changes`. */
  readonly nuisance: Rows = [];
  /** The straight line, and then ever rougher bends. */
  readonly changes: Rows;
  /** Each bend's sum of squares, for a unit of penalty. */
  readonly bendSizes: Float64Array;
  /** What turns the line's coordinate into a slope. */
  readonly slopeUnit: number;

  constructor({ scans, covariates, line, splines }: TimeColumns) {
    this.scans = scans;
    const head = (column: Float64Array): Float64Array => column.subarray(0, scans);
    const length = (column: Float64Array): number => Math.sqrt(dot(head(column), column));
    const ownPart = (column: Float64Array): Float64Array | undefined => {
      const rest = this.withoutCovariates(this.withoutCovariates(column));
      return length(rest) > 1e-7 * length(column) ? rest : undefined;
    };
    for (const column of covariates) {
      const rest = ownPart(column);
      if (rest) scale(rest, 1 / length(rest));
      if (rest) this.nuisance.push(rest);
    }
    const straight = ownPart(line);
    if (!straight) throw new InputError('The covariates determine the time of every scan.');
    this.slopeUnit = 1 / length(straight);
    scale(straight, this.slopeUnit);
    const rests = splines.map((column) => {
      const rest = this.withoutCovariates(column);
      addScaled(rest, -dot(head(rest), straight), straight);
      return rest;
    });
    const rounding = 1e-11 * Math.max(...splines.map(length)) ** 2;
    const { values, vectors } = eigendecomposition(
      innerProducts(rests.map(head)),
      (all) => all.filter((value) => value > rounding).length,
    );
    vectors.forEach((vector, at) => scale(vector, 1 / Math.sqrt(values[at])));
    this.bendSizes = values.slice(0, vectors.length);
    this.changes = [straight, ...innerProducts(vectors, transpose(rests))];
  }

  withoutCovariates(values: Float64Array): Float64Array {
    const rest = values.slice();
    for (const vector of this.nuisance)
      addScaled(rest, -dot(rest.subarray(0, this.scans), vector), vector);
    return rest;
  }

  /** @param values One for each scan. */
  coordinates(values: Float64Array): Float64Array {
    return Float64Array.from(this.changes, (vector) => dot(values, vector));
  }

  /** The share of each coordinate that is kept, where the splines' coefficients have this variance. */
  shrinkage(variance: number): Float64Array {
    return blupShrinkage(this.bendSizes, variance);
  }

  /** From a straight line to no smoothing. */
  shrinkages(): Rows {
    const sizes = this.bendSizes;
    const variances = sizes.length > 0 ? logSpaced(0.01 / sizes[0], 100 / sizes.at(-1)!, 30) : [];
    return [0, ...variances].map((variance) => this.shrinkage(variance));
  }

  /**
   * Shrinks coordinates as generalised cross-validation chooses.
   * @param squares The sum of squares that the covariates leave.
   */
  smooth(coordinates: Float64Array, squares: number, choices = this.shrinkages()): Float64Array {
    const errors = choices.map((kept) => {
      let left = squares;
      let df = this.scans - this.nuisance.length;
      for (let at = 0; at < kept.length; at++) {
        left -= kept[at] * (2 - kept[at]) * coordinates[at] ** 2;
        df -= kept[at];
      }
      return df >= 1 ? left / df ** 2 : Infinity;
    });
    const kept = choices[argmin(errors)];
    return coordinates.map((value, at) => value * kept[at]);
  }

  /** The covariates' fit to `values` plus these changes: at the scans, and then at the shown times. */
  curve(values: Float64Array, changes: Float64Array): Float64Array {
    const fitted = new Float64Array(this.changes[0].length);
    for (const vector of this.nuisance) addScaled(fitted, dot(values, vector), vector);
    changes.forEach((size, at) => addScaled(fitted, size, this.changes[at]));
    return fitted;
  }

  fit(values: Float64Array): Float64Array {
    const rest = this.withoutCovariates(values);
    return this.curve(values, this.smooth(this.coordinates(rest), dot(rest, rest)));
  }
}
