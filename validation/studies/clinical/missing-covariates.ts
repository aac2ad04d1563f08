// The designs of Shi (2008, chapters 2 and 3), and others like them.
import {
  fitMissingCovariates,
  type FitMissingCovariatesOptions,
  type TableFit,
} from '../../../src/index.js';
import { mean } from '../../../src/math/vectors.js';
import { logistic } from '../../../src/methods/clinical/survival-agreement/model/mixture.js';
import { markdownTable } from '../../markdown.js';
import { markedRate } from '../../rates.js';
import { replicate } from '../../replicates.js';
import { type GappyDesign, gappyStudy } from '../../simulator/clinical.js';
import { checkedCoverage, checkedRate, type Measurement } from '../../verdict.js';

const fit = (
  columns: Record<string, number[]>,
  options: Partial<FitMissingCovariatesOptions>,
): Promise<TableFit> =>
  fitMissingCovariates(columns, { outcome: 'y', formula: '~ x + z', resamples: 0, ...options });
const byOutcome: GappyDesign['gap'] = (x, y) => logistic(-1.2 + 0.3 * x + 0.4 * y);

const FIT_TESTS = ['CM', 'CK'].flatMap((statistic) =>
  ['1, first', '1, second', '2', '3'].map((test) => `${statistic} ${test}`),
);

export async function missingFitTests(): Promise<string> {
  const gap = (): number => 0.2;
  const designs: [string, GappyDesign, published: string, count: number][] = [
    ['None', { gap }, '0.054, 0.046, 0.044', 400],
    ['0.4 x²', { gap, extra: (x) => 0.4 * x * x }, '0.786, 0.874, 0.756', 200],
    ['0.4 z²', { gap, extra: (_, z) => 0.4 * z * z }, '0.044, 0.048, 0.504', 200],
    ['None; gaps depend on y', { gap: byOutcome }, '', 250],
    ['z²; gaps depend on y', { gap: byOutcome, extra: (_, z) => z * z }, '', 60],
    ['None; binomial', { gap, family: 'binomial' }, '', 150],
    ['None; poisson', { gap, family: 'poisson' }, '', 150],
  ];
  const rows: string[][] = [];
  for (const [name, design, published, count] of designs) {
    const rates = await replicate(count, async (random, seed) => {
      const { tables } = await fit(gappyStudy(design, random), {
        family: design.family,
        resamples: 199,
        weightedTest: true,
        // The thesis's gaps are known to be unrelated to the outcome.
        ...(published && { missingnessFormula: '~ x' }),
        seed,
      });
      return ['cm_p', 'ck_p'].flatMap((column) =>
        [0, 1, 2, 3].map((at) => Number(Number(tables.fit?.[at]?.[column]) <= 0.05)),
      );
    });
    const shown = rates.map((outcomes, at) => {
      const rate = mean(outcomes);
      if (design.extra) return rate.toFixed(3);
      // The third test is the thesis's weighted one, which is not a default.
      if (FIT_TESTS[at].endsWith('3')) return markedRate(rate, count);
      return checkedRate({ cell: `${name}: ${FIT_TESTS[at]}`, rate, replicates: count });
    });
    rows.push([name, String(count), published, ...shown.slice(0, 4), shown.slice(4).join(', ')]);
  }
  return `${markdownTable(['Term left out', 'Studies', 'Published CM', 'CM 1, first', 'CM 1, second', 'CM 2', 'CM 3', 'The four CK'], rows)}\n\n100 subjects and 199 draws. The Monte Carlo error at 0.05 is 0.011 for 400 studies, and at 0.8 it is 0.028 for 200.`;
}

export async function missingCoverage(): Promise<string> {
  const designs: [GappyDesign, count: number][] = [
    [{ gap: byOutcome }, 500],
    [{ gap: byOutcome, n: 40 }, 500],
    [{ gap: byOutcome, family: 'binomial' }, 300],
    [{ gap: byOutcome, family: 'poisson' }, 300],
  ];
  const rows: string[][] = [];
  for (const [design, count] of designs) {
    const truth = design.family ? 0.5 : 1;
    const [x, z, ...linear] = (
      await replicate(count, async (random) => {
        const { tables } = await fit(gappyStudy(design, random), { family: design.family });
        if (!tables.assumptions) return [NaN, NaN, NaN, NaN];
        return [
          ...tables.coefficients
            .slice(1, 3)
            .map(({ lower, upper }) => Number(Number(lower) <= truth && truth <= Number(upper))),
          ...tables.assumptions.slice(1).map(({ p }) => Number(Number(p) <= 0.05)),
        ];
      })
    ).map((values) => values.filter(Number.isFinite));
    const { family = 'gaussian', n = 100 } = design;
    const measured = (column: string, outcomes: Float64Array): Measurement => ({
      cell: `${family}, ${n} subjects: ${column}`,
      rate: mean(outcomes),
      replicates: x.length,
    });
    rows.push([
      family,
      String(n),
      `${x.length} of ${count}`,
      checkedCoverage(measured("x's interval", x)),
      checkedCoverage(measured("z's interval", z)),
      checkedRate(measured('y is linear in z', linear[0])),
      checkedRate(measured('z is linear in x', linear[1])),
    ]);
  }
  return markdownTable(
    [
      'Family',
      'Subjects',
      'Converged',
      "x's interval covers",
      "z's",
      'y is linear in z: p ≤ 0.05',
      'z is linear in x',
    ],
    rows,
  );
}

export async function missingInfluence(): Promise<string> {
  const published = [
    '0.078, 0.084',
    '0.354, 0.350',
    '0.618, 0.624',
    '0.840, 0.814',
    '0.944, 0.916',
  ];
  const rows: string[][] = [];
  for (const [at, theirs] of published.entries()) {
    const rates = await replicate(150, async (random) => {
      const columns = gappyStudy({ gap: (x) => logistic(x - 0.5) }, random);
      columns.y[99] += at + 1;
      const { influence, cases } = (await fit(columns, { missingnessFormula: '~ x' })).tables;
      return [
        Number(influence[99].estimate_flag),
        Number(influence[99].likelihood_flag),
        Number(cases.every(({ cook }) => Number(cook) <= Number(cases[99].cook))),
      ];
    });
    rows.push([String(at + 1), theirs, ...rates.map((outcomes) => mean(outcomes).toFixed(3))]);
  }
  return `${markdownTable(['Added to one outcome', 'Published', 'Flagged: on the estimate', 'On the likelihood', "Greatest Cook's distance"], rows)}\n\n150 studies each, so the Monte Carlo error is at most 0.04.`;
}
