// The link of Shi (2008, chapter 5) for medial atoms: each spoke's latitude and longitude are linear in
// the discrete covariates, and arctangents of the continuous ones.
import { solveGeneral } from '../../../../math/linear/elimination.js';
import { innerProducts, type Rows, transpose } from '../../../../math/matrices.js';
import { anneal } from '../../../../math/optimise/annealing.js';
import { minimiseNewton, jacobian } from '../../../../math/optimise/minimise.js';
import { Random } from '../../../../math/probability/random.js';
import { dot, plus, sum, times, type Vector } from '../../../../math/vectors.js';
import { distance, meanOf } from '../../../../stats/manifolds/manifold.js';
import { sphere } from '../../../../stats/manifolds/spheres.js';

/** For each coordinate of a response: its coefficients, and [subject][column] their influences. */
export interface CoordinateFit {
  coefficients: Vector;
  influences: Rows;
  converged: boolean;
}

const SPHERE = sphere(3);

/** @param design [subject][column], the intercept first. */
export function fitLinear(values: Vector, design: Rows): CoordinateFit {
  const pulls = solveGeneral(innerProducts(transpose(design)), design);
  const [coefficients] = innerProducts([values], transpose(pulls));
  return {
    coefficients,
    converged: true,
    influences: pulls.map((pull, row) => times(values[row] - dot(design[row], coefficients), pull)),
  };
}

export function spokeAt(
  parameters: ArrayLike<number>,
  row: Vector,
  isContinuous: readonly boolean[],
): Vector {
  const [latitude, longitude] = [0, 1].map((angle) => {
    const parts = [0, 0];
    row.forEach(
      (value, at) =>
        (parts[Number(isContinuous[at])] += value * parameters[angle * row.length + at]),
    );
    return parts[0] + (1 + angle) * Math.atan(parts[1]);
  });
  return Float64Array.of(
    Math.cos(latitude),
    Math.sin(latitude) * Math.cos(longitude),
    Math.sin(latitude) * Math.sin(longitude),
  );
}

/** Gives the latitude's fit and the longitude's. */
export function fitSpoke(
  spokes: Rows,
  design: Rows,
  isContinuous: readonly boolean[],
  annealing: number,
  seed: number,
): CoordinateFit[] {
  const size = isContinuous.length;
  const [x, y, z] = meanOf(SPHERE, spokes, 1e-4);
  const squares = (point: Vector): number[] =>
    spokes.map(
      (spoke, row) => distance(SPHERE, spokeAt(point, design[row], isContinuous), spoke) ** 2,
    );
  const total = (point: Vector): number => sum(squares(point));
  const start = new Float64Array(2 * size).with(0, Math.acos(x)).with(size, Math.atan2(z, y));
  // A steep link can wrap around the sphere, so each continuous slope is also begun at ±1.
  const slopes = start.map((_, at) => Number(isContinuous[at % size]));
  const starts = [
    start,
    ...[
      [1, 1],
      [1, -1],
      [-1, 1],
      [-1, -1],
    ].map((signs) =>
      plus(
        start,
        1,
        slopes.map((slope, at) => slope * signs[Math.floor(at / size)]),
      ),
    ),
  ];
  const best = starts.reduce((least, candidate) =>
    total(candidate) < total(least) ? candidate : least,
  );
  const fits = [...new Set([start, best])].map((initial) => minimiseNewton(total, initial));
  if (annealing > 0)
    fits.push(
      minimiseNewton(
        total,
        anneal(
          (point) => (spokes.length * total(point)) / fits[0].value,
          fits[0].point,
          annealing,
          new Random(seed),
        ),
      ),
    );
  const { point, hessian, converged } = fits.reduce((least, candidate) =>
    candidate.value < least.value - 1e-7 ? candidate : least,
  );
  const influences = solveGeneral(hessian, transpose(jacobian(squares, point))).map((influence) =>
    times(-1, influence),
  );
  return [0, size].map((from) => ({
    converged,
    coefficients: point.slice(from, from + size),
    influences: influences.map((influence) => influence.slice(from, from + size)),
  }));
}
