// Aligns marked sets in pairs, or all together. Every set must be centred.
import { determinant } from 'ml-matrix';
import type { Routine } from '../../../../compute/routine.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import {
  flatten,
  identity,
  innerProducts,
  multiply,
  type Rows,
  rowsOf,
  transpose,
} from '../../../../math/matrices.js';
import { Variates } from '../../../../math/probability/variates.js';
import { argmin, quantile, range, sum, times, type Vector } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { type ChainResult, type ChainState, placed, type Prior, runChain } from './chain.js';
import {
  type Cloud,
  type Kernel,
  kernelMatrices,
  kriger,
  type MarkedSet,
  similarity,
} from './kriging.js';

export interface AlignSettings extends Kernel, Prior {
  sweeps: number;
  chains: number;
  startFrom: 'axes' | 'given';
  seed: number;
}

export interface StartedSet extends MarkedSet {
  /** Where its origin was, and the points that it starts with. */
  centroid: Vector;
  mask: Uint8Array;
}

/** Those of the thesis for aligning to a mean, which is nearly plain optimisation. */
const TOGETHER = { shape: 600, rate: 1e-4, sweeps: 100, isCold: false };
const MOST_PASSES = 10;
const LEAST_GAIN = 1e-3;

/** The rotations that put a set's principal axes on another's. */
function axisRotations(moving: Vector, target: Vector, axes: number): Rows {
  const [from, to] = [moving, target].map(
    (points) => eigendecomposition(innerProducts(transpose(rowsOf(points, axes)))).vectors,
  );
  return range(2 ** axes)
    .map((signs) =>
      multiply(
        transpose(to),
        from.map((axis, at) => times((signs >> at) & 1 ? -1 : 1, axis)),
      ),
    )
    .filter((rotation) => determinant(rotation.map((row) => [...row])) > 0)
    .map(flatten);
}

/** A chain with 95% credible intervals in place of its trace, which is too large to keep for every pair. */
export interface ChainSummary extends Omit<ChainResult, 'trace'> {
  intervals: Record<string, number>;
}

function summarise({ trace, ...chain }: ChainResult): ChainSummary {
  const intervals: ChainSummary['intervals'] = {};
  for (const key of ['precision', 'moving', 'target'] as const) {
    const draws = trace.map((state) => state[key]);
    intervals[`${key}_lower`] = quantile(draws, 0.025);
    intervals[`${key}_upper`] = quantile(draws, 0.975);
  }
  return { ...chain, intervals };
}

/** An item is a pair: the moving set, and its target. It gives the best chain. */
export const pairAlignments: Routine<
  { sets: StartedSet[]; pairs: [number, number][]; settings: AlignSettings },
  ChainSummary
> = {
  home: ['methods/shapes/field-alignment/model/align.js', 'pairAlignments'],
  prepare:
    ({ sets, pairs, settings }) =>
    (item) => {
      const [moving, target] = pairs[item].map((at) => sets[at]);
      const { axes, startFrom: start } = settings;
      const rotations =
        start === 'given'
          ? [flatten(identity(axes))]
          : axisRotations(moving.points, target.points, axes);
      const shift = moving.centroid.map((coordinate, axis) =>
        start === 'given' ? coordinate - target.centroid[axis] : 0,
      );
      const chains = range(settings.chains).map((chain) =>
        runChain(
          moving,
          target,
          {
            pose: { rotation: rotations[chain % rotations.length], shift },
            masks: [moving.mask, target.mask],
          },
          { ...settings, isCold: start === 'given' || chain >= rotations.length },
          new Variates(settings.seed, item * settings.chains + chain),
        ),
      );
      return summarise(chains[argmin(chains.map(({ logPosterior }) => -logPosterior))]);
    },
};

export function cloudOf(
  set: MarkedSet,
  { pose, masks: [mask] }: ChainState,
  kernel: Kernel,
): Cloud {
  return { points: placed(set.points, pose), weights: kriger(set, kernel)(mask)! };
}

export function meanCloud(clouds: readonly Cloud[]): Cloud {
  return {
    points: Float64Array.from(clouds.flatMap(({ points }) => [...points])),
    weights: clouds[0].weights.map((_, mark) =>
      Float64Array.from(
        clouds.flatMap(({ weights }) => [...times(1 / clouds.length, weights[mark])]),
      ),
    ),
  };
}

export function similarities(clouds: readonly Cloud[], kernel: Kernel): number[][] {
  return clouds.map((cloud, at) =>
    clouds
      .slice(0, at)
      .map((other) =>
        similarity(
          kernelMatrices(cloud.points, other.points, kernel),
          cloud.weights,
          other.weights,
          kernel,
        ),
      ),
  );
}

/** Field GPA: each set in turn is aligned to the mean of the others. `means` has the mean similarity after each pass. */
export function alignTogether(
  sets: readonly MarkedSet[],
  starts: ChainState[],
  settings: AlignSettings,
  { progress }: ModelContext,
): { states: ChainState[]; means: number[]; converged: boolean } {
  const meanOf = (aligned: Cloud[]): number =>
    sum(similarities(aligned, settings).flat()) / ((aligned.length * (aligned.length - 1)) / 2);
  let states = starts;
  const clouds = sets.map((set, at) => cloudOf(set, states[at], settings));
  const means = [meanOf(clouds)];
  const mostChains = MOST_PASSES * sets.length;
  let converged = false;
  for (let pass = 0; pass < MOST_PASSES && !converged; pass++) {
    const next = sets.map((set, at) => {
      progress('Aligning together', pass * sets.length + at, mostChains);
      const state = runChain(
        set,
        meanCloud(clouds.toSpliced(at, 1)),
        states[at],
        { ...settings, ...TOGETHER },
        new Variates(settings.seed + 1, pass * sets.length + at),
      );
      clouds[at] = cloudOf(set, state, settings);
      return state;
    });
    const gain = meanOf(clouds) - means.at(-1)!;
    if (gain > 0) {
      states = next;
      means.push(means.at(-1)! + gain);
    }
    converged = gain < LEAST_GAIN;
  }
  progress('Aligning together', mostChains, mostChains);
  return { states, means, converged };
}
