import { InputError } from '../../../src/common/errors.js';
import { fitConfounders, fitGlm } from '../../../src/index.js';
import { mean, range } from '../../../src/math/vectors.js';
import { checkedMeanRate } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { meanWithError, replicate } from '../../replicates.js';
import { type HiddenDesign, hiddenStudy, meanSquaredGap } from '../../simulator/responses.js';

const SMALL = { n: 40, size: 500, correlation: 0.6, affected: 0, overlap: 0 };
const DESIGNS: [string, HiddenDesign, number, 'thesis'?][] = [
  ['ρ 0.6, 1,000 effects, half shared', { correlation: 0.6, affected: 0.2, overlap: 0.5 }, 40],
  ['ρ 0.9, 2,000 effects, 90% shared', { correlation: 0.9, affected: 0.4, overlap: 0.9 }, 40],
  ['No effect, 40 subjects, 500 locations', SMALL, 300],
  ['The same, `method: thesis`', SMALL, 150, 'thesis'],
  ['Noise correlated at 0.9 between neighbours', { ...SMALL, smoothness: 0.9 }, 300],
  ['The same, `method: thesis`', { ...SMALL, smoothness: 0.9 }, 150, 'thesis'],
  ['Correlated noise, 400 locations', { ...SMALL, smoothness: 0.9, size: 400 }, 300],
  ['Correlated noise, 100 locations', { ...SMALL, smoothness: 0.9, size: 100 }, 150],
];
const MEASURES = 9;
/** The measures after the first two, where they are the stage's own error rates. */
const CHECKED = ['FDR', undefined, undefined, 'p ≤ 0.05', 'FWE in glm'];

function unlessRefused(error: unknown): undefined {
  if (error instanceof InputError) return undefined;
  throw error;
}

export async function confounderTable(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, design, count, method] of DESIGNS) {
    const all = await replicate(count, async (random) => {
      const study = hiddenStudy(design, random);
      const nulls = range(study.truth.length).filter((at) => study.truth[at] === 0);
      const own = await fitConfounders(study, { formula: '~ x', method, threads: 1 }).catch(
        unlessRefused,
      );
      if (!own) return range(MEASURES).map(() => NaN);
      const [known, none] = await Promise.all(
        ['~ x + z', '~ x'].map((formula) =>
          fitConfounders(study, { formula, factors: 0, threads: 1 }),
        ),
      );
      const falseShare = ({ maps }: typeof own): number =>
        nulls.filter((at) => maps['x.p_fdr'][at] <= 0.05).length /
        Math.max(1, maps['x.p_fdr'].filter((p) => p <= 0.05).length);
      const names = range(Number(own.results.factors)).map((at) => `factor${at + 1}`);
      const covariates = {
        x: study.covariates.x,
        ...Object.fromEntries(names.map((key) => [key, own.tables.table.map((row) => row[key])])),
      };
      const { contrasts } = await fitGlm(
        { images: study.images, covariates },
        {
          formula: `~ ${['x', ...names].join(' + ')}`,
          contrasts: { x: 'x' },
          correction: 'fwe',
          resamples: 200,
          threads: 1,
        },
      );
      return [
        names.length,
        Number(own.warnings.length > 0),
        falseShare(own),
        falseShare(known),
        falseShare(none),
        mean(nulls.map((at) => Number(own.maps['x.p'][at] <= 0.05))),

        Number(nulls.some((at) => contrasts[0].corrected.fwe!.p[at] <= 0.05)),
        ...[own, known].map(({ maps }) => meanSquaredGap(maps['x.effect'], study.truth)),
      ];
    });
    const [factors, warned, ...measures] = all.map((values) => values.filter(Number.isFinite));
    const refused = (1 - factors.length / count).toFixed(2);
    if (factors.length === 0) {
      rows.push([name, String(count), refused, ...range(MEASURES).map(() => 'n/a')]);
      continue;
    }
    rows.push([
      name,
      String(count),
      refused,
      mean(factors).toFixed(1),
      mean(warned).toFixed(2),
      ...measures.map((outcomes, at) =>
        CHECKED[at] && !method
          ? checkedMeanRate({ cell: `${name}: ${CHECKED[at]}`, outcomes })
          : meanWithError(outcomes),
      ),
    ]);
  }
  return markdownTable(
    [
      'Study',
      'Studies',
      'Refused',
      'Factors',
      'Warned',
      'FDR',
      'FDR, factor known',
      'FDR, unadjusted',
      'p ≤ 0.05',
      'FWE in glm',
      'MSE',
      'MSE, factor known',
    ],
    rows,
  );
}
