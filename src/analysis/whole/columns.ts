// The table's part in a model that takes each image whole.
import { blame, InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { range } from '../../math/vectors.js';
import type { Design } from '../../stats/design/design.js';
import { typedColumn } from '../../stats/design/table.js';
import { TractDesign } from '../../stats/functional/tract-design.js';
import type { Sample } from '../inputs/sample.js';

export function numberColumn(sample: Sample, name: string, option: string): Float64Array {
  const column = blame(option, () => typedColumn(sample.table, name));
  if (column.kind === 'number') return column.values;
  throw new InputError(
    `${sample.whole.source}, column ${quote(name)}: it holds text, such as ${quote(column.values[0] ?? '')}. Give a column of numbers.`,
    option,
  );
}

export function eventColumn(sample: Sample, name: string, option: string): Float64Array {
  const events = numberColumn(sample, name, option);
  const stray = events.findIndex((value) => value !== 0 && value !== 1);
  if (stray < 0) return events;
  throw new InputError(
    `${sample.whole.source}, line ${sample.table.rows[stray].line}: ${quote(name)} is ${events[stray]}. Write 1 for an event, and 0 for censoring.`,
    option,
  );
}

/** Refuses a design without an intercept, or with a column that repeats others. @param spare The least residual degrees of freedom. */
export function fullDesign(design: Design, spare: number): TractDesign {
  const { columns, rowCount, terms } = design;
  if (terms[0]?.variables.length !== 0)
    throw new InputError(
      'This model needs an intercept. Take "0 +" or "- 1" out of the formula.',
      'formula',
    );
  if (rowCount < columns.length + spare)
    throw new InputError(
      `There are ${rowCount} observations, and this model needs at least ${columns.length + spare}. Use more, or fewer terms.`,
      'formula',
    );
  const span = new OrthonormalBasis();
  const repeated = columns.find(({ values }) => span.add(values) === 0);
  if (repeated)
    throw new InputError(
      `The design column ${quote(repeated.name)} is a combination of those before it. Take its term out of the formula.`,
      'formula',
    );
  return new TractDesign(design, Int32Array.from(range(rowCount)));
}

/** From coefficients on the design's basis to those on its columns. */
export function onColumns(design: TractDesign, effects: Float64Array): number[] {
  return range(effects.length).map((column) =>
    design
      .weightsFor(range(effects.length).map((at) => Number(at === column)))!
      .reduce((sum, weight, at) => sum + weight * effects[at], 0),
  );
}
