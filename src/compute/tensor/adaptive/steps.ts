// The three steps of adaptive smoothing, which ./procedure.ts calls for each block and scale.
// ./shader-steps.ts fuses each into one shader, and ./operation-steps.ts chains operations.
import type { Tensor } from '../backend.js';

/** A block on the device, under the resamples in hand. */
export interface BlockOnDevice {
  coreSize: number;
  /** [member, row of ./layout.ts]. */
  data: Tensor;
  /** As in ./blocks.ts. */
  stencil: Tensor;
  /** Each row's multiplier, for up to `lanes` resamples. */
  multipliers: Float64Array[];
}

/** What is known of a block at some scale. Only the steps know what a row holds. */
export interface State {
  /** [member]: the fit of scale 0. */
  start: Tensor;
  /** [member]: the estimates of the last scale, and of this one. */
  previous: Tensor;
  current: Tensor;
  /** [core]: covariances, and last the statistic of each resample. Absent until scale 0 is judged. */
  judged?: Tensor;
}

export interface AdaptiveSteps {
  /** How many resamples go through at once. */
  readonly lanes: number;
  /** The numbers in a row of the state's tensors. */
  readonly widths: { start: number; estimates: number; judged: number };
  /** What a step holds for each member besides those, and the longest such row. */
  readonly working: { total: number; widest: number };

  start(block: BlockOnDevice): Pick<State, 'start' | 'current'>;
  /** The sandwich covariance of this scale's estimates, and their statistic. Gives `judged`. */
  judge(block: BlockOnDevice, state: State, scale: number): Tensor;
  /** The core's estimates at `scale`, from the state of the scale before. */
  smooth(block: BlockOnDevice, state: Required<State>, scale: number): Tensor;
}
