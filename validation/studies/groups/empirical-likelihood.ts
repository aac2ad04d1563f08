// The designs of Shi (2008, chapter 4). Locations are independent studies that share their covariates.
import {
  type FieldFit,
  fitEmpiricalLikelihood,
  type FitEmpiricalLikelihoodOptions,
} from '../../../src/index.js';
import type { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { checkedMeanRate } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { shareAtMost } from '../../rates.js';
import { meanWithError, replicate } from '../../replicates.js';
import { normals } from '../../simulator/prediction/predictors.js';

type Options = FitEmpiricalLikelihoodOptions;
type Noise = (random: Random, covariate: number) => number;

const NOISES: Record<string, Noise> = {
  normal: (random) => random.normal(),
  't(3)': (random) =>
    random.normal() / Math.sqrt(mean(normals(3, random).map((value) => value ** 2))),
  skewed: (random) => -Math.log(random.uniform()) - 1,
  unequal: (random, covariate) => Math.abs(covariate) * random.normal(),
};
const PLAIN = { formula: '~ a + b', contrasts: { a: 'a' }, threads: 1 };
const PAPER: Options = { calibration: 'chi-squared', resamples: 0 };
const rate = ({ contrasts: [{ p }] }: FieldFit): number => shareAtMost(p, 0.05);

export function crossSection(
  n: number,
  size: number,
  meanAt: (a: number) => number,
  noise: Noise,
  random: Random,
): Parameters<typeof fitEmpiricalLikelihood>[0] {
  const a = normals(n, random);
  const b = normals(n, random);
  return {
    covariates: { a, b },
    images: Array.from(a, (covariate) =>
      range(size).map(() => meanAt(covariate) + noise(random, covariate)),
    ),
  };
}

/** Five visits, and a covariate that changes. With `feedback` it follows the last error. */
export function visitStudy(
  n: number,
  size: number,
  random: Random,
  feedback = 0,
): Parameters<typeof fitEmpiricalLikelihood>[0] {
  const covariates: Record<string, number[]> = { who: [], t: [], x: [] };
  const images = range(n).flatMap((who) => {
    const levels = normals(size, random);
    let last = 0;
    return range(5).map((visit) => {
      const x = random.normal() + feedback * last;
      const errors = normals(size, random);
      last = errors[0];
      Object.entries({ who, t: visit + 1, x }).forEach(([name, value]) =>
        covariates[name].push(value),
      );
      return errors.map((error, at) => 2 + visit + x + levels[at] + error);
    });
  });
  return { covariates, images };
}

export async function tiltedSizes(): Promise<string> {
  const designs: [noise: string, slope: number, unadjusted?: string, adjusted?: string][] = [
    ['normal', 0, '0.133 0.092 0.070', '0.094 0.073 0.060'],
    ['t(3)', 0, '0.156 0.115 0.100', '0.115 0.096 0.086'],
    ['normal', 0.5, '0.662 0.876 0.964', '0.588 0.854 0.958'],
    ['skewed', 0],
    ['unequal', 0],
  ];
  const rows: string[][] = [];
  for (const [noise, slope, ...published] of designs)
    for (const [at, n] of [20, 40, 60].entries()) {
      const measure = async (
        studies: number,
        size: number,
        options: Options,
      ): Promise<Float64Array> =>
        (
          await replicate(studies, async (random, seed) => [
            rate(
              await fitEmpiricalLikelihood(
                crossSection(n, size, (a) => slope * a, NOISES[noise], random),
                { ...PLAIN, seed, ...options },
              ),
            ),
          ])
        )[0];
      // The 5,000 tests of `pooled` share their laws, so they count as no more than the 2,000 of `resampled`.
      const shown = (calibration: string, outcomes: Float64Array): string =>
        slope === 0
          ? checkedMeanRate({
              cell: `${noise} errors, ${n} subjects: ${calibration}`,
              outcomes,
              replicates: 2000,
            })
          : meanWithError(outcomes);
      const beside = (ours: string, which: number): string =>
        `${ours}${published[which] ? `; ${published[which].split(' ')[at]}` : ''}`;
      rows.push([
        noise,
        String(slope),
        String(n),
        beside(meanWithError(await measure(100, 50, { ...PAPER, extraPoint: false })), 0),
        beside(meanWithError(await measure(100, 50, PAPER)), 1),
        shown('resampled', await measure(100, 20, { resamples: 60, correction: 'none' })),
        shown('pooled', await measure(40, 125, { resamples: 0, pooledDraws: 1000 })),
      ]);
    }
  return `${markdownTable(['Errors', 'Slope', 'Subjects', 'Unadjusted, chi-squared; published', 'Adjusted, chi-squared; published', '`resampled`', '`pooled`'], rows)}\n\n5,000 tests a cell, or 2,000 of 60 flips for \`resampled\`, with Monte Carlo errors.`;
}

export async function tiltedVisits(): Promise<string> {
  const locations = 20;
  const common = {
    formula: '~ t * x',
    contrasts: { tx: 't:x' },
    subject: 'who',
    time: 't',
    threads: 1,
    pooledDraws: 1000,
  };
  const designs: [string, number, Options, published?: string][] = [
    ...[40, 60, 80].map((n, at): (typeof designs)[number] => [
      'Chi-squared',
      n,
      PAPER,
      ['0.064', '0.060', '0.056'][at],
    ]),
    ['Defaults', 40, { resamples: 60 }],
    ['`bases`, exogenous', 40, { resamples: 60, equations: 'bases', exogenous: ['t', 'x'] }],
    ['`each-visit`, chi-squared', 60, { ...PAPER, equations: 'each-visit' }],
    ['`each-visit`', 60, { resamples: 60, equations: 'each-visit' }],
  ];
  const rows: string[][] = [];
  for (const [name, n, options, published = ''] of designs) {
    const [size, family, over] = await replicate(
      options.equations ? 40 : 200,
      async (random, seed) => {
        const fit = await fitEmpiricalLikelihood(visitStudy(n, locations, random), {
          ...common,
          seed,
          ...options,
        });
        return [
          rate(fit),
          Number(fit.contrasts[0].corrected.fwe?.p.some((p) => p <= 0.05)),
          shareAtMost(fit.maps!.overidentification_p ?? [], 0.05),
        ];
      },
    );
    const shown = (column: string, outcomes: Float64Array, testsAStudy: number): string => {
      if (Number.isNaN(outcomes[0])) return '';
      if (options.calibration === 'chi-squared') return meanWithError(outcomes);
      return checkedMeanRate({
        cell: `${name}: ${column}`,
        outcomes,
        replicates: testsAStudy * outcomes.length,
      });
    };
    rows.push([
      name,
      String(n),
      published,
      shown('p', size, locations),
      shown('any p_fwe', family, 1),
      shown('overidentification_p', over, locations),
    ]);
  }
  return `${markdownTable(['Options', 'Subjects', 'Published', 'p ≤ 0.05', 'Any p_fwe ≤ 0.05', 'overidentification_p ≤ 0.05'], rows)}\n\n200 studies of 20 locations, or 40 with more equations.`;
}

export async function equationMisfit(): Promise<string> {
  const locations = 10;
  const tests = ['equation1', 'equation2', 'equation3', 'misfit'];
  const designs: [n: number, square: number, noise: string, published: string][] = [
    [200, 0, 'normal', '0.062, 0.052, 0.056, 0.048'],
    [200, 0.2, 'normal', '0.656, 0.888, 0.066, 0.828'],
    [40, 0, 'normal', ''],
    [40, 0, 'skewed', ''],
  ];
  const rows: string[][] = [];
  for (const [n, square, noise, published] of designs) {
    const rates = await replicate(n > 100 ? 50 : 200, async (random, seed) => {
      const { maps } = await fitEmpiricalLikelihood(
        crossSection(n, locations, (a) => square * a * a, NOISES[noise], random),
        { ...PLAIN, ...PAPER, goodnessOfFit: true, misfitDraws: 199, seed },
      );
      return [
        ...tests.map((key) => shareAtMost(maps![`${key}_p`], 0.05)),
        Number(maps!.misfit_p_fwe.some((p) => p <= 0.05)),
      ];
    });
    rows.push([
      String(n),
      String(square),
      noise,
      published,
      ...rates.map((outcomes, at) => {
        if (square !== 0) return meanWithError(outcomes);
        const design = `${n} subjects, ${noise} errors`;
        if (at === tests.length)
          return checkedMeanRate({ cell: `${design}: any misfit_p_fwe`, outcomes });
        return checkedMeanRate({
          cell: `${design}: ${tests[at]}_p`,
          outcomes,
          replicates: locations * outcomes.length,
        });
      }),
    ]);
  }
  return `${markdownTable(['Subjects', 'Square term', 'Errors', 'Published', 'Equation 1', '2', '3', 'Overall', 'Any misfit_p_fwe'], rows)}\n\n50 studies of 10 locations, or 200 with 40 subjects.`;
}
