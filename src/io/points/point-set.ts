import { type Rows, rowsOf } from '../../math/matrices.js';
import type { Table } from '../../stats/design/table.js';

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

export const pointsIn = ({ values, axes }: PointSet): Rows => rowsOf(values, axes);
