// The procedure of ../../cpu/assembly/adaptive on a GPU: scale by scale, and block by block.
// Between scales, blocks exchange only their estimates, through the host.
import { type AdaptivePart, dutiesAt, multipliersOf } from '../../adaptive-model.js';
import { heightIn, heightRow } from '../../height-table.js';
import type { Shuffle, ShuffledModel } from '../../linear-model.js';
import type { Tensor, TensorBackend } from '../backend.js';
import type { TensorPart } from '../chunks.js';
import { fitting, MOST_PRODUCTS, runsOf } from '../memory-plan.js';
import type { Store, Stored } from '../store.js';
import { BlockState } from './block-state.js';
import { blocksOf } from './blocks.js';
import { fillRow, layoutOf } from './layout.js';
import { OperationSteps } from './operation-steps.js';
import { ShaderSteps } from './shader-steps.js';
import type { AdaptiveSteps, State } from './steps.js';

interface LoadedBlock {
  members: Int32Array;
  coreSize: number;
  data: Stored;
  stencil: Stored;
  state: BlockState;
  /** If not, its state waits on the host while the other blocks have their turn. */
  keepsState: boolean;
}

class TensorProcedure implements TensorPart {
  readonly chunks: Int32Array[];
  private readonly backend: TensorBackend;
  private readonly blocks: LoadedBlock[];
  /** [location, estimate] for the latest scale, if there are several blocks. */
  private readonly exchanged?: Float32Array;

  constructor(
    store: Store,
    private readonly model: ShuffledModel,
    private readonly part: AdaptivePart,
    private readonly steps: AdaptiveSteps,
  ) {
    const { bufferElements, blockBytes } = store.plan;
    const { widths, working } = steps;
    const layout = layoutOf(part);
    const kept = widths.start + 2 * widths.estimates + widths.judged;
    const held = layout.length + kept + widths.estimates + widths.judged + working.total;
    const widest = Math.max(layout.length, working.widest, ...Object.values(widths));
    const products = steps.lanes * part.stencil.offsets.length * layout.length;
    const limits = {
      members: Math.min(
        fitting(bufferElements, widest),
        fitting(blockBytes, 4 * held),
        fitting(MOST_PRODUCTS, products),
      ),
      stencilEntries: Math.min(bufferElements, store.plan.workingElements * 2),
    };
    this.backend = store.backend;
    // State goes both ways when it is not resident, so it has the first claim on the device.
    const blocks = Array.from(blocksOf(part, limits), ({ members, coreSize, stencil }) => ({
      members,
      coreSize,
      keepsState: store.reserve(4 * kept * members.length) || coreSize === part.locations.length,
      state: new BlockState(store.backend),
      stencil: store.put(stencil),
    }));
    const data = store.putRows(
      blocks.map(({ members }) => members),
      layout.length,
      (location, row) => fillRow(part, layout, location, row),
    );
    this.blocks = blocks.map((block, at) => ({ ...block, data: data[at] }));
    this.chunks = this.blocks.map(({ members, coreSize }) => members.subarray(0, coreSize));
    if (this.blocks.length > 1) this.exchanged = new Float32Array(model.size * widths.estimates);
  }

  async heights(shuffles: readonly Shuffle[], peaksOnly: boolean): Promise<Float32Array[]> {
    const { model, part } = this;
    const { lanes } = this.steps;
    const table = heightRow(model, part.df);
    const maps = this.chunks.map(({ length }) => new Float32Array(shuffles.length * length));
    for (const { start, count } of runsOf(shuffles.length, lanes)) {
      const group = shuffles.slice(start, start + count);
      const statistics = await this.statistics(
        group.map(({ signs }) => multipliersOf(part, signs)),
      );
      this.chunks.forEach(({ length }, block) => {
        for (let lane = 0; lane < count; lane++) {
          const map = maps[block].subarray((start + lane) * length);
          for (let at = 0; at < length; at++)
            map[at] = heightIn(table, statistics[block][at * lanes + lane]);
        }
      });
    }
    return peaksOnly
      ? maps.map((blockMaps) => peaksOf(blockMaps, shuffles.length, model.twoSided))
      : maps;
  }

  /** For each block, t or √F as [core, lane]. */
  private async statistics(multipliers: Float64Array[]): Promise<Float32Array[]> {
    const { backend, blocks, steps } = this;
    const scales = this.part.schedule.radii.length;
    try {
      for (let scale = 0; scale < scales; scale++) {
        for (const block of blocks) {
          this.advance(block, multipliers, scale);
          if (this.exchanged) await this.publishEstimates(block);
          if (!block.keepsState) await block.state.park();
        }
        if (this.exchanged) for (const block of blocks) this.collectEstimates(block);
      }
      const statistics: Float32Array[] = [];
      for (const block of blocks) {
        this.advance(block, multipliers, scales);
        const last = backend.compute(() =>
          backend.tf.slice(block.state.get('judged'), [0, steps.widths.judged - steps.lanes]),
        );
        statistics.push(...(await backend.take(last)));
        block.state.clear();
      }
      return statistics;
    } finally {
      for (const { state } of blocks) state.clear();
    }
  }

  /** Judges a scale, and finds the core's estimates for the next. */
  private advance(loaded: LoadedBlock, multipliers: Float64Array[], scale: number): void {
    const { steps } = this;
    const { schedule } = this.part;
    const { coreSize, data, stencil, state } = loaded;
    const { keepsCovariance, isTested } = dutiesAt(schedule, scale);
    const changes = this.backend.compute((): Record<string, Tensor> => {
      const block = { coreSize, data: data(), stencil: stencil(), multipliers };
      const first = scale === 0 ? steps.start(block) : undefined;
      const known: State = first ? { ...first, previous: first.current } : state.all();
      const judged = keepsCovariance || isTested ? steps.judge(block, known, scale) : known.judged!;
      if (scale === schedule.radii.length) return { judged };
      const current = steps.smooth(block, { ...known, judged }, scale + 1);
      return { start: known.start, previous: known.current, current, judged };
    });
    state.replace(changes);
  }

  private async publishEstimates({ members, coreSize, state }: LoadedBlock): Promise<void> {
    const width = this.steps.widths.estimates;
    const exchanged = this.exchanged!;
    const rows = await state.take('current');
    for (let at = 0; at < coreSize; at++)
      for (let column = 0; column < width; column++)
        exchanged[members[at] * width + column] = rows[at * width + column];
  }

  private collectEstimates({ members, state }: LoadedBlock): void {
    const width = this.steps.widths.estimates;
    const exchanged = this.exchanged!;
    const rows = new Float32Array(members.length * width);
    for (let at = 0; at < members.length; at++)
      for (let column = 0; column < width; column++)
        rows[at * width + column] = exchanged[members[at] * width + column];
    state.give('current', rows, [members.length, width]);
  }
}

function peaksOf(maps: Float32Array, shuffles: number, twoSided: boolean): Float32Array {
  const length = maps.length / shuffles;
  return Float32Array.from({ length: shuffles }, (_, shuffle) => {
    let peak = -Infinity;
    for (let at = shuffle * length; at < (shuffle + 1) * length; at++)
      peak = Math.max(peak, twoSided ? Math.abs(maps[at]) : maps[at]);
    return peak;
  });
}

export function loadAdaptivePart(
  store: Store,
  model: ShuffledModel,
  part: AdaptivePart,
): TensorPart {
  const { backend, plan } = store;
  const steps =
    ShaderSteps.ifAllowed(backend, model, part) ??
    new OperationSteps(backend.tf, model, part, plan.workingElements);
  return new TensorProcedure(store, model, part, steps);
}
