// A contrast's main results, for summary.json and for the terminal.
import { counted } from '../../common/wording.js';
import type { Domain } from '../../domain/domain.js';
import { describeErrors } from '../../stats/errors/procedure.js';
import type { ContrastResult } from '../../stats/glm/glm.js';
import { type Space } from '../spaces/space.js';
import { dfRange } from './contrast-outputs.js';

export function peakLocation({ z, tail }: ContrastResult): number {
  const strength = (value: number): number =>
    tail === 'both' ? Math.abs(value) : tail === 'less' ? -value : value;
  return z.reduce(
    (best, value, location) =>
      Number.isNaN(z[best]) || strength(value) > strength(z[best]) ? location : best,
    0,
  );
}

function smallest(values: Float64Array): number {
  return values.reduce((least, value) => Math.min(least, value));
}

/** @param planned The scale on which locations were compared under shuffles. */
export function contrastHeadlines(
  result: ContrastResult,
  space: Space,
  domain: Domain,
  planned: 'z' | 't' | 'height' = 'z',
): Record<string, unknown> {
  const { statistic, tail, numeratorDf, resampling } = result;
  const peak = peakLocation(result);
  const heights = result.errors && result.maps?.height ? 'height' : planned;
  const scale = statistic === 't' || heights === 'height' ? heights : 'z';
  const scores: Record<string, string> = {
    fdr: result.corrected.fdr?.scores ? 'p_fdr <= alpha' : 'p <= threshold',
    fwe: `${{ both: `|${scale}|`, greater: scale, less: scale === 'height' ? scale : `-${scale}` }[tail]} > threshold`,
    tfce: '|tfce| > threshold',
    'cluster-size': `${space.cluster.score} > threshold`,
    'cluster-mass': 'mass > threshold',
  };
  const corrections = Object.entries(result.corrected).map(
    ([name, { threshold, significant, clusters, p }]) => [
      name,
      {
        threshold,
        rule: scores[name],
        significant,
        clusters: clusters.length,
        smallest_p: smallest(p),
      },
    ],
  );
  const [least, most] = dfRange(result);
  return {
    statistic,
    tail,
    df: { numerator: numeratorDf, least, most },
    p_values: result.pValues,
    resampling,
    errors: result.errors,
    smoothing: result.smoothing,
    peak: {
      stat: result.stat[peak],
      z: result.z[peak],
      p: result.p[peak],
      position: domain.position(peak),
    },
    corrections: Object.fromEntries(corrections) as unknown,
  };
}

export function describeContrast(result: ContrastResult, domain: Domain, alpha: number): string {
  const peak = peakLocation(result);
  const position = domain.position(peak).map((mm) => Number(mm.toFixed(1)));
  const survivors = Object.entries(result.corrected).map(
    ([name, { significant }]) => `${name} ${counted(significant, domain.noun)}`,
  );
  const found = survivors.length > 0 ? `; at ${alpha}, ${survivors.join(', ')}` : '';
  return `${result.name}: peak ${result.statistic} ${result.stat[peak].toPrecision(4)} at (${position.join(', ')}) mm${found}.`;
}

export type Procedure = Pick<ContrastResult, 'name' | 'errors' | 'pValues'>;

/** A sentence for each contrast whose errors called for more than the planned shuffles. */
export function describeProcedures(contrasts: readonly Procedure[]): string[] {
  return contrasts.flatMap(({ name, errors, pValues }) => {
    const clause =
      (pValues === 'resampled' || errors?.procedure !== 'exchangeable') && describeErrors(errors);
    return clause ? `For ${name}, ${clause}.` : [];
  });
}
