import type { Table } from '../../design/table.js';
import type { Rows } from '../../math/matrices.js';
import { range } from '../../math/vectors.js';

/** One specimen's landmarks, or the points of one curve. */
export interface PointSet {
  id: string;
  /** Where it is, for messages. */
  place: string;
  axes: number;
  /** One point's coordinates after another's. NaN is missing. */
  values: Float64Array;
  labels?: string[];
  /** [column][point]: the further columns that were asked for. */
  extras: Rows;
}

export interface PointFile {
  sets: PointSet[];
  /** A row for each set, with what else the file says of it. */
  covariates?: Table;
}

export function pointsIn({ values, axes }: Pick<PointSet, 'values' | 'axes'>): Rows {
  return range(values.length / axes).map((at) => values.subarray(at * axes, (at + 1) * axes));
}
