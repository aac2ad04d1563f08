// The record of who was analysed, with which image and which numbers.
import { relative } from 'node:path';
import type { Design } from '../../design/design.js';
import { writeTable } from '../../io/table.js';
import type { Observations } from '../inputs/observations.js';

/** @param base The folder from which paths are given. */
export function writePairing(
  path: string,
  { sample, images, covariateImages }: Observations,
  base: string,
): Promise<void> {
  const sets = [['image', images] as const, ...covariateImages];
  const columns = sets.flatMap(([name], index) => [
    name,
    index === 0 ? 'volume' : `${name}_volume`,
  ]);
  const ids = sample.pick(sample.ids);
  const rows = sample.table.rows.map(({ line }, row) => [
    ...[ids[row], line],
    ...sets.flatMap(([, sources]) => [
      relative(base, sources[row].path),
      (sources[row].volume ?? 0) + 1,
    ]),
  ]);
  return writeTable(path, ['id', 'line', ...columns], rows);
}

export function writeDesign(
  path: string,
  { columns }: Design,
  ids: readonly (string | undefined)[],
): Promise<void> {
  const rows = ids.map((id, row) => [id, ...columns.map(({ values }) => values[row])]);
  return writeTable(path, ['id', ...columns.map(({ name }) => name)], rows);
}
