// Maps go in the geometry of the images; those of profiles, in one table.
import { VoxelDomain } from '../../domain/voxel-domain.js';
import type { WholeField } from '../../domain/whole-field.js';
import { writeWhole } from '../../io/files.js';
import { maskedImageWriter } from '../../io/nifti/write.js';
import { type Cell, writeTable } from '../../io/table.js';
import { fileLabels } from '../outputs/labels.js';
import { namesP, writeMap, writeMask } from '../outputs/maps.js';
import type { WholeOutcome, WholePlan } from './method.js';

const PLACE = ['tract', 'metric', 'node', 'position'];

export function outputFiles(
  { maps, tables, gives = [] }: WholePlan,
  kind: 'profiles' | 'volume' | 'surface',
): Record<string, string> {
  const keys = ['mean', ...maps];
  const extension = kind === 'surface' ? 'func.gii' : 'nii.gz';
  const labels = fileLabels(keys);
  const spatial =
    kind === 'profiles'
      ? [['local', 'local.csv']]
      : [
          ['mask', `desc-analysed_mask.${extension}`],
          ...keys.map((key, at) => [key, `stat-${labels[at]}_statmap.${extension}`]),
        ];
  const further = {
    model: 'model.json',
    adjusted: kind === 'profiles' ? 'adjusted.csv' : 'desc-adjusted_images.nii.gz',
  };
  return Object.fromEntries([
    ...(maps.length > 0 ? spatial : []),
    ...tables.map((key) => [key, `${key}.csv`]),
    ...gives.map((key) => [key, further[key]]),
    ['pairing', 'pairing.tsv'],
  ]) as Record<string, string>;
}

function placesOf({ stretches = [] }: WholeField): Cell[][] {
  return stretches.flatMap(({ tract, metric, nodes, positions }) =>
    nodes.map((node, at) => [tract, metric, node, positions[at]]),
  );
}

async function writeMaps(
  maps: WholeOutcome['maps'],
  field: WholeField,
  output: (key: string) => string,
): Promise<void> {
  const entries = Object.entries(maps);
  if (field.stretches)
    return writeTable(
      output('local'),
      [...PLACE, ...Object.keys(maps)],
      placesOf(field).map((place, at) => [...place, ...entries.map(([, values]) => values[at])]),
    );
  await writeMask(output('mask'), field.domain);
  for (const [key, values] of entries)
    await writeMap(output(key), field.domain, values, { description: key }, namesP(key) ? 1 : 0);
}

export async function writeRecords(
  tables: WholeOutcome['tables'],
  output: (key: string) => string,
): Promise<void> {
  for (const [key, records] of Object.entries(tables)) {
    if (records.length === 0) continue;
    const columns = Object.keys(records[0]);
    await writeTable(
      output(key),
      columns,
      records.map((record) => columns.map((column) => record[column])),
    );
  }
}

export async function writeOutcome(
  { maps, tables, model, adjusted }: WholeOutcome,
  field: WholeField,
  names: readonly string[],
  output: (key: string) => string,
): Promise<void> {
  if (Object.keys(maps).length > 0) await writeMaps(maps, field, output);
  await writeRecords(tables, output);
  if (model) await writeWhole(output('model'), JSON.stringify(model));
  if (!adjusted) return;
  if (field.domain instanceof VoxelDomain)
    return maskedImageWriter(field.domain)(output('adjusted'), [adjusted.length], adjusted, {});
  const places = placesOf(field);
  await writeTable(
    output('adjusted'),
    ['subject', ...PLACE, 'value'],
    adjusted.flatMap((row, scan) => places.map((place, at) => [names[scan], ...place, row[at]])),
  );
}
