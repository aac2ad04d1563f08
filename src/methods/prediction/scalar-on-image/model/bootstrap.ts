// Refits a learner to subjects drawn with replacement, at one value of its tuning parameter.
import { range } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { bootstrapSet } from '../../../../stats/resampling/bootstrap.js';
import { onThisThread } from '../../../../stats/tasks/executors.js';
import { runTask } from '../../../../stats/tasks/run-task.js';
import type { Learner, LinearModel } from '../../shared/model/learner.js';
import { addToTails, emptyTails, mergeTails, tailQuantiles, type Tails } from './tails.js';

/** They share each pass over the images, whose rounding depends on how many do. So they are one item. */
export const FITS_AT_ONCE = 10;
const TAIL = 0.025;

export interface Bootstrap<Model> {
  /** The 2.5% and 97.5% points of the maps. */
  lower: Float64Array;
  upper: Float64Array;
  /** In the order of the draws. */
  refits: Omit<Model, 'map'>[];
}

interface Refit<Model> {
  draw: number;
  model: Model;
  converged: boolean;
}

interface Tally<Model> {
  tails: Tails;
  refits: Refit<Omit<Model, 'map'>>[];
}

export function bootstrapItems(draws: number): number {
  return Math.ceil(draws / FITS_AT_ONCE);
}

/** @param size How many locations a map has. */
export async function bootstrapLearner<Model extends LinearModel>(
  learner: Learner<Model>,
  value: number,
  { units, size, draws }: { units: readonly number[]; size: number; draws: number },
  context: ModelContext,
): Promise<Bootstrap<Model>> {
  const refit = async (item: number): Promise<Refit<Model>[]> => {
    const first = item * FITS_AT_ONCE;
    const sets = range(Math.min(FITS_AT_ONCE, draws - first)).map((at) =>
      bootstrapSet(units, context.seed, first + at),
    );
    const fits = await learner.start(sets, true)(value);
    const models = await fits.models();
    return models.map((model, at) => ({ draw: first + at, model, converged: fits.converged[at] }));
  };
  const tallies = await runTask<Refit<Model>[], Tally<Model>>(context, {
    key: 'Bootstrap',
    count: bootstrapItems(draws),
    executor: onThisThread(refit),
    empty: () => ({ tails: emptyTails(size, draws, TAIL), refits: [] }),
    add(tally, found) {
      for (const { draw, model, converged } of found) {
        const { map, ...rest } = model;
        addToTails(tally.tails, map);
        tally.refits.push({ draw, model: rest, converged });
      }
    },
  });
  const [{ tails }, ...earlier] = tallies;
  for (const tally of earlier) mergeTails(tails, tally.tails);
  const refits = tallies
    .flatMap((tally) => tally.refits)
    .sort((first, second) => first.draw - second.draw);
  const unconverged = refits.filter(({ converged }) => !converged).length;
  if (unconverged > 0)
    context.warn(`${unconverged} of the ${draws} bootstrap fits did not converge.`);
  return {
    lower: tailQuantiles(tails, draws, TAIL),
    upper: tailQuantiles(tails, draws, 1 - TAIL),
    refits: refits.map(({ model }) => model),
  };
}
