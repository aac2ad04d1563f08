import { join } from 'node:path';
import { readTable } from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { meanProfile, smoothCurve } from '../../validation/simulator/tracts/tracts.js';
import { outputPath, scratch } from '../support/files.js';

export const csv = (rows, separator = ',') =>
  rows.map((row) => `${row.join(separator)}\n`).join('');

/** An output table as records, with numbers where cells are numbers. */
export async function recordsIn(folder, key) {
  const { columns, rows } = await readTable(outputPath(folder, key));
  const typed = (cell) => (cell === 'n/a' || !Number.isNaN(Number(cell)) ? Number(cell) : cell);
  return rows.map(({ cells }) =>
    Object.fromEntries(columns.map((name, at) => [name, typed(cells[at])])),
  );
}

/** Runs a stage in a scratch folder that holds `files`. A path that starts with ./ lies in it. */
export async function runOn(stage, files, options) {
  const folder = scratch(files);
  const placed = JSON.parse(JSON.stringify(options), (_, value) =>
    typeof value === 'string' && value.startsWith('./') ? join(folder, value) : value,
  );
  const output = join(folder, 'out');
  const summary = await stage({ threads: 1, ...placed, output });
  return { ...summary, table: (key) => recordsIn(output, key) };
}

/** Two correlated metrics along an uneven tract. Group 1 is higher by `effect` in FA's second half. */
export function smallStudy({ scans = 24, nodes = 12, effect = 0, seed = 1 } = {}) {
  const random = new Random(seed);
  const along = Float64Array.from(range(nodes), (node) => (node / (nodes - 1)) ** 1.2);
  const group = range(scans).map((scan) => scan % 2);
  const age = group.map(() => 20 + random.below(40));
  const noise = () =>
    Array.from(smoothCurve(along, random), (own) => 0.02 * own + 0.005 * random.normal());
  const rounded = (value) => Number(value.toFixed(6));
  const fa = group.map((own) =>
    noise().map((value, node) =>
      rounded(meanProfile(along[node]) + value + (2 * node >= nodes ? effect * own : 0)),
    ),
  );
  const md = fa.map((own) => noise().map((value, node) => rounded(1 - 0.3 * own[node] + value)));
  const ids = range(scans).map((scan) => `sub-${scan + 1}`);
  return { ids, group, age, fa, md, positions: Array.from(along, (own) => rounded(50 * own)) };
}

export const peopleOf = ({ ids, group, age }) =>
  csv([['participant_id', 'group', 'age'], ...ids.map((id, scan) => [id, group[scan], age[scan]])]);

export const longRows = ({ ids, fa }, tract = 'CST') =>
  ids.flatMap((id, scan) => fa[scan].map((value, node) => [id, tract, node + 1, value]));
