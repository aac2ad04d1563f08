import { logComplement, logUpperF, zFromLogUpper } from '../../math/probability/distributions.js';
import type { Tail } from '../corrections/settings.js';
import type { Contrast } from '../design/contrasts.js';
import type { LocationFit } from './location-fit.js';

/** One contrast on the unshuffled data. NaN marks where it could not be tested, except in `n`. */
export interface ObservedMaps {
  n: Float64Array;
  effect: Float64Array;
  se: Float64Array;
  stat: Float64Array;
  df: Float64Array;
  z: Float64Array;
  /** The natural logarithm of the parametric p. */
  logP: Float64Array;
  /** How many locations were left out for too little overlap. */
  sparse: number;
}

/** The z score and log p of an F; or, given the sign of its effect, of a t. */
export function tailsOf(
  f: number,
  numeratorDf: number,
  df: number,
  sign: number | undefined,
  tail: Tail,
): [z: number, logP: number] {
  const logOutside = logUpperF(f, numeratorDf, df);
  if (sign === undefined) return [zFromLogUpper(logOutside), logOutside];
  const logOwnSide = logOutside - Math.LN2;
  const z = sign * zFromLogUpper(logOwnSide);
  if (tail === 'both') return [z, logOutside];
  return [z, sign > 0 === (tail === 'greater') ? logOwnSide : logComplement(logOwnSide)];
}

export function observeContrast(
  fit: LocationFit,
  size: number,
  { kind, numeratorDf }: Pick<Contrast, 'kind'> & { numeratorDf: number },
  {
    tail,
    minObservations,
    minOverlap = 0,
  }: { tail: Tail; minObservations: number; minOverlap?: number },
): ObservedMaps {
  const [n, effect, se, stat, df, z, logP] = Array.from({ length: 7 }, () =>
    new Float64Array(size).fill(NaN),
  );
  let sparse = 0;
  for (let location = 0; location < size; location++) {
    const testable = fit.fit(location);
    n[location] = fit.observed;
    if (fit.overlap < minOverlap) sparse++;
    if (!testable || fit.observed < minObservations || fit.overlap < minOverlap) continue;
    df[location] = fit.df;
    [z[location], logP[location]] = tailsOf(
      fit.f,
      numeratorDf,
      fit.df,
      kind === 't' ? Math.sign(fit.effect) : undefined,
      tail,
    );
    stat[location] = kind === 't' ? fit.effect / fit.standardError : fit.f;
    if (kind === 't') [effect[location], se[location]] = [fit.effect, fit.standardError];
  }
  return { n, effect, se, stat, df, z, logP, sparse };
}
