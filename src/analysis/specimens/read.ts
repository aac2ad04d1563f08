// Finds each row's points.
import { InputError, type Warn } from '../../common/errors.js';
import { groupedBy } from '../../common/grouping.js';
import { counted, listSome, quote } from '../../common/wording.js';
import { isFile, shown } from '../../io/files.js';
import { findSurface } from '../../io/images.js';
import type { PointFile, PointSet } from '../../io/points/point-set.js';
import { tablePoints } from '../../io/points/tables.js';
import { parseTps, TPS_START } from '../../io/points/tps.js';
import { readTractogram, STREAMLINES_NAME } from '../../io/streamlines/read.js';
import { parseTable, readTable, WORKBOOK_NAME } from '../../io/table.js';
import { readText } from '../../io/text.js';
import { range } from '../../math/vectors.js';
import { columnName, findColumn, type Table, tableFromColumns } from '../../stats/design/table.js';
import { fillPattern, findFiles, isPattern, isWildcard } from '../inputs/file-sets.js';
import { identifierKey, matchIdentifiers, usualIdColumn } from '../inputs/identifiers.js';
import { readCovariates, Sample } from '../inputs/sample.js';
import type { Needs } from '../method.js';
import type { TableOptions } from '../options/observations.js';
import type { PlanContext } from '../plan.js';
import { requireAtMost, type Specimens } from './method.js';

type Columns = Pick<Needs, 'extras' | 'categories'>;

const NAMES_TEXT = /\.(csv|tsv|txt|tps|xls[xm])$/i;
const TPS_NAME = /\.tps$/i;

export async function readPointFile(
  path: string,
  id: string | undefined,
  { extras = [], categories }: Columns,
  context: PlanContext,
): Promise<PointFile> {
  const read = async (): Promise<PointFile> => {
    const whole = (values: ArrayLike<number>, name: string): PointSet => ({
      id: name,
      place: `${shown(path)}, number ${name}`,
      axes: 3,
      values: Float64Array.from(values),
      extras: [],
    });
    if (STREAMLINES_NAME.test(path)) {
      const { points, offsets, warnings } = await readTractogram(path, context.memoryLimit);
      warnings.forEach(context.warn);
      requireAtMost(offsets.length - 1, 100_000, 'streamline', 'Give a sample of them.');
      return {
        sets: range(offsets.length - 1).map((at) =>
          whole(points.subarray(3 * offsets[at], 3 * offsets[at + 1]), String(at + 1)),
        ),
      };
    }
    const mesh = NAMES_TEXT.test(path) ? undefined : await findSurface(path);
    if (mesh) return { sets: [whole(mesh.vertices, '1')] };
    const content = WORKBOOK_NAME.test(path) ? '' : await readText(path);
    if (TPS_NAME.test(path) || TPS_START.test(content))
      return { sets: parseTps(content, shown(path)) };
    const table = content ? parseTable(content, shown(path)) : await readTable(path);
    const idColumn =
      id !== undefined && findColumn(table, id) !== undefined
        ? columnName(table, id)
        : (usualIdColumn(table.columns) ??
          table.columns.find((name) => /^(specimen|curve)$/i.test(name)));
    return tablePoints({ ...table, id: idColumn }, extras, categories);
  };
  const file = await read();
  if (file.sets.length === 0)
    throw new InputError(`${shown(path)} holds no points. Give another file.`);
  if (file.sets[0].extras.length < extras.length)
    throw new InputError(
      `${shown(path)} cannot hold ${quote(extras[0])}. Give a long table, with a row a point.`,
    );
  return file;
}

export async function readOneSet(
  given: string,
  columns: Columns,
  context: PlanContext,
): Promise<PointSet> {
  const path = context.input(given);
  // A table of one specimen needs no identifier.
  const table = NAMES_TEXT.test(path) && !TPS_NAME.test(path) ? await readTable(path) : undefined;
  const { sets } =
    table && !usualIdColumn(table.columns)
      ? tablePoints(
          {
            ...table,
            id: ' id',
            columns: [...table.columns, ' id'],
            rows: table.rows.map(({ line, cells }) => ({ line, cells: [...cells, '1'] })),
          },
          columns.extras,
          columns.categories,
        )
      : await readPointFile(path, undefined, columns, context);
  if (sets.length === 1) return { ...sets[0], place: shown(path) };
  throw new InputError(
    `${shown(path)} holds ${counted(sets.length, 'specimen')}. Give a file of one.`,
  );
}

function tableOf(sets: readonly PointSet[], source: string): Table {
  return { ...tableFromColumns({ id: sets.map(({ id }) => id) }, sets.length), id: 'id', source };
}

function idsOf({ ids, whole, kept }: Sample): string[] {
  if (whole.id === undefined)
    throw new InputError(
      `${whole.source} has no identifier column, so its rows cannot be paired with the points. Set "id".`,
      'id',
    );
  const lines = new Map<string | undefined, number>();
  for (const row of kept) {
    if (ids[row] !== undefined && lines.has(ids[row]))
      throw new InputError(
        `${whole.source}, lines ${lines.get(ids[row])} and ${whole.rows[row].line}: both are ${quote(ids[row])}. Give each specimen its own identifier, and name the person in another column.`,
        'table',
      );
    lines.set(ids[row], whole.rows[row].line);
  }
  return ids.map((id) => id ?? '');
}

function pairById(sample: Sample, { sets }: PointFile, warn: Warn): PointSet[] {
  const [exact, loose] = [
    (id: string): string => id,
    (id: string): string => identifierKey(id),
  ].map(
    (keyOf) =>
      new Map(
        groupedBy(sets, ({ id }) => keyOf(id)).map((sameId) => [keyOf(sameId[0].id), sameId]),
      ),
  );
  const ids = idsOf(sample);
  const paired = ids.map((id, row) => {
    const found =
      exact.get(id) ??
      (loose.get(identifierKey(id)) ?? []).filter((candidate) => !ids.includes(candidate.id));
    if (found.length < 2 || !sample.kept.has(row)) return found[0];
    throw new InputError(
      `${found[0].place} and ${found[1].place} both answer to ${quote(id)}. Give each specimen its own identifier.`,
    );
  });
  const used = new Set(paired);
  const spare = sets.filter((set) => !used.has(set));
  if (spare.length > 0 && spare.length < sets.length)
    warn(
      `${sample.whole.source} has no row for ${counted(spare.length, 'specimen')}, left out: ${listSome(spare.map(({ id }) => id))}.`,
    );
  return paired;
}

async function pathsOf(
  given: string,
  sample: Sample,
  found: string[] | undefined,
  context: PlanContext,
): Promise<(string | undefined)[]> {
  const matches = found && matchIdentifiers(sample.pick(idsOf(sample)), found);
  return Promise.all(
    sample.whole.rows.map(async (_, row) => {
      if (!sample.kept.has(row)) return undefined;
      const paths = matches
        ? (matches.get(sample.ids[row]!) ?? [])
        : [await fillPattern(given, sample.whole, row, context, () => true)];
      if (paths.length > 1)
        throw new InputError(
          `${shown(paths[0]!)} and ${shown(paths[1]!)} both answer to ${quote(sample.ids[row]!)}. Narrow the pattern.`,
        );
      return paths[0] && isFile(paths[0]) ? paths[0] : undefined;
    }),
  );
}

export async function readSpecimens(
  given: string,
  options: TableOptions,
  columns: Columns,
  context: PlanContext,
): Promise<Pick<Specimens, 'sample' | 'sets'>> {
  const table = await readCovariates(options, context);
  const hasColumns = isPattern(given, context);
  if (hasColumns && !table)
    throw new InputError(`The pattern ${quote(given)} needs a table to fill it. Give "table".`);
  const found =
    !hasColumns && isWildcard(given, context) ? await findFiles(given, context, isFile) : undefined;
  if (found?.length === 0)
    throw new InputError(`No file matches ${quote(given)}. Correct the pattern.`);
  const file =
    hasColumns || found
      ? undefined
      : await readPointFile(context.input(given), options.id, columns, context);
  const implied = file
    ? (file.covariates ?? tableOf(file.sets, shown(context.resolve(given))))
    : found && {
        ...tableFromColumns({ id: found.map(shown) }, found.length),
        id: 'id',
        source: given,
      };
  const sample = new Sample(table ?? implied!, context.warn);
  sample.filter(options.where);
  const sets = !file ? [] : table ? pairById(sample, file, context.warn) : file.sets;
  for (const [row, path] of (file
    ? []
    : table
      ? await pathsOf(given, sample, found, context)
      : found!
  ).entries())
    if (path)
      sets[row] = {
        ...(await readOneSet(path, columns, context)),
        id: sample.ids[row] ?? shown(path),
      };
  sample.drop(`no points in ${given}`, (row) =>
    sets[row] ? undefined : `nothing answers to ${quote(sample.ids[row] ?? '')}`,
  );
  return { sample, sets };
}
