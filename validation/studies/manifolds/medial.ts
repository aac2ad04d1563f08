import { fitMedialRegression } from '../../../src/index.js';
import { transpose } from '../../../src/math/matrices.js';
import { mean, norm, quantile, range } from '../../../src/math/vectors.js';
import {
  fitSpoke,
  spokeAt,
} from '../../../src/methods/manifolds/medial-regression/model/angle-link.js';
import { checkedMeanRate } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { meanWithError, replicate } from '../../replicates.js';
import { SPHERE } from '../../simulator/directions.js';
import { atomArrays, medialAtom, scattered } from '../../simulator/shapes.js';

const COLUMNS = [
  'Whole atom: p ≤ 0.05',
  'Position',
  'Radius',
  'Spokes',
  'Any corrected p of a family',
];

export async function medialRates(): Promise<string> {
  const rows: string[][] = [];
  for (const link of ['exponential', 'angles'] as const) {
    const group = range(40).map((at) => at % 2);
    const rates = await replicate(100, async (random, seed) => {
      const atoms = group.map(() => range(2).map((atom) => medialAtom(atom, 0, random)));
      const { tests } = (
        await fitMedialRegression(
          { ...atomArrays(atoms), covariates: { group } },
          { formula: '~ group', link, resamples: 100, seed },
        )
      ).tables;
      const families = range(4).map((part) => tests.slice(2 * part, 2 * part + 2));
      return [
        ...families.map((family) => mean(family.map(({ p }) => Number(Number(p) <= 0.05)))),
        mean(
          families.map((family) =>
            Number(family.some((row) => Number(row.p_fwe ?? row.p_fdr) <= 0.05)),
          ),
        ),
      ];
    });
    rows.push([
      `\`${link}\``,
      ...rates.map((outcomes, at) =>
        link === 'exponential'
          ? checkedMeanRate({ cell: COLUMNS[at], outcomes })
          : meanWithError(outcomes),
      ),
    ]);
  }
  const truth = [Math.PI / 2, 1, Math.PI, 1];
  const spoke = await replicate(200, (random) => {
    const design = range(120).map(() => Float64Array.of(1, random.normal()));
    const fits = fitSpoke(
      design.map((row) =>
        scattered(SPHERE, spokeAt(truth, row, [false, true]), Math.SQRT1_2, random),
      ),
      design,
      [false, true],
      0,
      1,
    );
    const errors = fits
      .flatMap(({ coefficients }) => [...coefficients])
      .map((estimate, at) => estimate - truth[at])
      .map((error, at) => (at === 2 ? Math.atan2(Math.sin(error), Math.cos(error)) : error));
    return Promise.resolve([
      ...errors.map((error) => error ** 2),
      Number(Math.abs(errors[3]) > 1.96 * norm(transpose(fits[1].influences)[1])),
    ]);
  });
  return `${markdownTable(['Link', ...COLUMNS], rows)}\n\n100 null studies of 40 subjects and two atoms. In 200 studies of the thesis's spoke, with 120 subjects, the RMS errors × 100 (in brackets, as the median implies) are ${spoke
    .slice(0, 4)
    .map(
      (squares) =>
        `${(100 * Math.sqrt(mean(squares))).toFixed(1)} (${(148 * Math.sqrt(quantile(squares, 0.5))).toFixed(1)})`,
    )
    .join(
      ', ',
    )} against a published 7.6, 14.1, 14.9 and 8.3, and the Wald test's size is ${meanWithError(spoke[4])} against 0.052.`;
}
