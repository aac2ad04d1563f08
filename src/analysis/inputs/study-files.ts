// Reads the parts of a study that may be given as FSL files or plain matrices.
import { blame, InputError } from '../../common/errors.js';
import { isFile, shown } from '../../io/files.js';
import { readMatrix } from '../../io/matrix.js';
import { findColumn, type Table } from '../../stats/design/table.js';
import type { DesignOptions } from '../options/design.js';
import type { PlanContext } from '../plan.js';
import { chooseModel, type Labels, listContrasts, type PerRow, type StudySpec } from './study.js';

const LOOKS_LIKE_FILE = /\.(con|grp|txt|csv|tsv|mat)$/i;

function namesFile(text: string, context: PlanContext): boolean {
  return LOOKS_LIKE_FILE.test(text) || isFile(context.resolve(text));
}

async function readRows(
  path: string | undefined,
  context: PlanContext,
): Promise<PerRow<number[]> | undefined> {
  if (path === undefined) return undefined;
  const file = context.input(path);
  return { source: shown(file), values: (await readMatrix(file)).rows };
}

async function readLabels(
  given: string | undefined,
  table: Table | undefined,
  context: PlanContext,
): Promise<Labels | undefined> {
  if (
    given === undefined ||
    (table && findColumn(table, given) !== undefined) ||
    !namesFile(given, context)
  )
    return given;
  const { source, values } = (await readRows(given, context))!;
  if (values.length === 1 || values[0].length === 1) return { source, values: values.flat() };
  throw new InputError(
    `${source} has ${values[0].length} columns, and nested blocks are not supported. Give one label a row.`,
  );
}

async function readContrasts(
  given: DesignOptions['contrasts'],
  context: PlanContext,
): Promise<StudySpec['contrasts']> {
  const [only, ...more] = typeof given === 'string' || Array.isArray(given) ? [given].flat() : [];
  if (only === undefined || more.length > 0 || !namesFile(only, context))
    return listContrasts(given);
  const { rows, names } = await readMatrix(context.input(only));
  return rows.map((weights, row) => {
    const name = names[row];
    const isOwn = name !== undefined && names.indexOf(name) === names.lastIndexOf(name);
    return [isOwn ? name : `${name ?? 'c'}${row + 1}`, weights];
  });
}

export async function readStudySpec(
  options: DesignOptions & { subject?: string },
  table: Table | undefined,
  offeredImages: readonly string[],
  context: PlanContext,
): Promise<StudySpec> {
  const matrix = await blame('design', () => readRows(options.design, context));
  return {
    ...chooseModel(options.formula, matrix, offeredImages, context.warn),
    contrasts: await blame('contrasts', () => readContrasts(options.contrasts, context)),
    jointTests: await blame('fTests', () => readRows(options.fTests, context)),
    blocks: await blame('blocks', () =>
      readLabels(options.blocks ?? options.subject, table, context),
    ),
    varianceGroups: await blame('varianceGroups', () =>
      readLabels(options.varianceGroups, table, context),
    ),
  };
}
