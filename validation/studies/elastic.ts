// Elastic regression, boosting and densities.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { noProgress } from '../../src/common/progress.js';
import {
  elasticDistance,
  elasticMean as elasticMeanStage,
  elasticRegression,
  shapeBoosting,
  fitElasticRegression,
  fitShapeBoosting,
} from '../../src/index.js';
import { centreOf } from '../../src/math/k-means.js';
import { flatten, innerProducts, type Rows, transpose } from '../../src/math/matrices.js';
import { dot, evenPositions, mean, range } from '../../src/math/vectors.js';
import {
  type DensityModel,
  fitDensities,
  kernelStart,
} from '../../src/models/density/latent-pca.js';
import { align } from '../../src/models/elastic/align.js';
import { SEARCH } from '../../src/models/elastic/distances.js';
import { elasticMean, meanSquare } from '../../src/models/elastic/mean.js';
import { curveDistance, fitCurves } from '../../src/models/elastic/regression.js';
import { polygonOf, velocityOf } from '../../src/models/elastic/velocity.js';
import { norm, plus, times, type Vector } from '../../src/models/manifold/spaces/manifold.js';
import { shapes } from '../../src/models/manifold/spaces/shapes.js';
import { centred } from '../../src/models/shape/modes.js';
import type { TableFit } from '../../src/stages/table/in-memory.js';
import type { Records } from '../../src/stages/whole/method.js';
import { markdownTable } from '../markdown.js';
import { meanWithError, replicate } from '../replicates.js';
import { inScratch } from '../scratch.js';
import { densityDraws, fishMaker, templateCurve } from '../simulator/curves.js';
import { arch, jittered, misplaced, type Points } from '../simulator/shapes.js';
import { pOf, rejected } from './shape-inference.js';
import { filesOf, SHAPES } from './shapes-real.js';

const METHODS = [
  'quotient',
  'prealign-velocity',
  'iterate-curve',
  'prealign-curve',
  'frechet',
] as const;

export async function fishTable(): Promise<string> {
  const [fishAt, spline, design] = [
    fishMaker(),
    { degree: 1, knots: evenPositions(11) } as const,
    range(11).map((at) => Float64Array.of(1, at / 5 - 1)),
  ];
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
      ...errors.map((own) => meanWithError(own, 2)),
    ]);
  }
  return `${markdownTable(['Noise', 'Points', 'Published, in order', ...METHODS.map((own) => `\`${own}\``)], rows)}\n\nThe mean squared distance of new curves from the fit, in 25 studies of 11 curves.`;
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
      const points = a.map((own, at) =>
        templateCurve(own, b[at], 10 + random.below(6), random, name.includes('noisy') ? 0.3 : 0),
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
    rows.push([name, String(count), published, ...p.map((own) => rejected(own))]);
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
    const [own, large] = [(await fitOf(20, 60)).tables, (await fitOf(400, 0)).tables];
    const [first, second] = [own, large].map(({ predictions }) =>
      velocityOf(polygonOf(predictions.map(({ x, y }) => Float64Array.of(Number(x), Number(y))))),
    );
    return [Number(curveDistance(first, second) <= pOf(own.regions, 0, 'radius'))];
  });
  return `${markdownTable(['Test', 'Studies', 'Published', 'Large effect', 'Small, local effect', 'No effect'], rows)}\n\nThe share of p ≤ 0.05, with 30 curves. With no effect, \`refits\` rejects in ${rejected(refit)} of 100 studies of 12 curves. The 95% region of a mean of 20 curves holds that of 400 in ${meanWithError(covered)} of 40 studies.`;
}

export async function boostingErrors(): Promise<string> {
  const rows: string[][] = [];
  for (const [space, n, published] of [
    ['form', 54, '5.9, 1.9'],
    ['form', 162, '1.5, under 0.8'],
    ['shape', 54, '2.8, 1.5'],
    ['shape', 162, '2.2, 0.6'],
  ] as const) {
    const errors = await replicate(8, async (random, seed) => {
      const [type, tilt, idle] = [
        range(n).map((at) => at % 2),
        range(n).map((at) => (Math.floor(at / 2) % 9) / 4 - 1),
        range(n).map(() => random.normal()),
      ];
      const outlineAt = (row: number): Points =>
        arch(2 * type[row], 40, 12 + 2 * Math.cos(3 * tilt[row]));
      const run = async (noise: number, folds: number): Promise<Records> =>
        (
          await fitShapeBoosting(
            {
              points: range(n).map((row) =>
                misplaced(jittered(outlineAt(row), noise, random), random, space === 'shape'),
              ),
              covariates: { type, tilt, idle },
            },
            {
              formula: '~ type + tilt + idle',
              smoothTerms: 'tilt',
              space,
              df: 4,
              step: 0.3,
              maxIterations: 40,
              folds,
              seed,
              threads: 1,
            },
          )
        ).tables.fitted;
      // Each fit has its own rotation, so they are compared as shapes.
      const [truth, found, all] = [
        await run(0, 0),
        await run(space === 'form' ? 0.55 : 0.43, 5),
        shapes(40, 2),
      ];
      const [first, second] = [truth, found].map((own) =>
        range(n).map((row) =>
          all.read(
            Float64Array.from(
              own.slice(40 * row, 40 * row + 40).flatMap(({ x, y }) => [Number(x), Number(y)]),
            ),
          )!,
        ),
      );
      const [exact, estimated] = [first, second].map((own) =>
        centred(own.map((point) => all.log(first[0], point))),
      );
      const byType = (own: Rows): Rows =>
        [0, 1].map((label) => centreOf(own.filter((_, row) => type[row] === label)));
      const gaps = exact.map((own, row) => plus(own, -1, estimated[row]));
      const [whole, binary] = [gaps, byType(gaps)].map(
        (own) =>
          (100 * mean(own.map((gap) => dot(gap, gap)))) / mean(exact.map((own) => dot(own, own))),
      );
      return [whole - binary, binary];
    });
    rows.push([space, String(n), published, ...errors.map((own) => meanWithError(own, 1))]);
  }
  return `${markdownTable(['Space', 'Outlines', 'Published, on bottles', 'Smooth and idle terms', 'The binary term'], rows)}\n\nSquared errors as percentages of the predictor's variance, in 8 studies of arches with 40 landmarks.`;
}

export async function densityErrors(): Promise<string> {
  const rows: string[][] = [];
  for (const [count, bandwidth] of [
    [20, 0.12],
    [40, 0.09],
    [160, 0.07],
  ]) {
    const errors = await replicate(20, (random, seed) => {
      const units = range(30).map(() => densityDraws(count, random));
      const counts = units.map(({ draws }) =>
        draws.reduce(
          (own, value) => own.with(Math.floor(100 * value), own[Math.floor(100 * value)] + 1),
          new Float64Array(100),
        ),
      );
      const start = kernelStart(counts, 100 * bandwidth, 10);
      const fit = fitDensities(
        counts,
        start,
        { proposal: 'posterior', draws: 40, tolerance: 2e-3, maxIterations: 1000, seed },
        noProgress,
      );
      const truth = units.map(({ logs }) => logs);
      const covariance = flatten(
        innerProducts(transpose(centred(truth).map((own) => times(30 ** -0.5, own)))),
      );
      const covarianceOf = ({ components, variances }: DensityModel): Vector =>
        flatten(
          innerProducts(
            transpose(components.map((own, at) => times(Math.sqrt(variances[at]), own))),
          ),
        );
      return Promise.resolve([
        ...[start, fit].map((own) => norm(plus(own.mean, -1, centreOf(truth))) / 10),
        ...[start, fit].map((own) => norm(plus(covarianceOf(own), -1, covariance)) / 100),
        Number(fit.converged),
      ]);
    });
    rows.push([String(count), ...errors.map((own) => meanWithError(own, 2))]);
  }
  return `${markdownTable(['Draws a unit', 'Mean: kernel PCA', 'Latent', 'Covariance: kernel PCA', 'Latent', 'Converged'], rows)}\n\nL2 errors in 20 studies of 30 units.`;
}

export function curvesOnRealData(): Promise<string> {
  if (!existsSync(SHAPES)) return Promise.resolve('Skipped: this needs ../shared/data.');
  return inScratch(async (folder) => {
    const [run, threes] = [
      { output: join(folder, 'out'), force: true, report: false },
      filesOf('digit3').landmarks,
    ];
    const mice = {
      curves: join(SHAPES, 'mice/outlines.csv'),
      table: filesOf('mice').table,
      closed: true,
      knots: 31,
      ...run,
    };
    const { landmarks: curves, table } = filesOf('adhd200-corpus-callosum');
    const jobs: [string, () => Promise<{ findings: string[] }>][] = [
      [
        'Threes: `procrustes`',
        () => elasticMeanStage({ curves: threes, method: 'procrustes', ...run }),
      ],
      ['Threes: distances', () => elasticDistance({ curves: threes, ...run })],
      [
        "Mice's vertebrae: `procrustes`, as open curves",
        () =>
          elasticMeanStage({
            ...mice,
            closed: false,
            knots: 25,
            method: 'procrustes',
            covariance: 'dense',
            by: 'group',
          }),
      ],
      [
        'The same: elastic `shape-boosting`',
        () =>
          shapeBoosting({
            ...mice,
            elastic: true,
            formula: '~ group',
            df: 2,
            step: 0.3,
            maxIterations: 20,
          }),
      ],
      [
        'Callosal outlines',
        () =>
          elasticRegression({
            curves,
            table,
            closed: true,
            knots: 21,
            formula: '~ age + gender',
            ...run,
          }),
      ],
    ];
    const rows: string[][] = [];
    for (const [name, job] of jobs) rows.push([name, (await job()).findings.join(' ')]);
    return markdownTable(['Data', 'Ours'], rows);
  });
}
