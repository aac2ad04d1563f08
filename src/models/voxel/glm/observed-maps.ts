import type { Contrast } from '../../../design/contrasts.js';
import type { Tail } from '../../../inference/settings.js';
import { logComplement, logUpperF, zFromLogUpper } from '../../../math/distributions.js';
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
}

export function observeContrast(
  fit: LocationFit,
  size: number,
  { kind, numeratorDf }: Pick<Contrast, 'kind'> & { numeratorDf: number },
  { tail, minObservations }: { tail: Tail; minObservations: number },
): ObservedMaps {
  const [n, effect, se, stat, df, z, logP] = Array.from({ length: 7 }, () =>
    new Float64Array(size).fill(NaN),
  );
  for (let location = 0; location < size; location++) {
    const testable = fit.fit(location);
    n[location] = fit.observed;
    if (!testable || fit.observed < minObservations) continue;
    df[location] = fit.df;
    const logOutside = logUpperF(fit.f, numeratorDf, fit.df);
    if (kind === 'F') {
      stat[location] = fit.f;
      z[location] = zFromLogUpper(logOutside);
      logP[location] = logOutside;
      continue;
    }
    const logOwnSide = logOutside - Math.LN2;
    effect[location] = fit.effect;
    se[location] = fit.standardError;
    stat[location] = fit.effect / fit.standardError;
    z[location] = Math.sign(fit.effect) * zFromLogUpper(logOwnSide);
    if (tail === 'both') logP[location] = logOutside;
    else
      logP[location] =
        fit.effect > 0 === (tail === 'greater') ? logOwnSide : logComplement(logOwnSide);
  }
  return { n, effect, se, stat, df, z, logP };
}
