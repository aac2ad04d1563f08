// Each step as one shader, in ../shaders/adaptive. An invocation takes one location under four
// resamples, which share every load of the data.
import {
  type AdaptivePart,
  dutiesAt,
  LEAST_PIVOT_SHARE,
  LEAST_SQUARES_SHARE,
} from '../../adaptive-model.js';
import type { ShuffledModel } from '../../linear-model.js';
import type { Tensor, TensorBackend, TensorOps } from '../backend.js';
import type { Shader, Shaders } from '../shader.js';
import { distancesAt, layoutOf, reachesOf } from './layout.js';
import type { AdaptiveSteps, BlockOnDevice, State } from './steps.js';

const LANES = 4;
const BUFFERS = 8;

function triangle(side: number): number {
  return (side * (side + 1)) / 2;
}

function constantsOf(model: ShuffledModel, part: AdaptivePart): Shader['constants'] {
  const { shape, schedule } = part;
  const layout = layoutOf(part);
  return {
    ROWS: shape.subjects.length,
    COLUMNS: shape.basis.length,
    RESPONSES: shape.responses,
    SIDE: shape.side,
    COMPARED: shape.compared,
    TESTED: model.tested,
    HAS_SLOPES: shape.hasSlopes,
    DEGREE: part.stencil.offsets.length,
    ROW_LENGTH: layout.length,
    ESTIMATES_AT: layout.estimates,
    INFORMATION_AT: layout.information,
    SERIES_AT: layout.series,
    DISTANCES_AT: layout.distances ?? 0,
    DISSIMILARITIES_AT: layout.dissimilarities ?? 0,
    SERIES_LENGTH: layout.seriesLength,
    QUADS_AT_ONCE: layout.quadsAtOnce,
    SIMILARITY_SCALE: schedule.similarityScale,
    CUTOFF: schedule.cutoff,
    AT_CENTRE: schedule.residualsAt === 'centre',
    STOPS: schedule.stopping !== undefined,
    STOP_LIMIT: schedule.stopping?.limit ?? 0,
    IS_SCORE: part.test === 'score',
    STATISTIC_SCALE: part.statisticScale,
    DIRECTION: model.statistic === 't' ? part.direction : 0,
    LEAST_PIVOT_SHARE,
    LEAST_SQUARES_SHARE,
  };
}

export class ShaderSteps implements AdaptiveSteps {
  readonly lanes = LANES;
  readonly widths: AdaptiveSteps['widths'];
  readonly working = { total: 0, widest: 0 };
  private readonly constants: Shader['constants'];
  private readonly reaches: number[];

  /** A model with very many parameters or neighbours needs more memory than an invocation has. */
  static ifAllowed(
    { tf, shaders }: TensorBackend,
    model: ShuffledModel,
    part: AdaptivePart,
  ): ShaderSteps | undefined {
    const { basis, responses, side, compared } = part.shape;
    const forNeighbours = 1.25 * part.stencil.offsets.length;
    const forAlgebra =
      triangle(side) +
      triangle(compared) +
      responses * (4 * basis.length + 4 * layoutOf(part).quadsAtOnce);
    return shaders?.allows(BUFFERS, 4 * LANES * Math.max(forNeighbours, forAlgebra))
      ? new ShaderSteps(tf, shaders, model, part)
      : undefined;
  }

  private constructor(
    private readonly tf: TensorOps,
    private readonly shaders: Shaders,
    model: ShuffledModel,
    private readonly part: AdaptivePart,
  ) {
    const { basis, responses, compared } = part.shape;
    const parameters = basis.length * responses;
    const reference = part.schedule.stopping ? compared + triangle(compared) : 0;
    this.widths = {
      start: LANES * (1 + 2 * parameters),
      estimates: LANES * (parameters + 1),
      judged: LANES * (triangle(compared) + reference + 1),
    };
    this.constants = constantsOf(model, part);
    this.reaches = reachesOf(part);
  }

  start(block: BlockOnDevice): Pick<State, 'start' | 'current'> {
    const [members] = block.data.shape;
    const [start, current] = this.shaders.run(this.shader('start'), {
      inputs: [block.data, this.designOf(block)],
      outputs: [
        [members, this.widths.start],
        [members, this.widths.estimates],
      ],
      invocations: members,
      counts: [members],
    });
    return { start, current };
  }

  judge(block: BlockOnDevice, state: State, scale: number): Tensor {
    const { keepsCovariance, keepsReference, isTested } = dutiesAt(this.part.schedule, scale);
    // Nothing is read from `judged` at scale 0, but something must be bound.
    const inputs = [state.start, state.previous, state.judged ?? state.start, state.current];
    const flags = [scale === 0, keepsCovariance, keepsReference, isTested];
    return this.overCore('judge', block, scale, inputs, flags, this.widths.judged);
  }

  smooth(block: BlockOnDevice, state: Required<State>, scale: number): Tensor {
    const inputs = [state.start, state.current, state.judged];
    const mayStop = scale > (this.part.schedule.stopping?.after ?? Infinity);
    return this.overCore('smooth', block, scale, inputs, [mayStop], this.widths.estimates);
  }

  private overCore(
    step: string,
    block: BlockOnDevice,
    scale: number,
    state: Tensor[],
    flags: boolean[],
    width: number,
  ): Tensor {
    return this.shaders.run(this.shader('weights', step), {
      inputs: [block.data, this.designOf(block), block.stencil, ...state],
      outputs: [[block.coreSize, width]],
      invocations: block.coreSize,
      counts: [block.coreSize, this.reaches[scale], ...flags.map(Number)],
      reals: [this.part.schedule.radii[scale - 1] ?? 1],
    })[0];
  }

  private shader(...files: string[]): Shader {
    return {
      files: ['model', 'algebra', ...files].map((file) => `adaptive/${file}`),
      constants: this.constants,
    };
  }

  /** As ../shaders/adaptive/model.wgsl describes it. */
  private designOf({ multipliers }: BlockOnDevice): Tensor {
    const { basis, subjects } = this.part.shape;
    const width = LANES + 1 + basis.length;
    const distances = distancesAt(this.part, 0);
    const design = new Float32Array(subjects.length * width + distances.length);
    subjects.forEach((subject, row) => {
      for (let lane = 0; lane < LANES; lane++)
        design[row * width + lane] = multipliers[lane]?.[row] ?? 1;
      design[row * width + LANES] = Number(subject !== subjects[row + 1]);
      basis.forEach((values, column) => (design[row * width + LANES + 1 + column] = values[row]));
    });
    design.set(distances, subjects.length * width);
    return this.tf.tensor(design);
  }
}
