// Maps go in the geometry of the images; those of profiles, in one table.
import type { WholeField } from '../../domain/whole-field.js';
import { writeWhole } from '../../io/files.js';
import { type Cell, writeTable } from '../../io/table.js';
import type { Result } from '../method.js';
import { fileLabels } from '../outputs/labels.js';
import { namesP, writeMask } from '../outputs/maps.js';
import { writeRecords } from '../outputs/records.js';
import { mapFile, maskFile, type Space } from '../spaces/space.js';
import type { WholePlan } from './method.js';

const PLACE = ['tract', 'metric', 'node', 'position'];

export function outputFiles(
  { maps, tables, gives = [] }: WholePlan,
  space: Space | undefined,
): Record<string, string> {
  const keys = ['mean', ...maps];
  const labels = fileLabels(keys);
  const spatial = !space
    ? [['local', 'local.csv']]
    : [
        ['mask', maskFile(space)],
        ...keys.map((key, at) => [key, mapFile(space, `stat-${labels[at]}`)]),
      ];
  const further = {
    model: 'model.json',
    adjusted: space ? `desc-adjusted_images.${space.extension}` : 'adjusted.csv',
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
  maps: Record<string, Float64Array>,
  field: WholeField,
  space: Space | undefined,
  output: (key: string) => string,
): Promise<void> {
  const entries = Object.entries(maps);
  if (!space)
    return writeTable(
      output('local'),
      [...PLACE, ...Object.keys(maps)],
      placesOf(field).map((place, at) => [...place, ...entries.map(([, values]) => values[at])]),
    );
  await writeMask(output('mask'), space, field.domain);
  for (const [key, values] of entries)
    await space.writeMap(
      output(key),
      field.domain,
      values,
      { description: key },
      namesP(key) ? 1 : 0,
    );
}

export async function writeResult(
  { maps = {}, tables, model, adjusted }: Result,
  field: WholeField,
  space: Space | undefined,
  names: readonly string[],
  output: (key: string) => string,
): Promise<void> {
  if (Object.keys(maps).length > 0) await writeMaps(maps, field, space, output);
  await writeRecords(tables, output);
  if (model) await writeWhole(output('model'), JSON.stringify(model));
  if (!adjusted) return;
  if (space) return space.writeSeries!(output('adjusted'), field.domain, adjusted);
  const places = placesOf(field);
  await writeTable(
    output('adjusted'),
    ['subject', ...PLACE, 'value'],
    adjusted.flatMap((row, scan) => places.map((place, at) => [names[scan], ...place, row[at]])),
  );
}
