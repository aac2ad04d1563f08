// The rows and columns that the tables of all tract stages share, and their headlines.
import { counted, listSome } from '../../common/wording.js';

export interface Of {
  tract: string;
  metric: string;
}

export interface NodeRow extends Of {
  node: number;
  position: number;
}

/** NaN where a value does not apply. */
export interface LocalRow
  extends NodeRow, Record<'n' | 'effect' | 'se' | 'stat' | 'p' | 'p_fdr' | 'p_fwe', number> {
  contrast: string;
}

export interface GlobalRow extends Of, Record<'n' | 'stat' | 'p' | 'p_adjusted', number> {
  contrast: string;
}

/** One resample's greatest score over all that is corrected together. The first is the data's. */
export interface NullRow {
  contrast: string;
  correction: string;
  maximum: number;
}

export const NULL_COLUMNS = ['contrast', 'correction', 'maximum'] as const;

/** @param maxima Each test's family's. Where tracts are corrected alone, no one distribution applies. */
export function nullRows(
  tests: readonly { contrast: string }[],
  maxima: readonly Float64Array[],
  correction: string,
): NullRow[] {
  return [...new Set(tests.map(({ contrast }) => contrast))].flatMap((contrast) => {
    const contrastMaxima = new Set(maxima.filter((_, at) => tests[at].contrast === contrast));
    return contrastMaxima.size === 1
      ? Array.from([...contrastMaxima][0], (maximum) => ({ contrast, correction, maximum }))
      : [];
  });
}

export const LOCAL_COLUMNS = [
  'tract',
  'metric',
  'contrast',
  'node',
  'position',
  'n',
  'effect',
  'se',
  'stat',
  'p',
  'p_fdr',
  'p_fwe',
] as const;
export const GLOBAL_COLUMNS = [
  'tract',
  'metric',
  'contrast',
  'n',
  'stat',
  'p',
  'p_adjusted',
] as const;

/** A sentence for each contrast. */
export function describeTracts(rows: readonly GlobalRow[], alpha: number): string[] {
  return [...new Set(rows.map(({ contrast }) => contrast))].map((contrast) => {
    const tested = rows.filter((row) => row.contrast === contrast && !Number.isNaN(row.p_adjusted));
    if (tested.length === 0) return `${contrast}: no whole-tract p-values without resampling.`;
    tested.sort((first, second) => first.p_adjusted - second.p_adjusted || first.p - second.p);
    const named = ({ tract, metric, p_adjusted: p }: GlobalRow): string =>
      `${tract} ${metric} (p = ${Number(p.toPrecision(2))})`;
    const found = tested.filter((row) => row.p_adjusted <= alpha);
    const tests = counted(tested.length, 'whole-tract test');
    return found.length > 0
      ? `${contrast}: ${found.length} of ${tests} significant at ${alpha} after adjustment: ${listSome(found.map(named), 4)}.`
      : `${contrast}: none of ${tests} significant at ${alpha} after adjustment; the nearest is ${named(tested[0])}.`;
  });
}
