// Float32 products, chunk by chunk of locations. The chunks are summed in float64.
import { type Rows, zeros } from '../../math/matrices.js';
import { range } from '../../math/vectors.js';
import type { DataMatrix, MatrixSource } from '../data-matrix.js';
import { mostElements, type Tensor, type TensorBackend } from './backend.js';

const LONGEST_SUM = 8192;

interface Chunk {
  start: number;
  length: number;
  data: Tensor;
}

export class TensorMatrix implements DataMatrix {
  private readonly chunks: Chunk[];
  private readonly count: number;
  private readonly size: number;

  constructor(
    private readonly backend: TensorBackend,
    source: MatrixSource,
  ) {
    const { count, size } = source;
    [this.count, this.size] = [count, size];
    const rows = range(count).map((row) => Float32Array.from(source.rowAt(row)));
    const width = Math.max(1, Math.min(LONGEST_SUM, Math.floor(mostElements(backend) / count)));
    this.chunks = range(Math.ceil(size / width)).map((chunk) => {
      const [start, length] = [chunk * width, Math.min(width, size - chunk * width)];
      return { start, length, data: this.tensorOf(rows, start, length) };
    });
  }

  times(vectors: Rows): Promise<Rows> {
    return this.multiply(zeros(vectors.length, this.count), ({ start, length, data }) =>
      this.backend.tf.matMul(this.tensorOf(vectors, start, length), data, false, true),
    );
  }

  gram(): Promise<Rows> {
    return this.multiply(zeros(this.count, this.count), ({ data }) =>
      this.backend.tf.matMul(data, data, false, true),
    );
  }

  combine(weights: Rows): Promise<Rows> {
    return this.multiply(
      zeros(weights.length, this.size),
      ({ data }) => this.backend.tf.matMul(this.tensorOf(weights, 0, this.count), data),
      true,
    );
  }

  release(): void {
    for (const { data } of this.chunks.splice(0)) data.dispose();
  }

  private tensorOf(
    rows: readonly (Float32Array | Float64Array)[],
    start: number,
    length: number,
  ): Tensor {
    const values = new Float32Array(rows.length * length);
    rows.forEach((row, at) => values.set(row.subarray(start, start + length), at * length));
    return this.backend.tf.tensor(values, [rows.length, length]);
  }

  private async multiply(
    result: Rows,
    productOf: (chunk: Chunk) => Tensor,
    isByLocation = false,
  ): Promise<Rows> {
    for (const chunk of this.chunks) {
      const product = this.backend.tf.tidy(() => productOf(chunk));
      const values = await product.data().finally(() => product.dispose());
      this.backend.checkHealth();
      const [start, width] = [isByLocation ? chunk.start : 0, values.length / result.length];
      result.forEach((row, at) => {
        for (let column = 0; column < width; column++)
          row[start + column] += values[at * width + column];
      });
    }
    return result;
  }
}
