// The tests along tracts whose errors called for more than the planned shuffles.
import { counted } from '../../common/wording.js';
import type { ErrorsChoice } from '../../stats/errors/procedure.js';
import type { Headlines } from '../outcome.js';
import { describeProcedures, type Procedure } from '../outputs/headlines.js';
import type { TestedTract } from './tract-tables.js';

/** An entry of `errors` in the summary's results. */
interface TractErrors extends ErrorsChoice, Record<'tract' | 'metric' | 'contrast', string> {
  p_values: Procedure['pValues'];
}

const MOST_DESCRIBED = 3;

export function tractErrors(tests: readonly TestedTract[]): TractErrors[] {
  return tests.flatMap(({ tract, metric, contrast, result: { errors, pValues } }) =>
    errors?.reason ? { tract, metric, contrast, ...errors, p_values: pValues } : [],
  );
}

function procedureOf(entry: TractErrors): Procedure {
  const name = `${entry.contrast} in ${entry.tract} ${entry.metric}`;
  return { name, errors: entry, pValues: entry.p_values };
}

export function describeTractErrors(entries: readonly TractErrors[]): string[] {
  const sentences = describeProcedures(entries.map(procedureOf));
  const others = sentences.splice(MOST_DESCRIBED).length;
  if (others === 0) return sentences;
  return [
    ...sentences,
    `The errors of ${counted(others, 'more test')} were allowed for too: see summary.json.`,
  ];
}

export function storedProcedures({ results }: Headlines): Procedure[] {
  return ((results.errors ?? []) as TractErrors[]).map(procedureOf);
}
