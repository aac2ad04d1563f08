// TractSeg's tractometry: a file for each scan, a column for each bundle and a row for each node.
import type { Table } from '../../stats/design/table.js';
import { gridOf } from '../cell-grid.js';
import { numberColumn, type ProfileFile, type ProfileRequest, scanAt } from './profile-file.js';

export function readTractSeg(
  table: Table,
  { metric, wantsTract, wantsMetric }: ProfileRequest,
): ProfileFile {
  const scan = scanAt(undefined, 1);
  const nodes = Float64Array.from(table.rows, (_, row) => row + 1);
  const profiles = table.columns.flatMap((tract, column) => {
    if (tract === '' || !wantsTract(tract) || !wantsMetric(metric)) return [];
    const values = numberColumn(gridOf(table), column);
    // That is how it writes a bundle that it did not find.
    if (values.every((value) => value === 0)) values.fill(NaN);
    return { scan, tract, metric, nodes, values };
  });
  return { source: table.source, layout: 'tractseg', scans: [scan], profiles };
}
