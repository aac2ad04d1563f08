// What a folder holds: its files, and which of its tables describe subjects.
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { usualIdColumn } from '../../analysis/inputs/identifiers.js';
import { InputError } from '../../common/errors.js';
import { compareNaturally, grouped } from '../../common/wording.js';
import { gridOf, parseGrid } from '../../io/cell-grid.js';
import { fileFault, isFile, shown } from '../../io/files.js';
import type { Layout } from '../../io/profiles/profile-file.js';
import { detectLayout } from '../../io/profiles/read.js';
import { readTable, WORKBOOK_NAME } from '../../io/table.js';
import { readText } from '../../io/text.js';
import type { Table } from '../../stats/design/table.js';
import { readSummary, SUMMARY_FILE } from '../summary.js';

export interface Survey {
  folder: string;
  files: string[];
  /** The likeliest first. */
  tables: (Table & { path: string })[];
  profiles: { path: string; layout: Layout; head: Table }[];
}

const DEEPEST = 6;
const MOST_FILES = 200_000;
const MOST_TABLES = 40;
const SKIPPED = /^(\.|node_modules$|sourcedata$|code$|figures$)/;
const TABLE_NAME = /^(?!.*(licen[cs]e|readme|bval|bvec)).*\.(csv|tsv|txt|xlsx)$/i;
const LIKELY_TABLE = /participants|subjects|covariates|demog|visits|sessions/i;

/** Breadth first, so that the nearest files come first. Our own results are no data. */
async function listFiles(root: string): Promise<string[]> {
  const files = [] as string[];
  const folders = [{ path: root, depth: 0 }];
  for (const { path, depth } of folders) {
    let names: string[];
    try {
      names = readdirSync(path).filter((name) => !SKIPPED.test(name));
    } catch (error) {
      if (depth === 0) throw fileFault('read', path, error);
      continue;
    }
    if (depth > 0 && names.includes(SUMMARY_FILE) && (await readSummary(path))) continue;
    for (const entry of names.sort(compareNaturally).map((name) => join(path, name))) {
      if (isFile(entry)) files.push(entry);
      else if (depth < DEEPEST) folders.push({ path: entry, depth: depth + 1 });
    }
    if (files.length + folders.length > MOST_FILES)
      throw new InputError(
        `${shown(root)} holds over ${grouped(MOST_FILES)} files. Name the folder of one study.`,
      );
  }
  return files;
}

export async function surveyFolder(folder: string): Promise<Survey> {
  if (statSync(folder, { throwIfNoEntry: false })?.isFile())
    throw new InputError(`${shown(folder)} is a file. Name the folder that holds the data.`);
  const files = await listFiles(folder);
  // BIDS keeps its participants above the derivatives.
  const above = [dirname(folder), dirname(dirname(folder))]
    .map((parent) => join(parent, 'participants.tsv'))
    .filter(isFile);
  const survey: Survey = { folder, files, tables: [], profiles: [] };
  for (const path of [
    ...files.filter((file) => TABLE_NAME.test(basename(file))).slice(0, MOST_TABLES),
    ...above,
  ]) {
    try {
      const grid = WORKBOOK_NAME.test(path)
        ? gridOf(await readTable(path))
        : parseGrid(await readText(path), shown(path));
      const layout = detectLayout(path, grid.head, {});
      if (layout) survey.profiles.push({ path, layout, head: grid.head });
      else survey.tables.push({ ...grid.table(), path, id: usualIdColumn(grid.columns) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  const merit = ({ id, path }: Survey['tables'][number]): number =>
    2 * Number(id !== undefined) + Number(LIKELY_TABLE.test(basename(path)));
  survey.tables.sort((first, second) => merit(second) - merit(first));
  return survey;
}
