// The record of who was analysed, with which image and which numbers.
import { relative } from 'node:path';
import { listSome } from '../../common/wording.js';
import { writeTable } from '../../io/table.js';
import { type Listing, listing } from '../../report/content.js';
import type { Design } from '../../stats/design/design.js';
import { describeWeights } from '../../stats/design/tested-covariate.js';
import type { GlmStudy } from '../../stats/glm/study.js';
import type { Observations } from '../inputs/observations.js';
import type { Sample } from '../inputs/sample.js';

export function writeListing(path: string, { columns, rows }: Listing): Promise<void> {
  return writeTable(path, columns, rows);
}

/** @param base The folder from which paths are given. */
export function imagePairing(
  { sample, images, covariateImages }: Observations,
  base: string,
): Listing {
  const sets = [['image', images] as const, ...covariateImages];
  const columns = sets.flatMap(([name], index) => [
    name,
    index === 0 ? 'volume' : `${name}_volume`,
  ]);
  const ids = sample.pick(sample.ids);
  const rows = sample.table.rows.map(({ line }, row) => [
    ids[row],
    line,
    ...sets.flatMap(([, sources]) => [
      relative(base, sources[row].path),
      (sources[row].volume ?? 0) + 1,
    ]),
  ]);
  return listing('Pairing', { columns: ['id', 'line', ...columns], rows });
}

export function designListing({ columns }: Design, sample: Sample): Listing {
  const rows = sample
    .pick(sample.ids)
    .map((id, row) => [id, ...columns.map(({ values }) => values[row])]);
  return listing('Design', { columns: ['id', ...columns.map(({ name }) => name)], rows });
}

export function contrastListing({ design, contrasts }: GlmStudy): Listing {
  const rows = contrasts.map(({ name, weights }) => [
    name,
    weights.map((row) => describeWeights(design, row)).join('; and '),
  ]);
  return listing('Contrasts', { columns: ['name', 'tests'], rows });
}

export function describeDesign({ columns }: Design): string {
  const names = columns.map(({ name }) => name);
  return `design columns: ${listSome(names, 12)}`;
}
