import fc from 'fast-check';
import { expect, test } from 'vitest';
import { adjustForFdr } from '../../src/stats/corrections/fdr.js';
import { MaximumNull } from '../../src/stats/corrections/maximum-null.js';
import { expectClose, forAll, noiseImages } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython } from '../support/requirements.js';

const adjusted = (p, method) => adjustForFdr(Float64Array.from(p, Math.log), method).map(Math.exp);

test('FDR by hand: NaN is not counted as a test', () => {
  expectClose(adjusted([0.01, NaN, 0.04, 0.03], 'bh'), [0.03, 1, 0.04, 0.04], 1e-14);
  expectClose(adjusted([0.01, 0.04, 0.03], 'by'), [0.055, 0.22 / 3, 0.22 / 3], 1e-14);
});

test.runIf(hasPython('statsmodels')).each(['bh', 'by'])("FDR %s equals statsmodels'", (method) => {
  const p = noiseImages(1, 500)[0].map((value) => Math.exp(-3 * value * value));
  const script = `from statsmodels.stats.multitest import multipletests\nresult = multipletests(given, method="fdr_${method}")[1]`;
  expectClose(adjusted(p, method), python(script, p), 1e-12, 0);
});

test('a score passes the threshold exactly when its p is at most alpha', () => {
  const score = fc.integer({ min: 0, max: 30 });
  forAll(
    fc.tuple(
      fc.array(score, { minLength: 1, maxLength: 200 }),
      score,
      fc.constantFrom(0.01, 0.05, 0.07, 0.1, 0.29),
    ),
    ([maxima, value, alpha]) => {
      const distribution = new MaximumNull(Float64Array.from(maxima));
      expect(distribution.p(value)).toBe(
        maxima.filter((maximum) => maximum >= value).length / maxima.length,
      );
      expect(value > distribution.threshold(alpha)).toBe(distribution.p(value) <= alpha);
    },
    2000,
  );
});
