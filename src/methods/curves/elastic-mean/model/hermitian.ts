// The covariance of planar functions whose orientation is arbitrary (Stöcker et al. 2022). Complex
// coefficients are x, y pairs, on which a Hermitian matrix is a symmetric one with each eigenvalue twice.
import { roughnessPenalty } from '../../../../math/b-splines.js';
import { factorWithRidge, solveCholesky, solveLower } from '../../../../math/linear/cholesky.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { solveGeneral } from '../../../../math/linear/elimination.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import {
  flatten,
  identity,
  innerProducts,
  multiply,
  multiplyVector,
  type Rows,
  transpose,
} from '../../../../math/matrices.js';
import {
  dot,
  evenPositions,
  norm,
  plus,
  range,
  sum,
  times,
  type Vector,
} from '../../../../math/vectors.js';
import { fitPenalised, type LeastSquaresSums } from '../../../../stats/mixed/penalised-fit.js';
import { basisAt, basisRow, gramRoot, sizeOf } from '../../../../stats/elastic/spline-fit.js';
import type { Spline } from '../../../../stats/elastic/velocity.js';
import { quarterTurn } from '../../../../stats/manifolds/shapes.js';
import { hermitian } from '../../../../stats/shapes/pivot.js';

export interface PlanarSample {
  times: number[];
  values: Rows;
  /** At most 1. */
  weights: number[];
}

export interface CovarianceSettings {
  covariance: 'smoothed' | 'dense';
  noiseVariance: 'none' | 'constant' | 'smooth';
  penalty?: number;
}

export interface PlanarCovariance {
  /** Positive and descending; and the coefficients of each one's function, of unit norm. */
  values: number[];
  functions: Rows;
  noiseAt(time: number): number;
}

type Estimate = Pick<PlanarCovariance, 'noiseAt'> & { moments: Rows };

const NOISE_SPLINE: Spline = { degree: 1, knots: evenPositions(5) };

function sumsOf(
  size: number,
): LeastSquaresSums & { add(row: Map<number, number>, value: number, weight: number): void } {
  return {
    gram: new Float64Array(size * size),
    side: new Float64Array(size),
    squares: 0,
    count: 0,
    add(row, value, weight) {
      for (const [at, basisValue] of row) {
        this.side[at] += weight * basisValue * value;
        for (const [to, other] of row) this.gram[at * size + to] += weight * basisValue * other;
      }
      [this.squares, this.count] = [this.squares + weight * value ** 2, this.count + 1];
    },
  };
}

/** The real part of the surface is symmetric, and has the noise on its diagonal. The imaginary part is antisymmetric. */
function fitPart(
  samples: readonly PlanarSample[],
  spline: Spline,
  isReal: boolean,
  { noiseVariance: noise, penalty }: CovarianceSettings,
): { surface: Rows; noises: Vector } {
  const size = sizeOf(spline);
  const inSurface = (size * (size + (isReal ? 1 : -1))) / 2;
  const inNoise = isReal ? { none: 0, constant: 1, smooth: NOISE_SPLINE.knots.length }[noise] : 0;
  const placeOf = (row: number, column: number): number =>
    (Math.max(row, column) * (Math.max(row, column) + (isReal ? 1 : -1))) / 2 +
    Math.min(row, column);
  const signOf = (row: number, column: number): number => (isReal ? 1 : Math.sign(column - row));
  const rowOf = (entries: number[][]): Map<number, number> =>
    entries.reduce(
      (weights, [row, column, value]) =>
        signOf(row, column)
          ? weights.set(
              placeOf(row, column),
              (weights.get(placeOf(row, column)) ?? 0) + signOf(row, column) * value,
            )
          : weights,
      new Map<number, number>(),
    );
  const [data, rough, uneven] = range(3).map(() => sumsOf(inSurface + inNoise));
  for (const { times: clock, values, weights } of samples) {
    const bases = clock
      .map((time) => basisAt(spline, time))
      .map(([first, second, share]) => [
        [first, 1 - share],
        [second, share],
      ]);
    values.forEach(([x, y], first) => {
      for (let second = first + Number(!isReal); second < values.length; second++) {
        const row = rowOf(
          bases[first].flatMap(([at, basisValue]) =>
            bases[second].map(([to, other]) => [at, to, basisValue * other]),
          ),
        );
        const [u, v] = values[second];
        if (first === second && inNoise > 0)
          (inNoise > 1 ? basisRow(NOISE_SPLINE, clock[first]) : [1]).forEach((basisValue, at) =>
            row.set(inSurface + at, basisValue),
          );
        data.add(row, isReal ? x * u + y * v : x * v - y * u, weights[first] * weights[second]);
      }
    });
  }
  for (const row of range(size - 2))
    for (const column of range(size))
      rough.add(rowOf([1, -2, 1].map((value, at) => [row + at, column, value])), 0, 1);
  for (let at = inSurface + 1; at < inSurface + inNoise; at++)
    uneven.add(
      new Map([
        [at - 1, -1],
        [at, 1],
      ]),
      0,
      1,
    );
  const penalties: [Vector, number][] = [
    [rough.gram, inSurface - (isReal ? 3 : 1)],
    [uneven.gram, inNoise - 1],
  ];
  const fitted = fitPenalised(
    data,
    penalties.filter(([, rank]) => rank > 0),
    penalty,
  );
  return {
    noises: fitted.subarray(inSurface),
    surface: range(size).map((row) =>
      Float64Array.from(range(size), (column) =>
        signOf(row, column) ? signOf(row, column) * fitted[placeOf(row, column)] : 0,
      ),
    ),
  };
}

function smoothed(
  samples: readonly PlanarSample[],
  spline: Spline,
  settings: CovarianceSettings,
): Estimate {
  const [{ surface: real, noises }, { surface: imaginary }] = [true, false].map((isReal) =>
    fitPart(samples, spline, isReal, settings),
  );
  const places = range(2 * real.length);
  return {
    moments: places.map((row) =>
      Float64Array.from(places, (column) =>
        (row - column) % 2 === 0
          ? real[row >> 1][column >> 1]
          : (row % 2 ? -1 : 1) * imaginary[row >> 1][column >> 1],
      ),
    ),
    noiseAt: (time) =>
      Math.max(0, noises.length > 1 ? dot(basisRow(NOISE_SPLINE, time), noises) : sum(noises)),
  };
}

/** [coordinate of an observation][coefficient], with its weight folded in; and the observations alike. */
function designOf(
  { times: clock, values, weights }: PlanarSample,
  spline: Spline,
  weightAt = (at: number): number => weights[at],
): [Rows, Vector] {
  const rows = clock.flatMap((time, at) =>
    [0, 1].map((axis) =>
      Float64Array.from(
        [...basisRow(spline, time)].flatMap((basisValue) =>
          [0, 1].map((to) => (to === axis ? basisValue * Math.sqrt(weightAt(at)) : 0)),
        ),
      ),
    ),
  );
  return [
    rows,
    flatten(values.map((pointValues, at) => times(Math.sqrt(weightAt(at)), pointValues))),
  ];
}

/** A matrix on real coefficients, for x, y pairs. */
const paired = (matrix: Rows): Rows =>
  range(2 * matrix.length).map((row) =>
    Float64Array.from(range(2 * matrix.length), (column) =>
      (row - column) % 2 === 0 ? matrix[row >> 1][column >> 1] : 0,
    ),
  );

function dense(
  samples: readonly PlanarSample[],
  spline: Spline,
  { noiseVariance: noise, penalty }: CovarianceSettings,
): Estimate {
  const rough = flatten(paired(roughnessPenalty(sizeOf(spline))));
  let squares = 0;
  const fits = samples.map((sample) => {
    const [rows, values] = designOf(sample, spline);
    const columns = transpose(rows);
    const fit = fitPenalised(
      {
        gram: flatten(innerProducts(columns)),
        side: multiplyVector(columns, values),
        squares: dot(values, values),
        count: values.length,
      },
      [[rough, columns.length - 4]],
      penalty,
    );
    squares += norm(plus(values, -1, multiplyVector(rows, fit))) ** 2;
    return fit;
  });
  const level = noise === 'none' ? 0 : squares / sum(samples.map(({ values }) => values.length));
  return {
    moments: hermitian(fits).map((row) => times(1 / fits.length, row)),
    noiseAt: () => level,
  };
}

export function planarCovariance(
  samples: readonly PlanarSample[],
  spline: Spline,
  settings: CovarianceSettings,
): PlanarCovariance {
  const { moments, noiseAt } = (settings.covariance === 'dense' ? dense : smoothed)(
    samples,
    spline,
    settings,
  );
  const root = paired(gramRoot(spline));
  const { values, vectors } = eigendecomposition(
    innerProducts(multiply(root, moments), root),
    (all) => all.filter((eigenvalue) => eigenvalue > 1e-9 * all[0]).length,
  );
  const span = new OrthonormalBasis();
  const kept = range(vectors.length).filter(
    (at) => at % 2 === 0 && span.add(vectors[at]) > 0 && span.add(quarterTurn(vectors[at])) > 0,
  );
  return {
    noiseAt,
    values: kept.map((at) => values[at]),
    functions: solveGeneral(
      root,
      kept.map((at) => vectors[at]),
    ),
  };
}

/** A function's expected scores, as x, y pairs, and its expected squared norm. */
export function predictScores(
  sample: PlanarSample,
  spline: Spline,
  covariance: PlanarCovariance,
): { scores: Vector; squaredNorm: number } {
  const { values, functions } = covariance;
  const [rows, observed] = designOf(
    sample,
    spline,
    (at) =>
      (2 * sample.weights[at]) / Math.max(covariance.noiseAt(sample.times[at]), 1e-8 * values[0]),
  );
  const columns = innerProducts(
    functions.flatMap((eigenfunction) => [eigenfunction, quarterTurn(eigenfunction)]),
    rows,
  );
  const size = columns.length;
  const scores = multiplyVector(columns, observed);
  const factor = factorWithRidge(
    flatten(innerProducts(columns).map((row, at) => row.with(at, row[at] + 2 / values[at >> 1]))),
    size,
  );
  solveCholesky(factor, size, scores);
  return {
    scores,
    squaredNorm:
      dot(scores, scores) +
      sum(identity(size).map((column) => (solveLower(factor, size, column), dot(column, column)))),
  };
}
