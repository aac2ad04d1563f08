import type { Records } from '../../../src/analysis/method.js';
import { fitShapeBoosting } from '../../../src/index.js';
import { centred, centreOf, flatten, type Rows } from '../../../src/math/matrices.js';
import { Random } from '../../../src/math/probability/random.js';
import { Variates } from '../../../src/math/probability/variates.js';
import { dot, evenPositions, mean, plus, range, sum, times } from '../../../src/math/vectors.js';
import { transformed } from '../../../src/methods/curves/elastic-mean/model/procrustes.js';
import { align } from '../../../src/stats/elastic/align.js';
import { turnedOnto } from '../../../src/stats/elastic/rotation.js';
import {
  curveOf,
  type Polygon,
  polygonOf,
  velocityOf,
  warped,
} from '../../../src/stats/elastic/velocity.js';
import { rotationOnto, shapes } from '../../../src/stats/manifolds/shapes.js';
import { markdownTable } from '../../markdown.js';
import { meanWithError, replicate } from '../../replicates.js';
import { asRows } from '../../simulator/curves.js';
import { arch, jittered, misplaced, type Points } from '../../simulator/shapes.js';

export async function boostingErrors(): Promise<string> {
  const rows: string[][] = [];
  for (const [space, n, published] of [
    ['form', 54, '5.9, 1.9'],
    ['form', 162, '1.5, under 0.8'],
    ['shape', 54, '2.8, 1.5'],
    ['shape', 162, '2.2, 0.6'],
  ] as const) {
    const errors = await replicate(8, async (random, seed) => {
      const type = range(n).map((at) => at % 2);
      const tilt = range(n).map((at) => (Math.floor(at / 2) % 9) / 4 - 1);
      const idle = range(n).map(() => random.normal());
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
      const truth = await run(0, 0);
      const found = await run(space === 'form' ? 0.55 : 0.43, 5);
      const all = shapes(40, 2);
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

/** Steyer's test of robustness, on arches in place of bottles. The truth is the fit to the outlines as they were. */
export async function boostingRobustness(): Promise<string> {
  const source = new Random(4);
  const type = range(40).map((at) => at % 2);
  const outlines = type.map((own) =>
    asRows(arch(2 * own + 0.7 * source.normal(), 160, 12 + source.normal())),
  );
  const fitOf = async (
    points: Points[],
  ): Promise<{ pole: Points; fits: Points[]; variance: number }> => {
    const options = {
      formula: '~ type',
      closed: true,
      elastic: true,
      knots: 21,
      maxIterations: 30,
      folds: 0,
      threads: 1,
    };
    const { directions, fitted, path } = (
      await fitShapeBoosting({ points, covariates: { type } }, options)
    ).tables;
    const lineOf = (records: Records, name: string): Points =>
      records
        .filter((own) => own.name === name && own.group === records[0].group)
        .map(({ x, y }) => [Number(x), Number(y)]);
    return {
      pole: lineOf(directions, 'mean'),
      fits: ['1', '2'].map((id) => lineOf(fitted, id)),
      variance: Number(path[0].fitted),
    };
  };
  const seenAt = (points: Rows, steps: number[]): Points => {
    let total = 0;
    const clock = Float64Array.from(steps, (step) => ((total += step) - step) / sum(steps));
    return warped(polygonOf([...points, points[0]]), evenPositions(points.length + 1), clock).map(
      (own) => [...own],
    );
  };
  const even = range(100).map(() => 1);
  const truth = await fitOf(outlines.map((own) => seenAt(own, even)));
  const predictor = squaredShapeDistance(truth.fits[0], truth.fits[1]) / 4;
  const rows: string[][] = [];
  for (const [name, isWarped, isMoved, published] of [
    ['Moved', false, true, 'under 0.004'],
    ['Warped', true, false, 'under 1'],
    ['Both', true, true, 'under 1; 10'],
  ] as const) {
    const errors = await replicate(5, async (random, turn) => {
      const variates = new Variates(5, turn);
      const { pole, fits } = await fitOf(
        outlines
          .map((own) =>
            seenAt(
              own,
              even.map(() => (isWarped ? variates.gamma(3) : 1)),
            ),
          )
          .map((own) => (isMoved ? misplaced(own, random) : own)),
      );
      return [
        (100 * squaredShapeDistance(truth.pole, pole)) / truth.variance,
        (100 * mean(fits.map((own, at) => squaredShapeDistance(truth.fits[at], own)))) / predictor,
      ];
    });
    rows.push([name, published, ...errors.map((own) => meanWithError(own, 3))]);
  }
  return `${markdownTable(['Outlines', 'Published', 'The mean, % of the total variance', "The two fits, % of the predictor's"], rows)}\n\nSquared elastic distances from the first fit, in 5 studies of 40 outlines. Ours are turned by any angle.`;
}

/** A fit is drawn at even times, and its corners would otherwise be most of a distance. */
function rounded(points: Points): Polygon {
  const speeds = polygonOf(asRows(points)).edges.map((own) =>
    times(Math.sqrt(points.length - 1), own),
  );
  return polygonOf(
    curveOf(
      {
        degree: 1,
        knots: evenPositions(points.length),
        coefficients: [...speeds, speeds[0]],
        isClosed: true,
      },
      300,
    ).points,
  );
}

/** Of closed curves of unit length: the least over warps and, in turn with them, over rotations. */
function squaredShapeDistance(first: Points, second: Points): number {
  const [fixed, given] = [first, second].map(rounded);
  const target = velocityOf(fixed, true);
  let moving = turnedOnto(fixed, given, true);
  let least = Infinity;
  for (let turn = 0; turn < 2; turn++) {
    const { times: clock, distance } = align(target, moving);
    least = Math.min(least, distance ** 2);
    const [cosine, , sine] = rotationOnto(
      flatten(fixed.edges),
      flatten(polygonOf(warped(moving, clock, fixed.times)).edges),
      2,
    );
    moving = transformed(moving, Math.atan2(sine, cosine));
  }
  return least;
}
