// Corrections for testing every atom. One contrast's tests of one part are a family.
import { adjustForFdr } from '../../../../stats/corrections/fdr.js';
import type { Shuffler } from '../../../../stats/resampling/shuffler.js';
import type { TaskContext } from '../../../../stats/tasks/run-task.js';
import { flippedMaxima, flippedP } from '../../shared/model/flips.js';
import type { WhiteTest } from '../../shared/model/tests.js';

/** [atom]. It is undefined where nothing could be tested. */
export type Family = readonly (WhiteTest | undefined)[];

export type CorrectedTest = Record<'stat' | 'df' | 'p' | 'p_fdr' | 'p_fwe', number | undefined>;

/** [family][atom]. Without a shuffler there is no family-wise p. */
export async function correctFamilies(
  families: readonly Family[],
  fdrMethod: Parameters<typeof adjustForFdr>[1],
  shuffler: Shuffler | undefined,
  context: TaskContext,
): Promise<CorrectedTest[][]> {
  const tested = families.map((family) => family.filter((test) => test !== undefined));
  const maxima = shuffler && (await flippedMaxima(tested, shuffler, context));
  return families.map((family, at) => {
    const adjusted = adjustForFdr(
      Float64Array.from(family, (test) => test?.logP ?? NaN),
      fdrMethod,
    );
    return family.map((test, atom) => ({
      stat: test?.statistic,
      df: test?.terms.length,
      p: Math.exp(test?.logP ?? 0),
      p_fdr: Math.exp(adjusted[atom]),
      p_fwe: maxima && flippedP(test?.statistic ?? 0, maxima[at]),
    }));
  });
}
