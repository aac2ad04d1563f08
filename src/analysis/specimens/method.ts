import { blame, InputError, type Warn } from '../../common/errors.js';
import { compareNaturally, counted, grouped, quote } from '../../common/wording.js';
import type { PointSet } from '../../io/points/point-set.js';
import { labelDistinct, positionsByLabel, range } from '../../math/vectors.js';
import { labelColumn } from '../../stats/design/table.js';
import type { GlmStudy } from '../../stats/glm/study.js';
import { Sample } from '../inputs/sample.js';
import { buildStudy, chooseModel, dropIncompleteRows, listContrasts } from '../inputs/study.js';
import type { Needs, Study } from '../method.js';
import type { TablePlan } from '../table/method.js';
import { modelOptions, type Parsed } from './options.js';

export interface Specimens extends Study {
  /** One for each row of the whole table that is kept. */
  sets: PointSet[];
  /** A further specimen, such as a template. */
  reference?: PointSet;
}

export interface Group {
  name: string;
  /** Positions among the kept rows. */
  rows: number[];
}

/** Leaves out the rows that lack a value in the columns that some options name. */
export function requireColumns(sample: Sample, columns: Record<string, string | undefined>): void {
  for (const [option, column] of Object.entries(columns))
    if (column) blame(option, () => sample.requireValues(column));
}

export function groupsOf(sample: Sample, column: string | undefined): Group[] {
  if (column === undefined) return [{ name: 'all', rows: range(sample.kept.size) }];
  const labels = labelColumn(sample.table, column);
  return positionsByLabel(labelDistinct(labels))
    .map((rows) => ({ name: labels[rows[0]]!, rows }))
    .sort((first, second) => compareNaturally(first.name, second.name));
}

/** Each kept row's place among the groups. */
export function labelsOf(groups: readonly Group[]): number[] {
  const labels: number[] = [];
  groups.forEach(({ rows }, group) => rows.forEach((row) => (labels[row] = group)));
  return labels;
}

export function requireSizes(
  groups: readonly Group[],
  fewest: number,
  sample: Sample,
  what = 'this model',
): void {
  const small = groups.find(({ rows }) => rows.length < fewest);
  if (!small) return;
  throw new InputError(
    `${sample.whole.source} has ${counted(small.rows.length, 'specimen')}${groups.length > 1 ? ` in group ${quote(small.name)}` : ''}, and ${what} needs at least ${fewest}. Use more, or another model.`,
  );
}

/** Refuses what passes a stated size. */
export function requireAtMost(count: number, most: number, noun: string, remedy: string): void {
  if (count > most)
    throw new InputError(
      `There are ${counted(count, noun)}, and the limit here is ${grouped(most)}. ${remedy}`,
    );
}

export function specimenStudy(
  sample: Sample,
  { formula, contrasts, subject }: Partial<Parsed<typeof modelOptions>> & { subject?: string },
  warn: Warn,
  needs: Needs,
): GlmStudy {
  const spec = {
    ...chooseModel(formula, undefined, [], warn),
    contrasts: listContrasts(Array.isArray(contrasts) ? [...new Set(contrasts)] : contrasts),
    blocks: subject,
  };
  dropIncompleteRows(sample, spec);
  return buildStudy(sample, spec, warn, needs);
}

/** Leaves out the specimens that have a gap. */
export function dropGaps({ sample, sets }: Specimens): void {
  sample.drop('a missing coordinate', (row) =>
    [sets[row].values, ...sets[row].extras].some((numbers) => numbers.some(Number.isNaN))
      ? 'a coordinate is missing'
      : undefined,
  );
}

/** A rough cost, from the operations that one thread and all threads do. */
export function workOf(serial: number, parallel = 0, bytes = 0): TablePlan['work'] {
  return { bytes, serialSeconds: 0.05 + 2e-9 * serial, parallelSeconds: 2e-9 * parallel };
}
