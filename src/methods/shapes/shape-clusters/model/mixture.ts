// EM for the mixture, plain or penalised, and its starts.
import { noProgress, type Progress } from '../../../../common/progress.js';
import { kMeans } from '../../../../math/k-means.js';
import { addOuter, solved } from '../../../../math/linear/cholesky.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import {
  centred,
  centreOf,
  combine,
  flatten,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../math/matrices.js';
import { Random } from '../../../../math/probability/random.js';
import {
  addScaled,
  dot,
  mean,
  norm,
  positionsByLabel,
  range,
  sum,
  times,
  type Vector,
} from '../../../../math/vectors.js';
import { expect, type Expectation, logShares, type Mixture, type Outlines } from './expectation.js';
import { pairsOf, PenalisedStep, type Penalty } from './penalty.js';

export interface MixtureFit extends Mixture, Pick<Expectation, 'logLikelihood' | 'shares'> {
  /** The penalised log-likelihood after each step. */
  trace: number[];
  converged: boolean;
  splits?: Rows;
}

export interface Stopping {
  /** On the gain for each subject. */
  tolerance: number;
  maxIterations: number;
}

const RIDGE = 1e-2;
const LEAST_NOISE = 1e-6;
const TRIAL_STEPS = 4;

/** One Newton step for each cluster in turn, with a ridge against separation. */
function stepMembership(before: Rows, covariates: Rows, shares: Rows): Rows {
  const membership = before.map((row) => row.slice());
  const size = before[0].length;
  membership.slice(0, -1).forEach((coefficients, cluster) => {
    const gradient = times(-RIDGE, coefficients).fill(0, 0, 1);
    const curvature = new Float64Array(size * size);
    for (let at = 0; at < size; at++) curvature[at * (size + 1)] = RIDGE;
    covariates.forEach((row, subject) => {
      const chance = Math.exp(logShares(membership, row)[cluster]);
      addScaled(gradient, shares[subject][cluster] - chance, row);
      addOuter(curvature, size, chance * (1 - chance), row);
    });
    const step = solved(curvature, gradient);
    addScaled(coefficients, Math.min(1, 1 / norm(step)), step);
  });
  return membership;
}

/** The likelihood leaves the scale free, so the noise is held at a geometric mean of 1. */
function maximise(
  data: Outlines,
  { noise: before, membership }: Mixture,
  { sums, shares }: Expectation,
  step?: PenalisedStep,
): Mixture {
  const width = sums[0].gram.length;
  const rows = sums.map(() => zeros(width, before.length));
  const grams = sums.map(({ gram }) => flatten(gram));
  const noise = before.map((previous, coordinate) => {
    const joint = step?.solve(sums, coordinate, previous);
    const left = sums.map(({ gram, products, squares }, cluster) => {
      const side = Float64Array.from(products, (each) => each[coordinate]);
      const fitted =
        joint?.subarray(cluster * width, (cluster + 1) * width) ??
        solved(grams[cluster], side.slice());
      fitted.forEach((value, at) => (rows[cluster][at][coordinate] = value));
      return (
        squares[coordinate] - 2 * dot(fitted, side) + dot(fitted, multiplyVector(gram, fitted))
      );
    });
    return Math.max(sum(left) / shares.length, LEAST_NOISE);
  });
  const unit = Math.exp(mean(noise.map(Math.log)));
  // Shrinking all parameters would take the penalty to 0, so with one only the noise is rescaled.
  const clusters = rows
    .map((clusterRows) => clusterRows.map((row) => times(step ? 1 : unit ** -0.5, row)))
    .map(([centre, ...loadings]) => ({ mean: centre, loadings }));
  return {
    clusters,
    noise: times(1 / unit, noise),
    membership: stepMembership(membership, data.covariates, shares),
  };
}

function costOf({ clusters }: Mixture, { fusion, shrinkage }: Penalty): number {
  const pairs = pairsOf(clusters.length);
  const fused = fusion.map((weights, at) =>
    sum(
      pairs.map(
        ([first, second], pair) =>
          weights[pair] * Math.abs(clusters[first].mean[at] - clusters[second].mean[at]),
      ),
    ),
  );
  return (
    sum(fused) + shrinkage * sum(clusters.flatMap(({ loadings }) => transpose(loadings).map(norm)))
  );
}

function lengthened(from: Mixture, to: Mixture, reach: number): Mixture {
  const along = (first: Vector, second: Vector): Vector =>
    combine([1 - reach, reach], [first, second]);
  return {
    membership: to.membership,
    noise: to.noise.map((variance, at) => from.noise[at] * (variance / from.noise[at]) ** reach),
    clusters: from.clusters.map(({ mean: centre, loadings }, at) => ({
      mean: along(centre, to.clusters[at].mean),
      loadings: loadings.map((loading, factor) => along(loading, to.clusters[at].loadings[factor])),
    })),
  };
}

export function runMixture(
  data: Outlines,
  start: Mixture,
  { tolerance, maxIterations }: Stopping,
  penalty?: Penalty,
  progress: Progress = noProgress,
): MixtureFit {
  const step: PenalisedStep | undefined =
    penalty && new PenalisedStep(penalty, start.clusters.length, start.clusters[0].loadings.length);
  const trace: number[] = [];
  for (let mixture = start, expected = expect(data, start), reach = 1; ;) {
    trace.push(expected.logLikelihood - (penalty ? costOf(mixture, penalty) : 0));
    const converged = Math.abs(trace.at(-1)! - trace.at(-2)!) < tolerance * data.shapes.length;
    // A cluster with fewer subjects than its factors need has no estimate.
    const isStarved = expected.sums.some(({ gram }) => !(gram[0][0] >= gram.length + 1));
    const isDone = converged || isStarved || trace.length > maxIterations;
    progress('EM', isDone ? maxIterations : trace.length - 1, maxIterations);
    if (isDone)
      return {
        ...mixture,
        logLikelihood: isStarved ? -Infinity : expected.logLikelihood,
        shares: expected.shares,
        trace,
        converged: converged && !isStarved,
        splits: step?.splits,
      };
    // EM creeps where size and rotation are uncertain, so its steps are lengthened while that pays.
    const next = maximise(data, mixture, expected, step);
    const further = reach > 1 ? lengthened(mixture, next, reach) : next;
    const tried = expect(data, further);
    if (
      reach === 1 ||
      tried.logLikelihood > expected.logLikelihood + tolerance * data.shapes.length
    )
      [mixture, expected, reach] = [further, tried, step ? 1 : 1.5 * reach];
    else [mixture, expected, reach] = [next, expect(data, next), 1];
  }
}

/** The shapes must be in one Procrustes alignment. */
function startFrom({ shapes, covariates }: Outlines, labels: number[], factors: number): Mixture {
  const groups = positionsByLabel(labels).map((members) => members.map((at) => shapes[at]));
  const residuals = transpose(groups.flatMap(centred));
  const { values, vectors } = eigendecomposition(innerProducts(residuals), () => factors);
  const unit = Math.sqrt(Math.max(mean(values.subarray(factors)), 1e-12) / shapes.length);
  const loadings = vectors.map((vector, at) =>
    times(Math.sqrt(Math.max(values[at], 0) / shapes.length) / unit, vector),
  );
  const membership = zeros(groups.length, covariates[0].length);
  groups.forEach(
    ({ length }, at) => (membership[at][0] = Math.log(length / groups.at(-1)!.length)),
  );
  return {
    membership,
    noise: shapes[0].map(() => 1),
    clusters: groups.map((group) => ({ mean: times(1 / unit, centreOf(group)), loadings })),
  };
}

type Starts = Record<'starts' | 'seed', number>;

/** The distinct partitions by k-means that leave no cluster empty. */
export function startingPartitions(data: Outlines, count: number, settings: Starts): number[][] {
  const features = centred(data.shapes);
  const partitions = range(count > 1 ? settings.starts : 1).map((turn) =>
    kMeans(
      features,
      new Random(settings.seed, turn)
        .permutation(features.length)
        .slice(0, count)
        .map((at) => features[at]),
    ),
  );
  return [...new Map(partitions.map((partition) => [partition.join(), partition])).values()].filter(
    (labels) => new Set(labels).size === count,
  );
}

/** A few steps of EM from a partition. */
export function shortRun(data: Outlines, labels: number[], factors: number): MixtureFit {
  return runMixture(data, startFrom(data, labels, factors), {
    tolerance: 0,
    maxIterations: TRIAL_STEPS,
  });
}

/** Goes on from the best of the short runs. Undefined if none keeps all its clusters. */
export function continueBest(
  data: Outlines,
  shortRuns: readonly MixtureFit[],
  stopping: Stopping,
  progress?: Progress,
): MixtureFit | undefined {
  const ranked = shortRuns.toSorted(
    (first, second) => second.logLikelihood - first.logLikelihood || 0,
  );
  for (const start of ranked) {
    const fit = runMixture(data, start, stopping, undefined, progress);
    if (fit.logLikelihood > -Infinity) return fit;
  }
  return undefined;
}

export function fitMixture(
  data: Outlines,
  count: number,
  factors: number,
  settings: Stopping & Starts,
): MixtureFit | undefined {
  const shortRuns = startingPartitions(data, count, settings).map((labels) =>
    shortRun(data, labels, factors),
  );
  return continueBest(data, shortRuns, settings);
}
