import { range } from '../../../math/vectors.js';
import type { SignalModel } from '../../signal/signal-model.js';
import { crossProducts, sizeOf, termsOf } from '../../signal/tables.js';
import type { Tensor, TensorOps } from '../backend.js';
import type { Store, Stored } from '../store.js';
import { EXPONENTS } from './steps.js';

/** A signal model's shared matrices on the device. A series is [voxel, measurement]. */
export class Designs {
  readonly parameters: number;
  private readonly terms: number;
  private readonly tf: TensorOps;
  private readonly stacked: Stored;
  private readonly products: Stored;

  constructor(store: Store, model: SignalModel) {
    const put = (rows: number[][]): Stored =>
      store.put(Float32Array.from(rows.flat()), [rows.length, rows[0].length]);
    this.tf = store.backend.tf;
    const terms = termsOf(model);
    const size = (this.parameters = sizeOf(model).parameters);
    const entries = range(size * size).map((entry): [number, number] => [
      Math.floor(entry / size),
      entry % size,
    ]);
    this.terms = terms.length;
    this.stacked = put(terms.flatMap(({ design }) => design));
    this.products = put(crossProducts(terms, entries).flat());
  }

  /** Each term's design × the coefficients. */
  predict(coefficients: Tensor): Tensor[] {
    return this.tf.split(this.tf.matMul(coefficients, this.stacked(), false, true), this.terms, 1);
  }

  /** The sum over terms of the transposed design × that term's series. */
  project(series: Tensor[]): Tensor {
    return this.tf.matMul(this.tf.concat(series, 1), this.stacked());
  }

  /** The designs' cross-products, weighted by one series for each pair of terms. */
  weighProducts(series: Tensor[]): Tensor {
    const { tf, parameters } = this;
    return tf.reshape(tf.matMul(tf.concat(series, 1), this.products()), [
      -1,
      parameters,
      parameters,
    ]);
  }
}

export function boundedExp(tf: TensorOps, values: Tensor): Tensor {
  return tf.exp(tf.clipByValue(values, EXPONENTS.least, EXPONENTS.greatest));
}
