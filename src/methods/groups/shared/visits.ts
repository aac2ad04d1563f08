// Puts the rows of a longitudinal study in order of subject and visit.
import { blame, InputError, type Warn } from '../../../common/errors.js';
import { quote } from '../../../common/wording.js';
import { labelDistinct, range } from '../../../math/vectors.js';
import { labelColumn, type Table, typedColumn } from '../../../stats/design/table.js';
import type { Visits } from './model/estimating-equations/working-correlation.js';
import type { VisitOptions } from './options.js';

function numbers(
  table: Table,
  option: string,
  column: string | undefined,
): Float64Array | undefined {
  if (column === undefined) return undefined;
  const typed = blame(option, () => typedColumn(table, column));
  if (typed.kind === 'number') return typed.values;
  throw new InputError(
    `${table.source}: column ${quote(column)} holds text, so it cannot order the visits. Give a column of numbers.`,
    option,
  );
}

export function orderVisits(
  table: Table,
  {
    subject,
    time,
    visit,
    correlation,
  }: Pick<VisitOptions, 'subject' | 'time' | 'visit' | 'correlation'>,
  warn: Warn,
): Visits & { order: number[] } {
  if (subject === undefined)
    throw new InputError(
      'It is not known whose each scan is. Give a "table", and name its column in "subject".',
      'subject',
    );
  const labels = labelDistinct(labelColumn(table, subject));
  const times = numbers(table, 'time', time);
  const given = numbers(table, 'visit', visit);
  const clock = given ?? times;
  if (correlation === 'continuous-ar1' && !times)
    throw new InputError('continuous-ar1 needs the time of each scan. Give "time".', 'correlation');
  const order = range(labels.length).sort(
    (first, second) => labels[first] - labels[second] || (clock ? clock[first] - clock[second] : 0),
  );
  const subjects = order.map((row) => labels[row]);
  const needsOrder = correlation !== 'independence' && correlation !== 'exchangeable';
  if (needsOrder && !clock)
    warn(`There is no "time", so each subject's visits are taken in the order of ${table.source}.`);
  if (subjects.at(-1)! + 1 === subjects.length)
    warn(`No value of ${quote(subject)} repeats, so every subject has one visit. Check "subject".`);

  const strict = correlation === 'continuous-ar1' ? times : clock;
  const clash =
    needsOrder && strict
      ? order.findIndex(
          (row, at) => subjects[at] === subjects[at - 1] && strict[row] <= strict[order[at - 1]],
        )
      : -1;
  if (clash >= 0) {
    throw new InputError(
      `${table.source}, lines ${table.rows[order[clash - 1]].line} and ${table.rows[order[clash]].line}: one subject's scans are not at different, rising times. Correct them, or use "correlation: exchangeable".`,
    );
  }
  // Visit numbers may be months, such as 0, 6 and 12: only their order among all counts.
  const waves = [...new Set(given)].sort((first, second) => first - second);
  const visits = order.map((row, at) =>
    given ? waves.indexOf(given[row]) : at - subjects.indexOf(subjects[at]),
  );
  return { order, subjects, visits, times: times && order.map((row) => times[row]) };
}
