// Functional PCA (FPCA) of densities that are seen only through a few draws each, by Monte Carlo EM
// (Steyer and Greven 2023). A density is the centred logarithm of its bins' chances.
import type { Progress } from '../../../../common/progress.js';
import {
  addOuter,
  factorWithRidge,
  solveCholesky,
  solveUpper,
} from '../../../../math/linear/cholesky.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import {
  centred,
  centreOf,
  flatGram,
  flatten,
  innerProducts,
  multiply,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../math/matrices.js';
import { halveStep } from '../../../../math/optimise/line-search.js';
import { Variates } from '../../../../math/probability/variates.js';
import {
  addScaled,
  dot,
  mean,
  norm,
  plus,
  range,
  scale,
  sum,
  times,
  type Vector,
} from '../../../../math/vectors.js';

export interface DensityModel {
  mean: Vector;
  /** Orthonormal over the bins, and each of sum 0. */
  components: Rows;
  variances: number[];
}

export interface DensitySettings {
  proposal: 'posterior' | 'prior';
  draws: number;
  tolerance: number;
  maxIterations: number;
  seed: number;
}

/** Components are dropped while their share of the variance is under this. */
const DROPPED_SHARE = 1e-4;
const STEP_FLOOR = 2 ** -27;

export function chancesOf(logs: Vector): { chances: Vector; logTotal: number } {
  let largest = -Infinity;
  let total = 0;
  for (const logChance of logs) largest = Math.max(largest, logChance);
  const chances = new Float64Array(logs.length);
  for (let at = 0; at < logs.length; at++) total += chances[at] = Math.exp(logs[at] - largest);
  scale(chances, 1 / total);
  return { chances, logTotal: largest + Math.log(total) };
}

function principal(covariance: Rows, most = Infinity): { vectors: Rows; variances: number[] } {
  const { values, vectors } = eigendecomposition(covariance, (all) =>
    Math.max(
      1,
      Math.min(
        most,
        all.filter((_, at) => sum(all.subarray(at)) > DROPPED_SHARE * sum(all)).length,
      ),
    ),
  );
  return { vectors, variances: vectors.map((_, at) => Math.max(values[at], 1e-12)) };
}

/** Plain PCA of each unit's kernel estimate. @param bandwidth In bins. */
export function kernelStart(
  counts: Rows,
  bandwidth: number,
  most: number,
): DensityModel & { logs: Rows } {
  const bins = range(counts[0].length);
  const logs = counts.map((unitCounts) => {
    const filled = bins.filter((bin) => unitCounts[bin] > 0);
    const raw = Float64Array.from(
      bins,
      (at) =>
        chancesOf(
          Float64Array.from(
            filled,
            (bin) => Math.log(unitCounts[bin]) - ((at - bin) / bandwidth) ** 2 / 2,
          ),
        ).logTotal,
    );
    const level = mean(raw);
    return raw.map((value) => value - level);
  });
  const { vectors, variances } = principal(
    innerProducts(transpose(centred(logs))).map((row) => times(1 / logs.length, row)),
    most,
  );
  return { logs, mean: centreOf(logs), components: vectors, variances };
}

/** For categories: Helmert's contrasts, each of variance 1. */
export function flatStart(size: number): DensityModel {
  const components = range(size - 1)
    .map((at) => new Float64Array(size).fill(1, 0, at + 1).with(at + 1, -(at + 1)))
    .map((contrast) => times(1 / norm(contrast), contrast));
  return { mean: new Float64Array(size), components, variances: components.map(() => 1) };
}

export function logsAt({ mean: centre, components }: DensityModel, scores: Vector): Vector {
  const logs = centre.slice();
  for (let at = 0; at < scores.length; at++) addScaled(logs, scores[at], components[at]);
  return logs;
}

function posteriorAt(
  model: DensityModel,
  counts: Vector,
  scores: Vector,
): { value: number; chances: Vector } {
  const logs = logsAt(model, scores);
  const { chances, logTotal } = chancesOf(logs);
  return {
    chances,
    value:
      dot(counts, logs) -
      sum(counts) * logTotal -
      scores.reduce((total, score, at) => total + score ** 2 / model.variances[at], 0) / 2,
  };
}

/** By Newton's method, with the factor of the curvature there. */
export function posteriorMode(
  model: DensityModel,
  counts: Vector,
  start: Vector,
): { mode: Vector; factor: Vector } {
  const { components, variances } = model;
  const total = sum(counts);
  const size = start.length;
  for (let mode = start, now = posteriorAt(model, counts, start), turn = 0; ; turn++) {
    const { chances, value } = now;
    const means = multiplyVector(components, chances);
    const gradient = multiplyVector(components, plus(counts, -total, chances)).map(
      (projection, at) => projection - mode[at] / variances[at],
    );
    const roots = chances.map((chance) => Math.sqrt(total * chance));
    const curvature = flatGram(
      components.map((component, at) =>
        component.map((part, bin) => (part - means[at]) * roots[bin]),
      ),
    );
    variances.forEach((variance, at) => (curvature[at * (size + 1)] += 1 / variance));
    const factor = factorWithRidge(curvature, size);
    const step = gradient.slice();
    solveCholesky(factor, size, step);
    if (dot(step, gradient) < 1e-6 || turn === 100) return { mode: plus(mode, 1, step), factor };
    const length = halveStep((trial) => {
      now = posteriorAt(model, counts, plus(mode, trial, step));
      return now.value >= value;
    }, STEP_FLOOR);
    mode = plus(mode, length || STEP_FLOOR, step);
  }
}

/** [draw][coordinate], with just the second moments of the standard normal law. */
function matchedNormals(count: number, size: number, random: Variates): Rows {
  const { vectors } = OrthonormalBasis.of(
    range(size).map(() => new Float64Array(count).map(() => random.normal())),
  );
  return transpose(vectors.slice(0, size).map((vector) => times(Math.sqrt(count), vector)));
}

/** Each unit keeps its own normal draws, in opposite pairs, so the steps settle. `efficiency` is the least unit's effective share of them. */
export function fitDensities(
  counts: Rows,
  start: DensityModel,
  { proposal, draws, tolerance, maxIterations, seed }: DensitySettings,
  progress: Progress,
): DensityModel & { scores: Rows; converged: boolean; iterations: number; efficiency: number } {
  let model = start;
  let scores = zeros(counts.length, start.components.length);
  let efficiency = 1;
  const normals = counts.map((_, unit) =>
    matchedNormals(
      Math.max(Math.ceil(draws / 2), start.components.length),
      start.components.length,
      new Variates(seed, unit),
    ),
  );
  for (let iterations = 0, converged = false; ; iterations++) {
    const { components, variances } = model;
    const size = components.length;
    const modes = counts.map((unitCounts, unit) => posteriorMode(model, unitCounts, scores[unit]));
    const isDone = converged || iterations === maxIterations;
    progress('EM', isDone ? maxIterations : iterations, maxIterations);
    if (isDone)
      return { ...model, scores: modes.map(({ mode }) => mode), converged, iterations, efficiency };
    const first = new Float64Array(size);
    const second = new Float64Array(size * size);
    efficiency = 1;
    modes.forEach(({ mode, factor }, unit) => {
      const sample = normals[unit].flatMap((whole) => {
        const away = whole.slice(0, size);
        const squares = dot(away, away);
        if (proposal === 'posterior') solveUpper(factor, size, away);
        else variances.forEach((variance, at) => (away[at] *= Math.sqrt(variance)));
        return [1, -1]
          .map((side) => plus(mode, side, away))
          .map((point) => ({
            point,
            log: posteriorAt(model, counts[unit], point).value + squares / 2,
          }));
      });
      const { chances: weights } = chancesOf(Float64Array.from(sample, ({ log }) => log));
      efficiency = Math.min(efficiency, 1 / dot(weights, weights) / weights.length);
      sample.forEach(
        ({ point }, at) => (
          addScaled(first, weights[at] / counts.length, point),
          addOuter(second, size, weights[at] / counts.length, point)
        ),
      );
    });
    const covariance = range(size).map((row) =>
      first.map(
        (firstValue, column) =>
          second[Math.max(row, column) * size + Math.min(row, column)] - firstValue * first[row],
      ),
    );
    const next = principal(covariance);
    const change = norm(
      flatten(covariance.map((row, at) => row.with(at, row[at] - variances[at]))),
    );
    converged =
      change < tolerance * Math.max(sum(variances), 1e-3 * counts[0].length) &&
      norm(first) < tolerance * Math.sqrt(counts[0].length);
    scores = innerProducts(
      modes.map(({ mode }) => plus(mode, -1, first)),
      next.vectors,
    );
    model = {
      mean: logsAt(model, first),
      components: multiply(next.vectors, components),
      variances: next.variances,
    };
  }
}
