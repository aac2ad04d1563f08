// The p-values of the varying-coefficient tests: at nodes, for whole tracts, and across tracts.
import { logUpperF } from '../../../../math/probability/distributions.js';
import { mean } from '../../../../math/vectors.js';
import { adjustEachForFdr, type FdrMethod } from '../../../../stats/corrections/fdr.js';
import { MaximumNull, pooledMaxima } from '../../../../stats/corrections/maximum-null.js';
import { byFamily, type FamilySettings } from '../../../../stats/resampling/curves/families.js';
import { resampledP, stepDown } from '../../../../stats/resampling/curves/step-down.js';
import type { CurveTest } from './fit-tract.js';

export interface CorrectionSettings extends FamilySettings {
  pValues: 'resampled' | 'parametric';
  fdrMethod: FdrMethod;
}

/** NaN where there is no test, or no resampling. */
export interface CorrectedTest extends CurveTest {
  p: Float64Array;
  pFdr: Float64Array;
  pFwe?: Float64Array;
  /** Over its whole family, in each flip. */
  familyMaxima?: Float64Array;
  globalP: number;
  adjustedP: number;
}

function localP({ stat, p, tested }: CurveTest, isResampled: boolean): Float64Array {
  return stat.map((value, node) => {
    if (Number.isNaN(value)) return NaN;
    return isResampled && p
      ? p[node]
      : Math.max(Math.exp(logUpperF(value / tested, tested, Infinity)), Number.MIN_VALUE);
  });
}

/** The statistic's scale depends on a tract's bandwidths, so each is measured against its own mean under the flips. */
function familyWise(family: readonly CurveTest[]): Pick<CorrectedTest, 'pFwe' | 'familyMaxima'>[] {
  const scales = family.map(
    ({ sums, stat }) => mean(sums!) / stat.filter((value) => !Number.isNaN(value)).length,
  );
  const maxima = new MaximumNull(
    pooledMaxima(family.map((test, at) => test.maxima!.map((maximum) => maximum / scales[at]))),
  );
  return family.map(({ stat }, at) => ({
    pFwe: stat.map((value) => (Number.isNaN(value) ? NaN : maxima.p(value / scales[at]))),
    familyMaxima: maxima.maxima,
  }));
}

export function correctTests(
  given: readonly CurveTest[],
  settings: CorrectionSettings,
): CorrectedTest[] {
  const tests = given.map((test) => ({
    ...test,
    p: localP(test, settings.pValues === 'resampled'),
  }));
  const isResampled = tests.every(({ sums }) => sums);
  const fdr = byFamily(tests, settings, (family) =>
    adjustEachForFdr(
      family.map(({ p }) => p.map(Math.log)),
      settings.fdrMethod,
    ),
  );
  const fwe = isResampled ? byFamily(tests, settings, familyWise) : [];
  const adjusted = isResampled
    ? byFamily(tests, { ...settings, acrossTracts: true }, (family) =>
        stepDown(family.map(({ sums }) => sums!)),
      )
    : [];
  return tests.map((test, at) => ({
    ...test,
    // Logarithms round, and must not take an adjusted p under its own.
    pFdr: test.p.map((pValue, node) => Math.max(pValue, Math.exp(fdr[at][node]))),
    ...fwe[at],
    globalP: test.sums ? resampledP(test.sums) : NaN,
    adjustedP: adjusted[at] ?? NaN,
  }));
}
