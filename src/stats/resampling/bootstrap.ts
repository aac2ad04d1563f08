import type { Routine } from '../../compute/routine.js';
import { Random } from '../../math/probability/random.js';
import { positionsByLabel, range } from '../../math/vectors.js';
import type { ModelContext } from '../context.js';
import { onThreads } from '../tasks/executors.js';
import { mapBatches } from '../tasks/map.js';

const RESAMPLES_A_BATCH = 20;

export function redrawn<Item>(items: readonly Item[], random: Random): Item[] {
  return items.map(() => items[random.below(items.length)]);
}

/** Its items are resamples. */
export type Bootstrap<Input, Draw> = Routine<{ input: Input; seed: number }, Draw[]>;

/** @param prepare Gives what makes one draw, from the resample's random numbers and its index. */
export function bootstrapRoutine<Input, Draw>(
  home: Bootstrap<Input, Draw>['home'],
  prepare: (input: Input) => (random: Random, resample: number) => Draw,
): Bootstrap<Input, Draw> {
  return {
    home,
    prepare({ input, seed }) {
      const draw = prepare(input);
      return (start, count) =>
        range(count).map((at) => draw(new Random(seed, start + at + 1), start + at));
    },
  };
}

/** The data count as one of the resamples, so there is one draw fewer. */
export async function eachResample<Input, Draw>(
  context: ModelContext,
  resamples: number,
  routine: Bootstrap<Input, Draw>,
  input: Input,
): Promise<Draw[]> {
  const draws = new Array<Draw>(Math.max(0, resamples - 1));
  await mapBatches(context, {
    key: 'Bootstrap',
    count: draws.length,
    executor: onThreads(context, routine, { input, seed: context.seed }, RESAMPLES_A_BATCH),
    merge: (batch, start) => batch.forEach((draw, at) => (draws[start + at] = draw)),
  });
  return draws;
}

/** The most shards that `eachResample` can keep busy. */
export const bootstrapPieces = (resamples: number): number =>
  Math.ceil(resamples / RESAMPLES_A_BATCH);

/** A resample that is singular is infinite, and so counts against a finding. NaN without draws. */
export function bootstrapP(observed: number, draws: readonly number[]): number {
  return draws.length > 0
    ? (1 + draws.filter((draw) => !(draw < observed)).length) / (draws.length + 1)
    : NaN;
}

/** A value has a p above `alpha` just when it is at most this. */
export function bootstrapBound(draws: readonly number[], alpha: number): number {
  return (
    Float64Array.from(draws).sort()[draws.length - Math.floor(alpha * (draws.length + 1) + 1e-9)] ??
    Infinity
  );
}

/** Draws whole units with replacement. */
export function bootstrapSet(units: readonly number[], seed: number, draw: number): Int32Array {
  return Int32Array.from(redrawn(positionsByLabel(units), new Random(seed, draw + 1)).flat());
}
