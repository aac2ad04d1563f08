import { besselTable } from '../../../math/bessel.js';
import { range } from '../../../math/vectors.js';
import type { LikelihoodModel } from '../../signal/signal-model.js';
import { lowerPairs, squareForms } from '../../signal/tables.js';
import type { Tensor, TensorOps } from '../backend.js';
import type { Store, Stored } from '../store.js';
import { boundedExp, type Designs } from './designs.js';
import { type NoiseTerms, normalTerms, ricianTerms, shiftedTerms } from './noise.js';

/** Every tensor has one row a voxel. `count` is the number of measurements that are present. */
export type Voxels = { signal: Tensor; weight: Tensor; count: Tensor };

/** A point is the parameters (or their roots), then the log variance. `information` is flattened. */
export type Evaluation = { point: Tensor; value: Tensor; score: Tensor; information: Tensor };

/** The log-likelihood of a batch of voxels, with its derivatives. */
export class Objective {
  /** What one measurement would tell of the log variance, were the phase known. */
  readonly completeInformation: number;
  private readonly tf: TensorOps;
  private readonly bessel: Stored[];
  /** The linear part as a matrix, and the forms as [parameter, root × root]. */
  private readonly squares: Stored[] = [];

  constructor(
    store: Store,
    private readonly designs: Designs,
    private readonly model: LikelihoodModel,
  ) {
    const size = designs.parameters;
    this.tf = store.backend.tf;
    this.completeInformation = model.noise === 'rician' ? 1 : 0.5;
    this.bessel = range(8).map((column) =>
      store.put(Float32Array.from(besselTable().filter((_, at) => at % 8 === column))),
    );
    if (model.squares.length === 0) return;
    const { linear, forms } = squareForms(model);
    const diagonal = range(size).map((row) =>
      range(size).map((column) => (row === column ? linear[row] : 0)),
    );
    this.squares = [
      store.put(Float32Array.from(diagonal.flat()), [size, size]),
      store.put(Float32Array.from(forms), [size, size * size]),
    ];
  }

  /** The parameters, and if they are squares their [voxel, parameter, root] slopes. */
  coefficients(point: Tensor): { coefficients: Tensor; slopes?: Tensor } {
    const { tf } = this;
    const size = this.designs.parameters;
    const roots = tf.slice(point, [0, 0], [-1, size]);
    if (this.squares.length === 0) return { coefficients: roots };
    const [linear, forms] = this.squares.map((table) => table());
    const bent = tf.reshape(tf.matMul(roots, tf.reshape(forms, [-1, size]), false, true), [
      -1,
      size,
      size,
    ]);
    const coefficients = tf.sum(
      tf.mul(tf.add(tf.mul(bent, 0.5), linear), tf.reshape(roots, [-1, 1, size])),
      2,
    );
    return { coefficients, slopes: tf.add(bent, linear) };
  }

  residualSquares(roots: Tensor, { signal, weight }: Voxels): Tensor {
    const { tf } = this;
    const mean = tf.addN(this.parts(this.coefficients(roots).coefficients));
    return tf.sum(
      tf.mul(weight, tf.square(tf.sub(signal, this.model.magnitude ? tf.abs(mean) : mean))),
      1,
      true,
    );
  }

  evaluate(point: Tensor, { signal, weight, count }: Voxels): Evaluation {
    const { tf, designs, model } = this;
    const size = designs.parameters;
    const total = (values: Tensor): Tensor => tf.sum(tf.mul(values, weight), 1, true);
    const { coefficients, slopes: rootSlopes } = this.coefficients(point);
    const parts = this.parts(coefficients);
    const mean = tf.addN(parts);
    const logVariance = tf.slice(point, [0, size]);
    const isEven = model.magnitude || model.noise === 'rician';
    const sign = isEven ? tf.sub(tf.mul(tf.cast(tf.greaterEqual(mean, 0), 'float32'), 2), 1) : 1;
    const terms = this.noiseTerms(signal, tf.mul(mean, sign), tf.exp(tf.neg(logVariance)));

    const isExp = model.curve === 'exp';
    const slopes = model.terms.map(({ factor }, term) =>
      tf.mul(isExp ? parts[term] : factor, sign),
    );
    const project = (series: Tensor): Tensor =>
      designs.project(slopes.map((slope) => tf.mul(tf.mul(series, weight), slope)));
    let score = project(terms.meanScore);
    let cross = project(terms.crossInformation);
    let information = designs.weighProducts(
      lowerPairs(slopes.length).map(([first, second]) => {
        const inner = tf.mul(terms.meanInformation, slopes[second]);
        return tf.mul(
          tf.mul(weight, slopes[first]),
          isExp && first === second ? tf.sub(inner, terms.meanScore) : inner,
        );
      }),
    );
    if (rootSlopes) {
      const curvature = tf.reshape(tf.matMul(score, this.squares[1]()), [-1, size, size]);
      information = tf.sub(
        tf.matMul(rootSlopes, tf.matMul(information, rootSlopes), true),
        curvature,
      );
      [score, cross] = [score, cross].map((vector) =>
        tf.sum(tf.mul(rootSlopes, tf.reshape(vector, [-1, size, 1])), 1),
      );
    }
    const upper = tf.reshape(tf.concat([information, tf.reshape(cross, [-1, size, 1])], 2), [
      -1,
      size * (size + 1),
    ]);
    const complete = tf.mul(count, this.completeInformation);
    return {
      point,
      value: tf.sub(total(terms.value), tf.mul(complete, logVariance)),
      score: tf.concat([score, tf.sub(total(terms.varianceScore), complete)], 1),
      information: tf.concat([upper, cross, total(terms.varianceInformation)], 1),
    };
  }

  private parts(coefficients: Tensor): Tensor[] {
    const { tf, model } = this;
    return this.designs
      .predict(coefficients)
      .map((predictor, term) =>
        tf.mul(
          model.curve === 'exp' ? boundedExp(tf, predictor) : predictor,
          model.terms[term].factor,
        ),
      );
  }

  private noiseTerms(signal: Tensor, mean: Tensor, precision: Tensor): NoiseTerms {
    const { tf, model } = this;
    if (model.noise === 'rician') {
      const table = this.bessel.map((column) => column());
      return ricianTerms(tf, signal, mean, precision, table);
    }
    return (model.noise === 'normal' ? normalTerms : shiftedTerms)(tf, signal, mean, precision);
  }
}
