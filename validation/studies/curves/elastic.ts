// Elastic alignment, means and regression, in the designs of Steyer (2023).
import { fitElasticRegression, type TableFit } from '../../../src/index.js';
import { flatten } from '../../../src/math/matrices.js';
import { Random } from '../../../src/math/probability/random.js';
import { evenPositions, mean, range, standardDeviation } from '../../../src/math/vectors.js';
import {
  curveDistance,
  fitCurves,
} from '../../../src/methods/curves/elastic-regression/model/regression.js';
import { SEARCH } from '../../../src/methods/curves/shared/model/distances.js';
import { align } from '../../../src/stats/elastic/align.js';
import { elasticMean, meanSquare } from '../../../src/stats/elastic/mean.js';
import { type Polygon, polygonOf, velocityOf } from '../../../src/stats/elastic/velocity.js';
import { AIMS, checkedMeanCoverage, checkedRejections } from '../../cells.js';
import { markdownTable } from '../../markdown.js';
import { pOf, rejected } from '../../rates.js';
import { meanWithError, replicate } from '../../replicates.js';
import {
  fishMaker,
  HEART,
  nearTemplate,
  TEMPLATE_VELOCITY,
  templateCurve,
} from '../../simulator/curves.js';

const METHODS = [
  'quotient',
  'prealign-velocity',
  'iterate-curve',
  'prealign-curve',
  'frechet',
] as const;

export async function fishTable(): Promise<string> {
  const fishAt = fishMaker();
  const spline = { degree: 1, knots: evenPositions(11) } as const;
  const design = range(11).map((at) => Float64Array.of(1, at / 5 - 1));
  const rows: string[][] = [];
  for (const [noise, fewest, spread, published] of [
    [0.4, 15, 6, '0.57, 0.66, 0.65, 0.71, 0.59'],
    [0.8, 15, 6, '0.88, 0.95, 0.96, 1.00, 0.89'],
    [0.4, 30, 11, '0.32, 0.39, 0.37, 0.44, 0.33'],
    [0.8, 30, 11, '0.74, 0.82, 0.80, 0.85, 0.76'],
  ] as const) {
    const errors = await replicate(25, (random) => {
      const [polygons, fresh] = range(2).map(() =>
        design.map(([, x]) => polygonOf(fishAt(x, noise, fewest + random.below(spread), random))),
      );
      const origin = elasticMean(polygons, spline, {
        ...SEARCH,
        fitting: 'resampled',
        searches: 2,
      });
      return Promise.resolve(
        METHODS.map((method) => {
          const fit = fitCurves({ polygons, spline, method, origin }, design);
          return meanSquare(design.map((row, at) => align(fit.predict(row), fresh[at], SEARCH)));
        }),
      );
    });
    rows.push([
      String(noise),
      `${fewest} to ${fewest + spread - 1}`,
      published,
      ...errors.map((squares) => meanWithError(squares, 2)),
    ]);
  }
  return `${markdownTable(['Noise', 'Points', 'Published, in order', ...METHODS.map((method) => `\`${method}\``)], rows)}\n\nThe mean squared distance of new curves from the fit, in 25 studies of 11 curves.`;
}

export async function elasticRates(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, count, more, published] of [
    ['Contrasts', 200, {}, ''],
    ['Contrasts, with noisy curves', 100, {}, ''],
    ['`bootstrap: 200`, any p_fwe', 20, { bootstrap: 200, resamples: 0 }, '1.00, 0.67, 0.05'],
  ] as const) {
    const p = await replicate(count, async (random, seed) => {
      const [a, b, c] = range(3).map(() => range(30).map(() => 2 * random.uniform() - 1));
      const points = a.map((covariate, at) =>
        templateCurve(
          covariate,
          b[at],
          10 + random.below(6),
          random,
          name.includes('noisy') ? 0.3 : 0,
        ),
      );
      const { tests, knots } = (
        await fitElasticRegression(
          { points, covariates: { a, b, c } },
          {
            formula: '~ a + b + c',
            knots: 6,
            orient: false,
            resamples: 200,
            seed,
            threads: 1,
            ...more,
          },
        )
      ).tables;
      return range(3).map((at) =>
        knots
          ? Math.min(...range(6).map((knot) => pOf(knots, 6 * at + knot, 'p_fwe')))
          : pOf(tests, at),
      );
    });
    rows.push([
      name,
      String(count),
      published,
      rejected(p[0]),
      rejected(p[1]),
      checkedRejections(`${name}: No effect`, p[2]),
    ]);
  }
  const [refit] = await replicate(100, async (random, seed) => {
    const arrays = {
      points: range(12).map(() => templateCurve(0, 0, 10, random, 0.3)),
      covariates: { x: range(12).map(() => random.normal()) },
    };
    return [
      Number(
        (
          await fitElasticRegression(arrays, {
            formula: '~ x',
            knots: 6,
            resamples: 0,
            refits: 20,
            seed,
            threads: 1,
          })
        ).results.p,
      ),
    ];
  });
  const [covered] = await replicate(40, async (random, seed) => {
    const fitOf = (n: number, bootstrap: number): Promise<TableFit> =>
      fitElasticRegression(
        { points: range(n).map(() => templateCurve(0, 0, 12, random, 0.3)) },
        { knots: 6, bootstrap, seed, threads: 1 },
      );
    const small = (await fitOf(20, 60)).tables;
    const large = (await fitOf(400, 0)).tables;
    const [first, second] = [small, large].map(({ predictions }) =>
      velocityOf(polygonOf(predictions.map(({ x, y }) => Float64Array.of(Number(x), Number(y))))),
    );
    return [Number(curveDistance(first, second) <= pOf(small.regions, 0, 'radius'))];
  });
  const refitRate = checkedRejections('refits', refit);
  const coverage = checkedMeanCoverage({
    cell: 'Region of a mean of 20 curves',
    outcomes: covered,
    bound: AIMS.coverage,
  });
  return `${markdownTable(['Test', 'Studies', 'Published', 'Large effect', 'Small, local effect', 'No effect'], rows)}\n\nThe share of p ≤ 0.05, with 30 curves. With no effect, \`refits\` rejects in ${refitRate} of 100 studies of 12 curves. The 95% region of a mean of 20 curves holds that of 400 in ${coverage} of 40 studies.`;
}

/** The thesis does not say how uneven its times are, so only the size of a distance can be compared. */
export async function alignmentTable(): Promise<string> {
  const noisySpiral = (count: number, random: Random): Polygon => {
    const walk = [0, 0];
    return polygonOf(
      Array.from(Float64Array.from(range(count), () => random.uniform()).sort(), (time) =>
        Float64Array.of(Math.cos(12 * time) + 2 * time, Math.sin(12 * time) + time).map(
          (coordinate, axis) =>
            Math.sin(time) * coordinate + (walk[axis] += 0.01 * random.normal()),
        ),
      ),
    );
  };
  const rows: string[][] = [];
  for (const [count, published] of [
    [30, '0.92; 1.23'],
    [50, '0.67; 1.19'],
  ] as const) {
    const distances = await replicate(100, (random) => {
      const target = velocityOf(noisySpiral(count, random));
      const moving = noisySpiral(count, random);
      return Promise.resolve(
        [{}, { start: moving.times }, { start: moving.times, sweeps: 0 }].map(
          (search) => align(target, moving, search).distance,
        ),
      );
    });
    rows.push([String(count), published, ...distances.map((values) => meanWithError(values, 2))]);
  }
  return `${markdownTable(['Points', 'Published; by fdasrvf', 'Default', '`start-from: length`', 'Not aligned'], rows)}\n\nThe mean distance of 100 pairs of noisy spirals.`;
}

export async function meanConvergence(): Promise<string> {
  const rows: string[][] = [];
  for (const closed of [false, true]) {
    const template = closed ? HEART : TEMPLATE_VELOCITY;
    const spline = { degree: 1, knots: template.knots, isClosed: closed } as const;
    for (const [n, fewest, spread] of [
      [5, 10, 6],
      [20, 10, 6],
      [5, 30, 21],
      [20, 30, 21],
    ]) {
      const [distances, converged, ...coefficients] = await replicate(100, (random) => {
        const polygons = range(n).map(() =>
          polygonOf(nearTemplate(template, 0.3, fewest + random.below(spread), random)),
        );
        const fit = elasticMean(polygons, spline, SEARCH);
        return Promise.resolve([
          curveDistance(template, fit.velocity),
          Number(fit.converged),
          ...flatten(fit.velocity.coefficients),
        ]);
      });
      rows.push([
        closed ? 'Closed' : 'Open',
        String(n),
        `${fewest} to ${fewest + spread - 1}`,
        mean(coefficients.map((values) => standardDeviation(values) ** 2)).toFixed(3),
        meanWithError(distances, 2),
        mean(converged).toFixed(2),
      ]);
    }
  }
  return `${markdownTable(['Template', 'Curves', 'Points', 'Variance of a coefficient', 'Distance from the template', 'Converged'], rows)}\n\n100 studies a row, so a variance is known to about a tenth of itself.`;
}
