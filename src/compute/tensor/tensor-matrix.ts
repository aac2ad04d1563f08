// Float32 products, tile by tile. The tiles are summed in float64.
import { type Rows, zeros } from '../../math/matrices.js';
import { range } from '../../math/vectors.js';
import type { DataMatrix, MatrixSource } from '../data-matrix.js';
import type { Tensor, TensorBackend } from './backend.js';
import { fitting, type Run, runsOf } from './memory-plan.js';
import { Store, type Stored } from './store.js';

const LONGEST_SUM = 8192;

interface Tile {
  rows: Run;
  columns: Run;
  data: Stored;
}

function cut(source: readonly (Float32Array | Float64Array)[], columns: Run): Float32Array {
  const { start, count } = columns;
  const values = new Float32Array(source.length * count);
  source.forEach((row, at) => values.set(row.subarray(start, start + count), at * count));
  return values;
}

export class TensorMatrix implements DataMatrix {
  private readonly store: Store;
  private readonly tiles: Tile[];
  private readonly count: number;
  private readonly size: number;
  /** Of a tile, and of the vectors that multiply it at once. */
  private readonly mostRows: number;

  constructor(
    private readonly backend: TensorBackend,
    source: MatrixSource,
  ) {
    const { count, size } = source;
    this.count = count;
    this.size = size;
    const store = (this.store = new Store(backend));
    const room = store.plan.workingElements;
    const height = Math.min(count, Math.floor(Math.sqrt(room)));
    const width = Math.min(size, LONGEST_SUM, fitting(room, height));
    this.mostRows = fitting(room, Math.max(height, width));
    this.tiles = store.filledBy(() =>
      runsOf(count, height).flatMap((rows) => {
        const band = range(rows.count).map((row) =>
          Float32Array.from(source.rowAt(rows.start + row)),
        );
        return runsOf(size, width).map((columns) => ({
          rows,
          columns,
          data: store.put(cut(band, columns), [rows.count, columns.count]),
        }));
      }),
    );
  }

  async times(vectors: Rows): Promise<Rows> {
    const result = zeros(vectors.length, this.count);
    for (const batch of runsOf(vectors.length, this.mostRows))
      for (const { rows, columns, data } of this.tiles)
        await this.add(result, batch, rows, () =>
          this.backend.tf.matMul(this.tensorOf(vectors, batch, columns), data(), false, true),
        );
    return result;
  }

  async combine(weights: Rows): Promise<Rows> {
    const result = zeros(weights.length, this.size);
    for (const batch of runsOf(weights.length, this.mostRows))
      for (const { rows, columns, data } of this.tiles)
        await this.add(result, batch, columns, () =>
          this.backend.tf.matMul(this.tensorOf(weights, batch, rows), data()),
        );
    return result;
  }

  async gram(): Promise<Rows> {
    const result = zeros(this.count, this.count);
    for (const first of this.tiles)
      for (const second of this.tiles.filter((tile) => tile.columns.start === first.columns.start))
        await this.add(result, first.rows, second.rows, () =>
          this.backend.tf.matMul(first.data(), second.data(), false, true),
        );
    return result;
  }

  release(): void {
    this.store.release();
  }

  private tensorOf(vectors: Rows, { start, count }: Run, columns: Run): Tensor {
    const values = cut(vectors.slice(start, start + count), columns);
    return this.backend.tf.tensor(values, [count, columns.count]);
  }

  /** Adds a product to those rows and columns of the result. */
  private async add(result: Rows, rows: Run, columns: Run, product: () => Tensor): Promise<void> {
    const [values] = await this.backend.take(this.backend.compute(product));
    for (let row = 0; row < rows.count; row++) {
      const target = result[rows.start + row];
      for (let column = 0; column < columns.count; column++)
        target[columns.start + column] += values[row * columns.count + column];
    }
  }
}
