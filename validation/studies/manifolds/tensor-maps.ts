import type { Triple } from '../../../src/domain/grid.js';
import { fitGlm, fitIntrinsicMaps } from '../../../src/index.js';
import { range } from '../../../src/math/vectors.js';
import { checkedMeanRate } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { shareAtMost } from '../../rates.js';
import { meanWithError, replicate } from '../../replicates.js';
import { anisotropies, tensorParts } from '../../simulator/shapes.js';

/** Each with its nominal level. */
const COLUMNS = [
  ['p ≤ 0.05', 0.05],
  ['p ≤ 0.01', 0.01],
  ['Any p_fwe ≤ 0.05', 0.05],
  ['Any p_tfce', 0.05],
  ['`glm` on FA: p ≤ 0.05', 0.05],
] as const;

export async function tensorRotations(): Promise<string> {
  const rows: string[][] = [];
  const cases: [string, number, number, number, 'score' | 'wald'][] = [
    ['None', 30, 0, 1, 'score'],
    ['None', 60, 0, 1, 'score'],
    ['None; a quarter are twice as variable', 40, 0, 2, 'score'],
    ['None, by `wald`', 30, 0, 1, 'wald'],
    ['10°', 40, Math.PI / 18, 1, 'score'],
  ];
  for (const [name, n, angle, ratio, test] of cases) {
    const group = range(n).map((at) => Number(at % (2 * ratio) === 0));
    const rates = await replicate(angle || test === 'wald' ? 40 : 300, async (random, seed) => {
      const parts = tensorParts(
        (subject) => angle * group[subject],
        [n, 12],
        random,
        (subject) => 0.15 * (group[subject] ? ratio : 1),
      );
      const arrays = {
        shape: [12, 1, 1] as Triple,
        covariates: { group, age: group.map((membership) => membership / 2 + random.normal()) },
      };
      const options = {
        formula: '~ group + age',
        contrasts: { group: 'group' },
        resamples: 100,
        threads: 1,
        seed,
      };
      const [whole] = (
        await fitIntrinsicMaps(
          { ...arrays, parts },
          { ...options, test, correction: ['fwe', 'tfce'] },
        )
      ).contrasts;
      const [scalar] = (
        await fitGlm({ ...arrays, images: anisotropies(parts) }, { ...options, resamples: 0 })
      ).contrasts;
      return [
        shareAtMost(whole.p, 0.05),
        shareAtMost(whole.p, 0.01),
        ...[whole.corrected.fwe!, whole.corrected.tfce!].map(({ significant }) =>
          Number(significant > 0),
        ),
        shareAtMost(scalar.p, 0.05),
      ];
    });
    rows.push([
      name,
      String(n),
      ...COLUMNS.map(([column, nominal], at) => {
        if (at === 4 && ratio > 1) return '';
        if (angle !== 0 || test === 'wald') return meanWithError(rates[at]);
        return checkedMeanRate({
          cell: `${name}, ${n} subjects: ${column}`,
          outcomes: rates[at],
          nominal,
        });
      }),
    ]);
  }
  return `${markdownTable(['Rotation', 'Subjects', ...COLUMNS.map(([column]) => column)], rows)}\n\n300 studies of 12 voxels, or 40 in the last two rows.`;
}
