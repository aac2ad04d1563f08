import { besselTable } from '../../../math/bessel.js';
import { range } from '../../../math/vectors.js';
import {
  type Column,
  NOISES,
  type SignalData,
  type SignalFitter,
  type SignalModel,
} from '../../signal/signal-model.js';
import { crossProducts, lowerPairs, sizeOf, squareForms, termsOf } from '../../signal/tables.js';
import { Arena } from '../heap.js';
import { interleave } from '../interleave.js';
import type { KernelCall } from '../kernel-calls.js';
import type { Threads } from '../threads.js';

/** A batch's signals stay in the processor's own cache. */
const BATCH_BYTES = 2 ** 20;

/** The memory of one batch in flight. */
interface Slot {
  scratch: number;
  columns: Map<string, Float64Array>;
}

/** Pads each row with zeros to whole blocks of eight, as `combine` reads them. */
function inBlocks(rows: readonly number[][]): Float64Array {
  const width = 8 * Math.ceil(rows[0].length / 8);
  const table = new Float64Array(rows.length * width);
  rows.forEach((row, index) => table.set(row, index * width));
  return table;
}

/** The columns in float32, in the groups of four that `multiplyTile` reads. */
function inGroups(rows: readonly number[][]): Float32Array {
  const table = new Float32Array(rows.length * (rows[0].length + 3));
  interleave(
    rows[0].flatMap((_, column) => rows.map((row) => row[column])),
    rows.length,
    4,
    table,
    0,
  );
  return table;
}

/** `set` is several times slower where it must convert into shared memory. */
function copyColumn(column: Column, target: Float64Array, start: number): void {
  if (column instanceof Float64Array) return target.set(column, start);
  for (let voxel = 0; voxel < column.length; voxel++) target[start + voxel] = column[voxel];
}

function withEvenRows(rows: number[][]): number[][] {
  return rows.length % 2 === 0 ? rows : [...rows, rows[0].map(() => 0)];
}

/** Likelihoods are fitted in float64, and each voxel iterates until it alone is finished. */
export class CpuSignalFitter implements SignalFitter {
  readonly batchSize: number;
  readonly concurrency: number;
  private readonly arena: Arena;
  /** One cache line more than a batch, so that the columns do not compete for a cache set. */
  private readonly columnLength: number;
  private readonly scratchBytes: number;
  private readonly tables: number[];
  /** Tells the kernel the rest of the model. */
  private readonly setUp: KernelCall;
  private readonly idle: Slot[] = [];

  constructor(
    private readonly threads: Threads,
    private readonly model: SignalModel,
  ) {
    const arena = (this.arena = new Arena(threads.heap));
    const { measurements, parameters } = sizeOf(model);
    const terms = termsOf(model);
    this.batchSize = 16 * Math.ceil(Math.min(4096, BATCH_BYTES / 8 / measurements) / 16);
    this.columnLength = this.batchSize + 8;
    // A spare batch for each thread is filled while it works.
    this.concurrency = threads.count === 1 ? 1 : 2 * threads.count;
    this.scratchBytes =
      8 *
      ((measurements + 17) * (24 + terms.length * (terms.length + 1)) + 4 * (parameters + 16) ** 2);

    const stacked = terms.flatMap(({ design }) => withEvenRows(design));
    const transposed = range(parameters).map((column) => stacked.map((row) => row[column]));
    const products = crossProducts(terms, lowerPairs(parameters)).flatMap(withEvenRows);
    const addresses = [transposed, stacked, products].map((rows) => arena.copy(inBlocks(rows)));
    this.tables = [measurements, parameters, terms.length, ...addresses, 8 * this.columnLength];
    if (model.kind === 'log-linear') {
      const tables = [transposed, stacked.slice(0, measurements), products.slice(0, measurements)];
      this.setUp = ['useTileTables', ...tables.map((rows) => arena.copy(inGroups(rows)))];
      return;
    }

    const squares = model.squares.length > 0 ? squareForms(model) : undefined;
    this.setUp = [
      'useLikelihood',
      NOISES.indexOf(model.noise),
      model.curve === 'exp',
      model.magnitude,
      arena.copy(Float64Array.from(terms, ({ factor }) => factor)),
      model.noise === 'rician' ? arena.copy(besselTable()) : 0,
      ...(squares ? [arena.copy(squares.linear), arena.copy(squares.forms)] : [0, 0]),
    ];
  }

  async fit(
    { signals, starts, scale, sigma, weights }: SignalData,
    results: Float64Array[],
  ): Promise<void> {
    const { arena, model, columnLength } = this;
    const slot: Slot = this.idle.pop() ?? {
      scratch: arena.bytes(this.scratchBytes),
      columns: new Map(),
    };
    const room = (name: string, count: number): Float64Array =>
      slot.columns.get(name) ??
      slot.columns.set(name, arena.array(Float64Array, count * columnLength)).get(name)!;
    const load = (name: string, columns: readonly Column[] | undefined): number => {
      if (!columns) return 0;
      const target = room(name, columns.length);
      columns.forEach((column, index) => copyColumn(column, target, index * columnLength));
      return target.byteOffset;
    };

    const count = signals[0].length;
    const fitted = room('results', results.length);
    const batch = [count, fitted.byteOffset, load('signals', signals)];
    const calls: KernelCall[] = [['useSignalModel', ...this.tables, slot.scratch], this.setUp];
    if (model.kind === 'log-linear') {
      calls.push([
        'fitLogLinear',
        ...batch,
        model.startsWeighted,
        model.reweightings,
        model.floorShare,
        model.highestFloor,
      ]);
    } else {
      const inputs = Object.entries({
        starts,
        scale: scale && [scale],
        sigma: sigma && [sigma],
        weights,
      });
      calls.push([
        'fitLikelihood',
        ...batch,
        ...inputs.map(([name, columns]) => load(name, columns)),
        model.maxIterations,
      ]);
    }
    await this.threads.run(calls);
    results.forEach((column, index) =>
      column.set(fitted.subarray(index * columnLength, index * columnLength + count)),
    );
    this.idle.push(slot);
  }

  dispose(): void {
    this.arena.release();
  }
}
