import type { PointSet } from '../../io/points/point-set.js';
import { transpose } from '../../math/matrices.js';
import { Sample } from '../inputs/sample.js';
import { numberColumn } from '../whole/columns.js';

/** Some columns of the table, as one point a row. The sample must still be whole. */
export function responseSets(sample: Sample, columns: readonly string[]): PointSet[] {
  const { source, rows } = sample.whole;
  return transpose(columns.map((name) => numberColumn(sample, name, 'response'))).map(
    (values, row) => ({
      id: sample.ids[row] ?? String(row + 1),
      place: `${source}, line ${rows[row].line}`,
      axes: columns.length,
      values,
      extras: [],
    }),
  );
}
