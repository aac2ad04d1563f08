// Samples the pose of one marked set on another, and which points of each take part.
import { flatten, multiply, type Rows, rowsOf } from '../../../../math/matrices.js';
import type { Variates } from '../../../../math/probability/variates.js';
import { mean, sum, unit, type Vector } from '../../../../math/vectors.js';
import { matrixOf, planeRotation } from '../../../../stats/manifolds/rotations.js';
import { turned } from '../../../../stats/manifolds/shapes.js';
import {
  type Cloud,
  discrepancy,
  type Kernel,
  kernelMatrices,
  kriger,
  type MarkedSet,
  similarity,
} from './kriging.js';

/** A point goes to rotation × itself + shift. */
export interface Pose {
  rotation: Vector;
  shift: Vector;
}

export interface Prior {
  /** The shape and rate of the precision's gamma law, and the odds for each point that is kept. */
  shape: number;
  rate: number;
  odds: number;
}

export interface ChainState {
  pose: Pose;
  /** Of the moving set, and of the target if it has marks. */
  masks: Uint8Array[];
}

export interface ChainResult extends ChainState {
  /** These and the state are the most probable draw's. */
  index: number;
  logPosterior: number;
  /** After the first third. */
  inclusion: Rows;
  trace: Record<'discrepancy' | 'precision' | 'moving' | 'target', number>[];
  acceptance: number;
}

const JUMP_EVERY = 125;
const WIDE_STAGES = 5;
const WIDEST = 3;

export function placed(points: Vector, { rotation, shift }: Pose): Vector {
  return turned(points, rotation).map((value, at) => value + shift[at % shift.length]);
}

/** A small rotation about the set's own origin, composed with the present one, and a shift. */
function nudged({ rotation, shift }: Pose, angle: number, reach: number, random: Variates): Pose {
  const axes = shift.length;
  const turn = angle * random.normal();
  const small =
    axes === 2
      ? planeRotation(turn)
      : matrixOf(unit(Float64Array.of(2, turn, angle * random.normal(), angle * random.normal()))!);
  return {
    rotation: flatten(multiply(rowsOf(small, axes), rowsOf(rotation, axes))),
    shift: shift.map((value) => value + reach * random.normal()),
  };
}

/** @param isCold It may start far off, so the kernel is first wider, and there are long jumps. The moving set must be centred. */
export function runChain(
  moving: MarkedSet,
  target: MarkedSet | Cloud,
  start: ChainState,
  { sweeps, isCold, ...settings }: Kernel & Prior & { sweeps: number; isCold: boolean },
  random: Variates,
): ChainResult {
  const sets = ['marks' in target ? [moving, target] : [moving]].flat();
  const burnIn = Math.floor(sweeps / 3);
  const radius = Math.sqrt(mean(moving.points.map((value) => value ** 2)) * settings.axes) || 1;
  const masks = start.masks.map((mask) => mask.slice());
  let pose = start.pose;
  let kernel = settings as Kernel;
  let reach = 0.02 * radius;
  let index = 0;
  let accepted = 0;
  let krigers: ReturnType<typeof kriger>[] = [];
  let weights: Rows[] = [];
  let matrices: Rows[] = [];
  let spare: Rows[] | undefined = undefined;
  const indexWith = (products: Rows[], [first, second]: Rows[]): number =>
    similarity(products, first, second ?? (target as Cloud).weights, kernel);
  let best: Pick<ChainResult, 'pose' | 'masks' | 'index' | 'logPosterior'> | undefined;
  const inclusion: Rows = masks.map(({ length }) => new Float64Array(length));
  const trace: ChainResult['trace'] = [];
  for (let sweep = 0, stage = -1; sweep < sweeps; sweep++) {
    const due = isCold
      ? Math.min(WIDE_STAGES, Math.floor((2 * WIDE_STAGES * sweep) / Math.max(1, burnIn)))
      : WIDE_STAGES;
    if (due > stage) {
      stage = due;
      kernel = {
        ...settings,
        ranges: settings.ranges.map(
          (kernelRange) => kernelRange * (WIDEST - ((WIDEST - 1) * due) / WIDE_STAGES),
        ),
      };
      krigers = sets.map((set) => kriger(set, kernel));
      weights = krigers.map((krige, at) => krige(masks[at]) ?? krige(masks[at].fill(1))!);
      index = indexWith(
        (matrices = kernelMatrices(placed(moving.points, pose), target.points, kernel)),
        weights,
      );
    }
    const kept = masks.map(sum);
    const logPosterior =
      sum(kept) * Math.log(settings.odds) -
      (settings.shape + 1) * Math.log(discrepancy(index) + settings.rate);
    if (stage === WIDE_STAGES && !(best && best.logPosterior >= logPosterior))
      best = { pose, index, logPosterior, masks: masks.map((mask) => mask.slice()) };
    const precision = random.gamma(settings.shape + 1) / (discrepancy(index) + settings.rate);
    const accepts = (next: number, logOdds = 0): boolean =>
      Math.log(random.uniform()) < precision * (discrepancy(index) - discrepancy(next)) + logOdds &&
      ((index = next), true);
    if (sweep >= burnIn) {
      trace.push({
        discrepancy: discrepancy(index),
        precision,
        moving: kept[0],
        target: kept[1] ?? 0,
      });
      masks.forEach((mask, set) =>
        mask.forEach((isKept, at) => (inclusion[set][at] += isKept / (sweeps - burnIn))),
      );
    }

    const isJump = isCold && sweep % JUMP_EVERY === 1;
    const next = isJump
      ? nudged(pose, 1, 0.5 * radius, random)
      : nudged(pose, reach / radius, reach, random);
    spare = kernelMatrices(placed(moving.points, next), target.points, kernel, spare);
    const moved = accepts(indexWith(spare, weights));
    if (moved) [pose, matrices, spare] = [next, spare, matrices];
    if (sweep < burnIn && !isJump) reach *= Math.exp((Number(moved) - 0.3) / 5);
    if (sweep >= burnIn) accepted += Number(moved);
    masks.forEach((mask, set) => {
      const point = random.below(mask.length);
      mask[point] ^= 1;
      const kriged = krigers[set](mask);
      if (
        kriged &&
        accepts(
          indexWith(matrices, weights.with(set, kriged)),
          (mask[point] ? 1 : -1) * Math.log(settings.odds),
        )
      )
        weights[set] = kriged;
      else mask[point] ^= 1;
    });
  }
  return { ...best!, inclusion, trace, acceptance: accepted / (sweeps - burnIn) };
}
