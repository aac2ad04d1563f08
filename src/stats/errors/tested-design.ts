// A design as one contrast sees it: which observations its test rests on.
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { centreOf, type Rows, transpose } from '../../math/matrices.js';
import {
  dot,
  labelDistinct,
  positionsByLabel,
  range,
  sum,
  times,
  unit,
  type Vector,
} from '../../math/vectors.js';
import { isFixed, type Partition } from '../design/partition.js';

/** Past this many distinct values, a tested regressor is a covariate and not a factor. */
const MOST_CELLS = 20;
/** Of a variance group that is cut from a covariate. */
const FEWEST_IN_GROUP = 5;

export interface DesignSetting {
  /** Multiply each row. */
  weights?: Vector;
  /** The rows of each block, if only differences within blocks count. */
  within?: readonly number[][];
}

/** Regressors that hold images are left out, as they differ from one location to the next. */
export class TestedDesign {
  /** Orthonormal: `nuisance`, then `tested`. */
  readonly basis: Rows;
  readonly nuisance: Rows;
  readonly tested: Rows;
  /** Each row's diagonal entry of the hat matrix. */
  readonly leverages: Vector;
  /** Each row's share in the variance of the tested effects, if all errors have one variance. */
  readonly shares: Vector;
  /** Rows that are alike in the tested regressors, if these are few groups of two or more. */
  readonly cells?: number[];

  constructor(
    partition: Partition,
    readonly setting: DesignSetting = {},
  ) {
    const [nuisance, tested] = [partition.nuisance, partition.tested].map((regressors) =>
      regressors.filter(isFixed).map(({ fixed }) => fixed),
    );
    const span = new OrthonormalBasis();
    const add = (column: Vector): void => {
      const prepared = this.prepare(column.slice());
      // What block means leave of a column that is constant in each is rounding.
      if (!setting.within || dot(prepared, prepared) > 1e-20 * dot(column, column))
        span.add(prepared);
    };
    nuisance.forEach(add);
    const held = span.rank;
    tested.forEach(add);
    this.basis = span.vectors.slice(0, span.rank);
    this.nuisance = this.basis.slice(0, held);
    this.tested = this.basis.slice(held);

    const rows = range(partition.tested[0].fixed.length);
    const squares = (vectors: Rows): Vector =>
      Float64Array.from(rows, (row) => sum(vectors.map((vector) => vector[row] ** 2)));
    this.leverages = squares(this.basis);
    for (const block of setting.within ?? []) {
      const total = sum(block.map((row) => this.weightOf(row) ** 2));
      for (const row of block) this.leverages[row] += this.weightOf(row) ** 2 / total;
    }
    this.shares = times(1 / this.tested.length, squares(this.tested));
    const cells = labelDistinct(rows.map((row) => tested.map((column) => column[row]).join()));
    const sizes = positionsByLabel(cells).map(({ length }) => length);
    if (sizes.length <= MOST_CELLS && Math.min(...sizes) > 1) this.cells = cells;
  }

  /** Takes each block's weighted mean from a column or a location's values, and weighs them, in place. */
  prepare(values: Vector): Vector {
    const { weights, within = [] } = this.setting;
    for (const block of within) {
      let total = 0;
      let level = 0;
      for (const row of block) {
        total += this.weightOf(row) ** 2;
        level += this.weightOf(row) ** 2 * values[row];
      }
      for (const row of block) values[row] -= level / total;
    }
    if (weights) for (let row = 0; row < values.length; row++) values[row] *= weights[row];
    return values;
  }

  private weightOf(row: number): number {
    return this.setting.weights?.[row] ?? 1;
  }

  /** Unit vectors in the tested space. Of several groups, each sets one against the rest. */
  directions(): Rows {
    const { tested, cells } = this;
    if (tested.length < 2 || !cells) return tested;
    const byRow = transpose(tested);
    return positionsByLabel(cells).flatMap((rows) => {
      const centre = centreOf(rows.map((row) => byRow[row]));
      const direction = unit(Float64Array.from(byRow, (coordinates) => dot(coordinates, centre)));
      return direction ? [direction] : [];
    });
  }

  /** The tested factor's levels; or else the rows that the test rests on most, and the others. */
  varianceGroups(): number[] | undefined {
    const { cells, shares } = this;
    if (cells) return cells.includes(1) ? cells : undefined;
    const n = shares.length;
    const descending = range(n).sort((first, second) => shares[second] - shares[first]);
    let best = { count: 0, gain: 0 };
    let excess = 0;
    for (let count = 1; count <= n - FEWEST_IN_GROUP; count++) {
      excess += shares[descending[count - 1]] - 1 / n;
      const gain = excess ** 2 / (count * (n - count));
      if (count >= FEWEST_IN_GROUP && gain > best.gain) best = { count, gain };
    }
    const heavy = new Set(descending.slice(0, best.count));
    return heavy.size > 0 ? labelDistinct(range(n).map((row) => heavy.has(row))) : undefined;
  }
}
