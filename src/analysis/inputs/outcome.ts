// A column that is to be modelled, as numbers.
import { blame, InputError } from '../../common/errors.js';
import { compareText, quote } from '../../common/wording.js';
import { typedColumn } from '../../stats/design/table.js';
import type { FamilyName } from '../../stats/families.js';
import type { Sample } from './sample.js';

export interface Outcome {
  values: Float64Array;
  family: FamilyName;
  /** For two classes: those that are coded 0 and 1. */
  levels?: string[];
}

const FEWEST_IN_A_CLASS = 5;

export function readOutcome(
  sample: Sample,
  { outcome, family: asked, method }: { outcome?: string; family?: FamilyName; method?: string },
  option = 'outcome',
): Outcome {
  const { table } = sample;
  const name = outcome!;
  const refuse = (fault: string): never => {
    throw new InputError(`${table.source}, column ${quote(name)}: ${fault}`, option);
  };
  const column = blame(option, () => typedColumn(table, name));
  const distinct =
    column.kind === 'text'
      ? [...new Set(column.values as string[])].sort(compareText)
      : [...new Set(column.values)].sort((first, second) => first - second);
  if (distinct.length < 2) refuse('it is the same in every row. Check the column and "where".');
  const isLinear = method === 'pls' || method === 'bilinear';
  const family = asked ?? (distinct.length === 2 && !isLinear ? 'binomial' : 'gaussian');
  if (isLinear && family !== 'gaussian')
    throw new InputError(
      `${method} fits by least squares. For the ${family} family use total-variation, ridge or features.`,
      'family',
    );
  if (column.kind === 'text' || family === 'binomial') {
    if (distinct.length > 2)
      refuse(
        `it has ${distinct.length} values, and a class must be one of two. Keep two with "where", or use a number.`,
      );
    const values = Float64Array.from(column.values as ArrayLike<unknown>, (value) =>
      Number(value === distinct[1]),
    );
    const rare = distinct.find(
      (_, code) => values.filter((value) => value === code).length < FEWEST_IN_A_CLASS,
    );
    if (rare !== undefined)
      refuse(`fewer than ${FEWEST_IN_A_CLASS} rows are ${quote(String(rare))}. Use more.`);
    return { values, family, levels: distinct.map(String) };
  }
  const stray =
    family === 'poisson'
      ? column.values.findIndex((value) => value < 0 || !Number.isInteger(value))
      : -1;
  if (stray >= 0)
    refuse(
      `${column.values[stray]} on line ${table.rows[stray].line} is not a count. Correct it, or use the gaussian family.`,
    );
  return { values: column.values, family };
}
