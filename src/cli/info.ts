import { resolve } from 'node:path';
import { usualIdColumn } from '../analysis/inputs/identifiers.js';
import { InputError } from '../common/errors.js';
import { listSome } from '../common/wording.js';
import { axisCodes, voxelSizes } from '../domain/grid.js';
import { MeshGeometry } from '../domain/mesh.js';
import { forEachArc } from '../domain/streamlines.js';
import { shown } from '../io/files.js';
import { findSurface, namesImage, readImageHeader } from '../io/images.js';
import { parseMatrix } from '../io/matrix.js';
import { forEachVolume } from '../io/nifti/read.js';
import { openStreamlines, STREAMLINES_NAME } from '../io/streamlines/read.js';
import { parseTable, readSheetTexts } from '../io/table.js';
import { isMissing, typedColumn, type Table } from '../stats/design/table.js';
import { printColumns, printJson } from './print.js';

type Facts = Record<string, unknown>;

async function imageFacts(path: string): Promise<Facts> {
  const header = await readImageHeader(path);
  const { grid, slope, intercept } = header;
  let min = Infinity;
  let max = -Infinity;
  let sum = 0;
  let finite = 0;
  let other = 0;
  await forEachVolume(header, (stored) => {
    for (let voxel = 0; voxel < stored.length; voxel++) {
      const value = stored[voxel] * slope + intercept;
      if (!Number.isFinite(value)) other++;
      else
        [min, max, sum, finite] = [
          Math.min(min, value),
          Math.max(max, value),
          sum + value,
          finite + 1,
        ];
    }
  });
  return {
    kind: 'image',
    format: header.format,
    shape: header.dimensions,
    type: header.dataType.name,

    voxel_mm: voxelSizes(grid),
    axes: axisCodes(grid),
    affine: grid.affine,
    intent: header.intent,
    ...(finite > 0 ? { min, max, mean: sum / finite } : { min: null, max: null, mean: null }),
    not_finite: other,
    warning: header.doubt && `It ${header.doubt}.`,
  };
}

/** A batch at a time, so that a tractogram of any size fits in memory. */
async function streamlineFacts(path: string): Promise<Facts> {
  const warnings: string[] = [];
  const source = await openStreamlines(path, (message) => warnings.push(message));
  const [lowest, highest] = [Infinity, -Infinity].map((start) => new Float64Array(3).fill(start));
  const groups: Facts[] = [];
  let streamlines = 0;
  let points = 0;
  let measured = 0;
  let totalLength = 0;
  for await (const batch of source.batches()) {
    for (const [name, { length }] of batch.groups ?? []) groups.push({ name, streamlines: length });
    forEachArc(batch, (line, length) => {
      streamlines++;
      points += line.length / 3;
      if (line.length === 0 || !Number.isFinite(length)) return;
      measured++;
      totalLength += length;
      for (let at = 0; at < line.length; at++) {
        if (line[at] < lowest[at % 3]) lowest[at % 3] = line[at];
        if (line[at] > highest[at % 3]) highest[at % 3] = line[at];
      }
    });
  }
  return {
    kind: 'streamlines',
    format: source.format,
    streamlines,
    points,
    ...(measured > 0
      ? { mean_length_mm: totalLength / measured, min_mm: [...lowest], max_mm: [...highest] }
      : { mean_length_mm: null, min_mm: null, max_mm: null }),
    groups: groups.length > 0 ? groups : undefined,
    warning: warnings.join(' ') || undefined,
  };
}

function columnFacts(table: Table, name: string, index: number): Facts {
  const missing = table.rows.filter(({ cells }) => isMissing(cells[index])).length;
  try {
    const { kind, values } = typedColumn(table, name);
    if (kind === 'text')
      return {
        name,
        kind,
        missing,
        levels: [...new Set(values)].filter((level) => level !== undefined),
      };
    const sorted = values.filter((value) => !Number.isNaN(value)).sort();
    return { name, kind, missing, min: sorted[0], max: sorted.at(-1) };
  } catch (error) {
    if (error instanceof InputError)
      return { name, kind: 'unusable', missing, problem: error.message };
    throw error;
  }
}

async function textFacts(path: string): Promise<Facts> {
  const sheets = await readSheetTexts(path);
  if (sheets.length > 1) return { kind: 'workbook', sheets: sheets.map(({ name }) => name) };
  const [{ text, separator }] = sheets;
  if (/^\s*\/Matrix/im.test(text) || /^[\s\d.,;e+-]+$/i.test(text)) {
    const { rows, names } = parseMatrix(text, shown(path));
    return {
      kind: 'matrix',
      shape: [rows.length, rows[0].length],
      names: names.some(Boolean) ? names : undefined,
    };
  }
  const read = parseTable(text, shown(path), separator);
  const table = { ...read, id: usualIdColumn(read.columns) };
  return {
    kind: 'table',
    rows: table.rows.length,
    id: table.id,
    columns: table.columns.map((name, index) => columnFacts(table, name, index)),
  };
}

async function factsOf(path: string): Promise<Facts> {
  if (STREAMLINES_NAME.test(path)) return streamlineFacts(path);
  const mesh = await findSurface(path);
  if (!mesh) return namesImage(path) ? imageFacts(path) : textFacts(path);
  const { size, areas, spacing } = new MeshGeometry(mesh, shown(path));
  return {
    kind: 'surface',
    vertices: size,
    triangles: mesh.triangles.length / 3,
    area_mm2: areas.reduce((sum, area) => sum + area),
    median_edge_mm: spacing,
    structure: mesh.structure,
  };
}

function inWords(value: unknown): string {
  if (typeof value === 'number')
    return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
  if (!Array.isArray(value)) return String(value);
  return Array.isArray(value[0])
    ? value.map((row) => `[${inWords(row)}]`).join(' ')
    : listSome(value.map(inWords));
}

export async function printInfo(given: string, asJson: boolean): Promise<void> {
  const path = resolve(given);
  const facts = await factsOf(path);
  if (asJson) return printJson(facts);
  const pairs = (group: Facts): [string, string][] =>
    Object.entries(group).flatMap(([key, value]) =>
      value === undefined ? [] : [[key, inWords(value)] as [string, string]],
    );
  const { groups = [], columns = groups, ...rest } = facts;
  printColumns([
    ...pairs(rest),
    ...(columns as Facts[]).map(({ name, kind = 'group', ...more }): [string, string] => [
      `  ${String(name)}`,
      [kind, ...pairs(more).map((pair) => pair.join(' '))].join('; '),
    ]),
  ]);
}
