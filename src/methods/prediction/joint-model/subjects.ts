// Joins each subject's visits to their row of the table.
import { usualIdColumn } from '../../../analysis/inputs/identifiers.js';
import { Sample } from '../../../analysis/inputs/sample.js';
import type { PlanContext } from '../../../analysis/plan.js';
import { eventColumn, numberColumn } from '../../../analysis/whole/columns.js';
import { blame, InputError, type Warn } from '../../../common/errors.js';
import { counted, listSome, quote } from '../../../common/wording.js';
import { readTable } from '../../../io/table.js';
import { labelDistinct, positionsByLabel } from '../../../math/vectors.js';
import { findColumn, type Table } from '../../../stats/design/table.js';
import type { Subject } from './model/posterior.js';
import type { JointOptions } from './options.js';

const FEWEST_EVENTS = 10;

export async function readVisits(
  { visits, id }: { visits: string; id?: string },
  context: PlanContext,
): Promise<Table> {
  const table = await blame('visits', () => readTable(context.input(visits)));
  return {
    ...table,
    id: id !== undefined && findColumn(table, id) !== undefined ? id : usualIdColumn(table.columns),
  };
}

function readSurvival(
  sample: Sample,
  { followUp, event }: JointOptions,
): Record<'ends' | 'events', Float64Array> {
  const ends = numberColumn(sample, followUp, 'followUp');
  const events = eventColumn(sample, event, 'event');
  const { source, rows } = sample.table;
  rows.forEach(({ line }, row) => {
    if (!(ends[row] > 0))
      throw new InputError(
        `${source}, line ${line}: ${quote(followUp)} is ${ends[row]}, and must be above 0. Correct it.`,
        'followUp',
      );
  });
  const count = events.filter(Boolean).length;
  if (count < FEWEST_EVENTS)
    throw new InputError(
      `${source} has ${counted(count, 'event')}, and the hazard needs at least ${FEWEST_EVENTS}. Use more subjects.`,
      'event',
    );
  return { ends, events };
}

/** Each subject's rows among those kept, in order of time. */
function groupScans(
  sample: Sample,
  { scanTime }: JointOptions,
  survival: Float64Array[],
): { scans: number[][]; scanTimes: ArrayLike<number> } {
  const ids = sample.pick(sample.ids);
  const { source, rows } = sample.table;
  const scanTimes =
    scanTime === undefined ? ids.map(() => 0) : numberColumn(sample, scanTime, 'scanTime');
  const scans = positionsByLabel(labelDistinct(ids)).map((subjectScans) =>
    subjectScans.sort((first, second) => scanTimes[first] - scanTimes[second]),
  );
  for (const subjectScans of scans)
    subjectScans.slice(1).forEach((row, before) => {
      const place = `${source}, lines ${rows[subjectScans[before]].line} and ${rows[row].line}: ${quote(ids[row] ?? '')} has`;
      if (scanTime === undefined)
        throw new InputError(
          `${place} several rows. Keep one, and put the scores in "visits"; or if each is a scan, give "scan-time".`,
          'table',
        );
      if (scanTimes[row] === scanTimes[subjectScans[before]])
        throw new InputError(`${place} two scans at one time. Keep one.`, 'scanTime');
      if (survival.some((values) => values[row] !== values[subjectScans[before]]))
        throw new InputError(
          `${place} two different follow-ups or events. Give the subject's own in each row.`,
          'table',
        );
    });
  return { scans, scanTimes };
}

/** `scans` are each subject's rows among those kept. */
export function joinVisits(
  sample: Sample,
  visits: Table,
  options: JointOptions,
  warn: Warn,
): { subjects: Subject[]; scans: number[][] } {
  const nameless = [sample.whole, visits].find(({ id }) => id === undefined);
  if (nameless)
    throw new InputError(
      `${nameless.source} has no identifier column, so visits cannot be given to subjects. Name it in "id".`,
      'id',
    );
  const ids = sample.pick(sample.ids);
  const { ends, events } = readSurvival(sample, options);
  const seen = new Sample(visits, warn);
  const { scans, scanTimes } = groupScans(sample, options, [ends, events]);
  const subjectOf = new Map(scans.map(([row], subject) => [ids[row], subject]));
  for (const option of ['time', 'score'] as const)
    blame(option, () => seen.requireValues(options[option]));
  const known = new Set(sample.ids);
  seen.drop(`a subject who is not in ${sample.whole.source}`, (row) =>
    known.has(seen.ids[row]) ? undefined : `${quote(seen.ids[row] ?? '')} is unknown`,
  );
  const times = numberColumn(seen, options.time, 'time');
  const scores = numberColumn(seen, options.score, 'score');
  const owners = seen.pick(seen.ids);
  const lists: number[][] = scans.map(() => []);
  const late: string[] = [];
  owners.forEach((id, visit) => {
    const subject = subjectOf.get(id);
    if (subject === undefined) return;
    if (times[visit] > ends[scans[subject][0]]) late.push(id!);
    else lists[subject].push(visit);
  });
  if (late.length > 0)
    warn(
      `Left out ${counted(late.length, 'visit')} after the end of follow-up, first of ${listSome([...new Set(late)])}. Check that both tables count time alike.`,
    );
  const used = lists.flat();
  if (
    !lists.some(({ length }) => length > 1) ||
    [times, scores].some((values) => new Set(used.map((visit) => values[visit])).size < 2)
  )
    throw new InputError(
      `${visits.source} needs subjects with several visits, and times and scores that vary. Check "time" and "score".`,
      'visits',
    );
  const without = lists.filter(({ length }) => length === 0).length;
  if (without > 0)
    warn(`No score is known for ${counted(without, 'subject')}, who still count for the hazard.`);
  const subjects = scans.map(([row, ...later], subject) => ({
    times: Float64Array.from(lists[subject], (visit) => times[visit]),
    scores: Float64Array.from(lists[subject], (visit) => scores[visit]),
    followUp: ends[row],
    event: events[row],
    laterScans: later.map((scan) => scanTimes[scan]),
  }));
  return { subjects, scans };
}
