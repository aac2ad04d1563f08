// Chooses the mixture's sizes, and then its penalties, by the likelihood of held-out halves.
import type { Progress } from '../../../../common/progress.js';
import type { Routine } from '../../../../compute/routine.js';
import { centred, type Rows } from '../../../../math/matrices.js';
import { Random } from '../../../../math/probability/random.js';
import { argmin, norm, plus, range, times } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import {
  procrustesMean,
  quarterTurn,
  rotationOnto,
  type ShapeSpace,
  turned,
} from '../../../../stats/manifolds/shapes.js';
import { mapItems, mapOnThreads } from '../../../../stats/tasks/map.js';
import type { Task } from '../../../../stats/tasks/run-task.js';
import { expect, type Outlines } from './expectation.js';
import {
  continueBest,
  fitMixture,
  type MixtureFit,
  runMixture,
  shortRun,
  startingPartitions,
  type Stopping,
} from './mixture.js';
import { pairsOf } from './penalty.js';

export type Candidate = Record<'clusters' | 'factors' | 'fusion' | 'shrinkage', number>;
export type ClusterSettings = Stopping &
  Record<keyof Candidate, number[]> & { starts: number; seed: number };

const LARGEST_WEIGHT = 1e4;
/** Candidates are compared after at most this many steps. */
const TRIAL_STEPS = 60;

/** Procrustes fits, from the landmark that leaves them the least variance. That origin is part of the model. */
export function preformsOf(space: ShapeSpace, points: Rows): { shapes: Rows; origin: number } {
  const mean = procrustesMean(space, points);
  const fits = points.map((point) => space.write(space.aligned(mean, point)));
  const spreads = centred(fits).reduce(
    (total, deviation) =>
      plus(
        total,
        1,
        deviation.map((value) => value ** 2),
      ),
    times(0, fits[0]),
  );
  const origin = argmin(range(space.landmarks).map((at) => spreads[2 * at] + spreads[2 * at + 1]));
  return {
    origin,
    shapes: fits.map((fit) =>
      fit
        .map((value, at) => value - fit[2 * origin + (at % 2)])
        .filter((_, at) => at >> 1 !== origin),
    ),
  };
}

/** Fusion compares coordinates, so the clusters are first turned alike. Its weights are adaptive. */
function penalise(
  data: Outlines,
  plain: MixtureFit,
  { fusion, shrinkage }: Candidate,
  settings: ClusterSettings,
  progress?: Progress,
): MixtureFit {
  if (fusion === 0 && shrinkage === 0) return plain;
  const clusters = plain.clusters.map(({ mean, loadings }) => {
    const rotation = rotationOnto(plain.clusters[0].mean, mean, 2);
    return {
      mean: turned(mean, rotation),
      loadings: loadings.map((loading) => turned(loading, rotation)),
    };
  });
  const whole = fitMixture(data, 1, 0, settings)!;
  const unit = norm(clusters[0].mean) / norm(whole.clusters[0].mean);
  const weights = Array.from(whole.noise, (noise, at) =>
    Float64Array.from(
      pairsOf(clusters.length),
      ([first, second]) =>
        fusion *
        Math.min(
          LARGEST_WEIGHT,
          1 /
            (unit *
              Math.sqrt(noise) *
              Math.abs(clusters[first].mean[at] - clusters[second].mean[at])),
        ),
    ),
  );
  return runMixture(
    data,
    { ...plain, clusters },
    settings,
    { fusion: weights, shrinkage },
    progress,
  );
}

/** An item is one half of one candidate. It gives the other half's log-likelihood. */
export const heldOutFits: Routine<
  { data: Outlines; candidates: Candidate[]; settings: ClusterSettings },
  number
> = {
  home: ['methods/shapes/shape-clusters/model/selection.js', 'heldOutFits'],
  prepare({ data, candidates, settings }) {
    const order = new Random(settings.seed).permutation(data.shapes.length);
    const plain = new Map<string, MixtureFit | undefined>();
    const halves = [0, 1].map((half): Outlines => {
      const pick = (rows: Rows): Rows =>
        order.filter((_, at) => at % 2 === half).map((row) => rows[row]);
      return {
        shapes: pick(data.shapes),
        twins: pick(data.twins),
        covariates: pick(data.covariates),
      };
    });
    return (item) => {
      const candidate = candidates[item >> 1];
      const half = item % 2;
      const key = [candidate.clusters, candidate.factors, half].join();
      if (!plain.has(key))
        plain.set(key, fitMixture(halves[half], candidate.clusters, candidate.factors, settings));
      const fit = plain.get(key);
      return fit
        ? expect(halves[1 - half], penalise(halves[half], fit, candidate, settings)).logLikelihood
        : -Infinity;
    };
  },
};

/** How many fits to a half each of the two searches has. */
export function halfFitCounts({
  clusters,
  factors,
  fusion,
  shrinkage,
}: Record<keyof Candidate, number[]>): Record<'sizes' | 'penalties', number> {
  const halves = (candidates: number): number => (candidates > 1 ? 2 * candidates : 0);
  return {
    sizes: halves(clusters.length * factors.length),
    penalties: halves(fusion.length * shrinkage.length),
  };
}

export async function chooseMixture(
  shapes: Rows,
  covariates: Rows,
  settings: ClusterSettings,
  context: ModelContext,
): Promise<{ fit?: MixtureFit; chosen: Candidate; tried: (Candidate & { held_out: number })[] }> {
  const data = { shapes, covariates, twins: shapes.map(quarterTurn) };
  const tried = [] as (Candidate & { held_out: number })[];
  const bestOf = async (task: Omit<Task, 'count'>, candidates: Candidate[]): Promise<Candidate> => {
    if (candidates.length === 1) return candidates[0];
    const halves = await mapOnThreads(
      context,
      { ...task, count: 2 * candidates.length },
      heldOutFits,
      {
        data,
        candidates,
        settings: { ...settings, maxIterations: Math.min(settings.maxIterations, TRIAL_STEPS) },
      },
    );
    const scores = candidates.map((_, at) => (halves[2 * at] + halves[2 * at + 1]) / shapes.length);
    tried.push(...candidates.map((candidate, at) => ({ ...candidate, held_out: scores[at] })));
    return candidates[argmin(scores.map((score) => -score))];
  };
  // The penalties are tried at the chosen sizes, so shards can divide only one search: the longer.
  const counts = halfFitCounts(settings);
  const sizes = await bestOf(
    { key: 'Choosing the sizes', checkpoint: counts.sizes < counts.penalties ? 'whole' : 'shared' },
    settings.clusters.flatMap((clusters) =>
      settings.factors.map((factors) => ({ clusters, factors, fusion: 0, shrinkage: 0 })),
    ),
  );
  const chosen = await bestOf(
    { key: 'Choosing the penalties' },
    settings.fusion.flatMap((fusion) =>
      settings.shrinkage.map((shrinkage) => ({ ...sizes, fusion, shrinkage })),
    ),
  );
  const partitions = startingPartitions(data, chosen.clusters, settings);
  const shortRuns = await mapItems(
    context,
    { key: 'Trying starts', count: partitions.length },
    (start) => shortRun(data, partitions[start], chosen.factors),
  );
  const plain = continueBest(data, shortRuns, settings, context.progress);
  return { chosen, tried, fit: plain && penalise(data, plain, chosen, settings, context.progress) };
}
