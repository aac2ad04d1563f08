// Intrinsic regression of directions, in the designs of Cornea (2014).
import { joined } from '../../../src/common/wording.js';
import { fitGeodesicRegression, fitIntrinsicRegression } from '../../../src/index.js';
import { combine, multiplyVector, type Rows, transpose } from '../../../src/math/matrices.js';
import { dot, mean, norm, plus, range } from '../../../src/math/vectors.js';
import type { EstimateSettings } from '../../../src/methods/manifolds/shared/model/estimate.js';
import { fitSingle, type SingleFit } from '../../../src/methods/manifolds/shared/model/single.js';
import { checkedMeanCoverage, checkedRejections } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { pOf, rejected } from '../../rates.js';
import { meanWithError, replicate } from '../../replicates.js';
import { CENTRE, directionAt, directionVisits, SOUTH, SPHERE } from '../../simulator/directions.js';
import { arch, jittered, vectorsAsColumns } from '../../simulator/shapes.js';

function fitDirections(
  points: Rows,
  covariates: Rows,
  subjects: number[],
  estimator: EstimateSettings['estimator'],
): SingleFit {
  return fitSingle(
    {
      space: SPHERE,
      points,
      seed: 1,
      design: { covariates, centres: points.map(() => 0), subjects },
      settings: { link: 'stereographic', estimator, test: 'wald', annealing: 0 },
    },
    CENTRE,
  );
}

/** The centre, and each slope as the thesis states it: at the south pole, so that it turns with the centre. */
function atSouthPole({ model, parameters, link }: SingleFit): Rows {
  const [shift, ...slopes] = range(model.blocks).map((block) =>
    combine(model.blockOf(parameters, block), link.frame),
  );
  const centre = SPHERE.exp(CENTRE, shift);
  return [
    centre,
    ...slopes.map((slope) =>
      SPHERE.transport(centre, SOUTH, SPHERE.transport(CENTRE, centre, slope)),
    ),
  ];
}

/** Does Wald's test at 0.05 reject this value of one parameter? */
function rejects({ parameters, influences }: SingleFit, at: number, value: number): number {
  return Number(Math.abs(parameters[at] - value) > 1.96 * norm(transpose(influences)[at]));
}

export async function intrinsicPower(): Promise<string> {
  const rows: string[][] = [];
  for (const [slope, published] of [
    [1, [0.062, 0.056, 0.054]],
    [1.2, [0.251, 0.43, 0.599]],
    [1.4, [0.644, 0.898, 0.977]],
  ] as const) {
    const rates = await replicate(slope === 1 ? 600 : 200, (random) =>
      Promise.resolve(
        [40, 80, 120].map((n) => {
          const covariates = range(n).map(() => Float64Array.of(random.normal()));
          const points = covariates.map(([x]) => directionAt(x, 0.4, random, slope));
          return rejects(fitDirections(points, covariates, range(n), 'efficient'), 3, 1);
        }),
      ),
    );
    rows.push([
      String(slope),
      ...rates.map((outcomes, at) => `${meanWithError(outcomes)}; ${published[at]}`),
    ]);
  }
  return `${markdownTable(['True slope', '40 subjects; published', '80', '120'], rows)}\n\nThe share in which \`wald\` rejects a slope of 1: 600 studies in the first row, and 200 in the others.`;
}

export async function intrinsicVisits(): Promise<string> {
  const truth = multiplyVector(
    SPHERE.basis(CENTRE),
    SPHERE.transport(SOUTH, CENTRE, Float64Array.of(1, 1, 0)),
  );
  const measures = await replicate(300, (random) => {
    const visits = range(80).flatMap((subject) => directionVisits(subject, random));
    const points = visits.map(({ point }) => point);
    const covariates = visits.map(({ row }) => row);
    const fits = [visits.map(({ subject }) => subject), range(visits.length)].map((units) =>
      fitDirections(points, covariates, units, 'least-squares'),
    );
    const [[x, y, z], ...slopes] = atSouthPole(fits[0]);
    return Promise.resolve([
      ...[x / (1 - z), y / (1 - z), ...slopes.flatMap((slope) => [slope[0], slope[1]])].map(
        (estimate) => (estimate - 1) ** 2,
      ),
      ...fits.map((fit) => mean([2, 3, 4, 5].map((at) => rejects(fit, at, truth[at % 2])))),
    ]);
  });
  const errors = measures.slice(0, 6).map((squares) => (100 * Math.sqrt(mean(squares))).toFixed(1));
  return `${markdownTable(
    ['RMSE × 100', 'Centre, 1', '2', 'Slope of x, 1', '2', 'Slope of time, 1', '2'],
    [
      ['Published', '4.04', '5.05', '7.25', '7.18', '4.97', '5.89'],
      ['A separate implementation', '10.1', '10.2', '14.3', '15.2', '13.2', '13.4'],
      ['Ours', ...errors],
    ],
  )}\n\n300 studies of 80 subjects, so an RMSE is known to 4%. Wald's test rejects ${meanWithError(measures[6])} of true slopes with \`subject\`, and ${meanWithError(measures[7])} without, as in the thesis.`;
}

export async function intrinsicTable(): Promise<string> {
  const rows: string[][] = [];
  for (const [estimator, published] of [
    ['least-squares', '12.3'],
    ['efficient', ''],
    ['kernel', '11.2'],
  ] as const) {
    const [squares, variances, covered, southern] = await replicate(
      estimator === 'kernel' ? 100 : 300,
      (random) => {
        const covariates = range(80).map(() => Float64Array.of(random.normal()));
        const points = covariates.map(([x]) => directionAt(x, 0.4, random));
        const fit = fitDirections(points, covariates, range(80), estimator);
        const errors = [2, 3].map((at) => fit.parameters[at] - 1);
        const spreads = transpose(fit.influences).slice(2).map(norm);
        const there = plus(
          atSouthPole(fit)[1],
          -1,
          SPHERE.transport(CENTRE, SOUTH, combine([1, 1], fit.link.frame)),
        );
        return Promise.resolve([
          mean(errors.map((error) => error ** 2)),
          mean(spreads),
          mean(errors.map((error, at) => Number(Math.abs(error) < 1.96 * spreads[at]))),
          dot(there, there) / 2,
        ]);
      },
    );
    rows.push([
      `\`${estimator}\``,
      published,
      ...[southern, squares].map((squaredErrors) =>
        (100 * Math.sqrt(mean(squaredErrors))).toFixed(1),
      ),
      (100 * mean(variances)).toFixed(1),
      estimator === 'kernel'
        ? meanWithError(covered)
        : checkedMeanCoverage({ cell: estimator, outcomes: covered }),
    ]);
  }
  return `${markdownTable(['Estimator', 'Published RMSE × 100', 'Ours, in its frame', 'In the frame at the true centre', 'Mean SE × 100', 'Estimate ± 1.96 SE covers'], rows)}\n\n300 studies of 80 directions, or 100 for \`kernel\`; an RMSE is known to 3% or 5%.`;
}

export async function curvedTestRates(): Promise<string> {
  const cases: [name: string, subjects: number, visits: number, isUnequal: boolean][] = [
    ['20 subjects', 20, 1, false],
    ['80 subjects', 80, 1, false],
    ['40; a quarter are twice as variable', 40, 1, true],
    ['30 with 3 visits', 30, 3, false],
  ];
  const rows: string[][] = [];
  for (const [name, subjects, visits, isUnequal] of cases) {
    const p = await replicate(subjects * visits > 40 ? 200 : 400, async (random, seed) => {
      const who = range(subjects * visits).map((at) => at % subjects);
      const x = who.map(() => 0.3 * random.normal());
      const group = who.map((subject) => Number(subject % (isUnequal ? 4 : 2) === 0));
      const levels = range(subjects).map(() => (visits > 1 ? 0.1 * random.normal() : 0));
      const arrays = {
        covariates: {
          x,
          group,
          who,
          ...vectorsAsColumns(
            who.map((subject, at) =>
              directionAt(x[at] + levels[subject], isUnequal && group[at] ? 0.4 : 0.2, random),
            ),
          ),
        },
      };
      const options = {
        response: ['y1', 'y2', 'y3'],
        space: 'direction' as const,
        formula: '~ x + group',
        contrasts: 'group',
        resamples: 100,
        seed,
        ...(visits > 1 && { subject: 'who' }),
      };
      const fits = [
        await fitIntrinsicRegression(arrays, { ...options, link: 'stereographic' }),
        await fitIntrinsicRegression(arrays, { ...options, link: 'stereographic', test: 'wald' }),
        await fitGeodesicRegression(arrays, options),
        await fitGeodesicRegression(arrays, { ...options, loss: 'tukey' }),
      ];
      return fits.map(({ tables }) => pOf(tables.tests));
    });
    const [score, wald, l2, tukey] = p;
    rows.push([
      name,
      checkedRejections(`${name}: score`, score),
      rejected(wald),
      checkedRejections(`${name}: l2`, l2),
      checkedRejections(`${name}: tukey`, tukey),
    ]);
  }
  const template = arch(0, 4);
  const [score, wald, geodesic] = await replicate(200, async (random, seed) => {
    const points = range(30).map(() => jittered(template, 1, random));
    const p = [];
    for (const centreTest of ['score', 'wald', 'geodesic'] as const)
      p.push(
        pOf(
          (await fitIntrinsicRegression({ points, template }, { centreTest, resamples: 100, seed }))
            .tables.tests,
        ),
      );
    return p;
  });
  const templateRates = [
    checkedRejections('A true template: score', score),
    rejected(wald),
    checkedRejections('A true template: geodesic', geodesic),
  ];
  return `${markdownTable(['Directions', 'Intrinsic `score`', '`wald`', 'Geodesic `l2`', '`tukey`'], rows)}\n\nThe share of p ≤ 0.05 for a group with no effect, beside a covariate that has one: 400 studies, or 200 with over 40 rows. A true \`template\` of 30 shapes is rejected in ${joined(templateRates)} of 200, by \`score\`, \`wald\` and \`geodesic\`.`;
}
