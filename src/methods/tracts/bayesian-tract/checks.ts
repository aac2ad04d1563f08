// What is refused or warned of before any chain runs.
import type { Sample } from '../../../analysis/inputs/sample.js';
import type { TractStudy } from '../../../analysis/tract/study.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, listSome, quote, suggest } from '../../../common/wording.js';
import { MOST_EFFECT_DRAWS } from './model/fit.js';
import type { BayesianModelOptions } from './options.js';

const MOST_COLUMNS = 20;
const FEWEST_TAIL_DRAWS = 5;

export function refuseRepeats(sample: Sample): void {
  const lines = new Map<string, number>();
  for (const row of sample.kept) {
    const id = sample.ids[row];
    const { line } = sample.whole.rows[row];
    if (id === undefined) continue;
    if (lines.has(id))
      throw new InputError(
        `${sample.whole.source}, lines ${lines.get(id)} and ${line}: ${quote(id)} has more than one scan, and this model takes scans as independent. Choose one for each subject with "where", or set "subject" in varying-coefficient.`,
      );
    lines.set(id, line);
  }
}

export function checkOptions(
  { design, tracts }: TractStudy,
  { chains, draws, alpha, negligible }: BayesianModelOptions,
): void {
  if (design.columns.length > MOST_COLUMNS)
    throw new InputError(
      `The design has ${design.columns.length} columns, and this model takes at most ${MOST_COLUMNS}. Use fewer terms or levels.`,
      'formula',
    );
  const kept = chains * Math.min(draws, MOST_EFFECT_DRAWS);
  if (kept * alpha < FEWEST_TAIL_DRAWS)
    throw new InputError(
      `A band at an "alpha" of ${alpha} needs ${counted(Math.ceil(FEWEST_TAIL_DRAWS / alpha), 'draw')}, and the chains keep ${kept}. Raise "alpha", "chains" or "draws"; a chain keeps at most ${MOST_EFFECT_DRAWS}.`,
    );
  const known = [...new Set(tracts.flatMap(({ metrics }) => [...metrics.keys()]))];
  for (const metric of typeof negligible === 'object' ? Object.keys(negligible) : [])
    if (!known.includes(metric))
      throw new InputError(
        `There is no metric ${quote(metric)}. ${suggest(metric, known)}`,
        'negligible',
      );
}

export function warnOfPaperOptions(
  { effect, decision, band }: BayesianModelOptions,
  warn: Warn,
): void {
  if (effect === 'sample')
    warn(
      '"effect" is sample: the mean of these subjects\' own coefficients, which one scan each does not identify. Its bands are too narrow for the population, and its decisions give too many false positives. Use population for inference.',
    );
  if (decision === 'posterior-fdr')
    warn(
      '"decision" is posterior-fdr, which does not control false positives: with no effect at all it can declare most nodes. Use band for inference.',
    );
  if (band === 'paper')
    warn('"band" is paper, so the bands have the level 1 - alpha / 2, not 1 - alpha.');
}

export function warnOfSome(
  items: readonly string[],
  say: (list: string) => string,
  warn: Warn,
): void {
  if (items.length > 0) warn(say(listSome(items)));
}
