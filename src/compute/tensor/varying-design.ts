// Gram-Schmidt on whole batches. A series is [location, shuffle, design row], and a number for
// each fit is [location, shuffle, 1]. Axes along which nothing varies have length 1.
import { heightLadder } from '../height-table.js';
import {
  DEPENDENT_SHARE,
  LEAST_GROUP_DF,
  SUMMED_RSS_FLOOR,
  type ShuffledModel,
  type VaryingPart,
} from '../linear-model.js';
import type { Tensor, TensorOps } from './backend.js';
import { eachChunk, gatherLocations, splitLocations, type TensorPart } from './chunks.js';
import { interpolateLadder } from './heights.js';
import { fitting } from './memory-plan.js';
import type { Store, Stored } from './store.js';

/** Keeps a dependent series from giving 0 × infinity. */
const TINY = 1e-30;

interface Test {
  /** Their squared length over `divisor` is F. */
  effects: Tensor[];
  divisor: Tensor;
  df: Tensor;
  /** Ones and zeros. */
  conditions: Tensor[];
}

class BatchedFit {
  constructor(
    private readonly tf: TensorOps,
    private readonly model: ShuffledModel,
    private readonly ladder?: Tensor,
    /** [design row, variance group], ones and zeros. */
    private readonly membership?: Tensor,
  ) {}

  /** [location, shuffle, 1]. */
  heights(design: Tensor[], present: Tensor, shuffled: Tensor): Tensor {
    const { tf, model, ladder } = this;
    const { basis, survivors } = this.orthonormalise(
      design.map((column) => tf.mul(column, present)),
    );
    let residuals = shuffled;
    const projections = basis.map((series) => {
      const projection = this.dot(residuals, series);
      residuals = tf.tidy(() => tf.sub(residuals, tf.mul(projection, series)));
      return projection;
    });
    const effects = projections.slice(-model.tested);
    const designDf = tf.sub(tf.sum(present, 2, true), this.total(survivors));
    const test = this.membership
      ? this.testByGroups(basis, present, residuals, effects)
      : this.testPooled(residuals, effects, tf.maximum(designDf, 1));

    const explained = this.total(test.effects.map((effect) => tf.square(effect)));
    const sizes = [
      this.above(designDf, 0.5),
      ...survivors.slice(-model.tested),
      ...test.conditions,
    ].reduce(
      (product, condition) => tf.mul(product, condition),
      tf.sqrt(tf.div(explained, test.divisor)),
    );
    const dfs = tf.clipByValue(test.df, 1, model.observations);
    const heights = ladder ? interpolateLadder(tf, ladder, sizes, dfs) : sizes;
    return model.statistic === 't' ? tf.mul(heights, tf.sign(effects[0])) : heights;
  }

  private testPooled(residuals: Tensor, effects: Tensor[], df: Tensor): Test {
    const { tf } = this;
    const rss = tf.maximum(this.dot(residuals, residuals), SUMMED_RSS_FLOOR);
    return { effects, divisor: tf.div(tf.mul(rss, effects.length), df), df, conditions: [] };
  }

  /** Johansen's (1980) test, which allows each group its own variance. */
  private testByGroups(
    basis: Tensor[],
    present: Tensor,
    residuals: Tensor,
    effects: Tensor[],
  ): Test {
    const { tf } = this;
    const count = effects.length;
    const leverages = basis.map((series) => this.groupDot(series, series));
    const groupDfs = tf.sub(this.groupDot(present, present), this.total(leverages));
    const isUsed = this.above(this.total(leverages.slice(-count)), LEAST_GROUP_DF ** 2);
    const lacksVariance = tf.mul(isUsed, tf.sub(1, this.above(groupDfs, LEAST_GROUP_DF)));
    const dfs = tf.maximum(groupDfs, LEAST_GROUP_DF);
    const variances = tf.div(
      tf.maximum(this.groupDot(residuals, residuals), SUMMED_RSS_FLOOR),
      dfs,
    );
    const deviations = this.timesMembership(tf.sqrt(variances), true);
    const whitened = this.orthonormalise(
      basis.slice(-count).map((series) => tf.mul(series, deviations)),
      effects,
    );

    const shares = whitened.basis.map((first) =>
      whitened.basis.map((second) => this.groupDot(first, second)),
    );
    const trace = this.total(shares.map((row, index) => row[index]));
    const squares = this.total([trace, ...shares.flat()].map((share) => tf.square(share)));
    const spread = tf.maximum(tf.sum(tf.div(squares, dfs), 2, true), TINY);
    return {
      effects: whitened.coordinates,
      divisor: tf.add(count, tf.mul(spread, (count - 1) / (count + 2))),
      df: tf.div((2 * count * (count + 2)) / 3, spread),
      conditions: [...whitened.survivors, tf.sub(1, tf.max(lacksVariance, 2, true))],
    };
  }

  /** Dependent series become zero. The same steps, applied to `given` coordinates, whiten them. */
  private orthonormalise(
    columns: Tensor[],
    given?: Tensor[],
  ): { basis: Tensor[]; survivors: Tensor[]; coordinates: Tensor[] } {
    const { tf } = this;
    const basis: Tensor[] = [];
    const survivors: Tensor[] = [];
    const coordinates: Tensor[] = [];
    columns.forEach((column, index) => {
      [basis[index], survivors[index], coordinates[index]] = tf.tidy(() => {
        let series = column;
        let coordinate = given?.[index];
        basis.forEach((earlier, place) => {
          const overlap = this.dot(series, earlier);
          series = tf.tidy(() => tf.sub(series, tf.mul(overlap, earlier)));
          coordinate &&= tf.sub(coordinate, tf.mul(overlap, coordinates[place]));
        });
        const left = this.dot(series, series);
        const survives = this.above(left, tf.mul(this.dot(column, column), DEPENDENT_SHARE));
        const factor = tf.mul(survives, tf.rsqrt(tf.maximum(left, TINY)));
        return [
          tf.mul(series, factor),
          survives,
          ...(coordinate ? [tf.mul(coordinate, factor)] : []),
        ];
      });
    });
    return { basis, survivors, coordinates };
  }

  private dot(first: Tensor, second: Tensor): Tensor {
    return this.tf.tidy(() => this.tf.sum(this.tf.mul(first, second), 2, true));
  }

  /** [location, shuffle, variance group]. */
  private groupDot(first: Tensor, second: Tensor): Tensor {
    return this.tf.tidy(() => this.timesMembership(this.tf.mul(first, second), false));
  }

  private timesMembership(values: Tensor, transposed: boolean): Tensor {
    const { tf } = this;
    const [locations, shuffles, last] = values.shape;
    const product = tf.matMul(tf.reshape(values, [-1, last]), this.membership!, false, transposed);
    return tf.reshape(product, [locations, shuffles, -1]);
  }

  private above(values: Tensor, limit: Tensor | number): Tensor {
    return this.tf.cast(this.tf.greater(values, limit), 'float32');
  }

  private total(terms: Tensor[]): Tensor {
    return terms.reduce((sum, term) => this.tf.add(sum, term));
  }
}

export function loadVaryingPart(
  store: Store,
  model: ShuffledModel,
  part: VaryingPart,
  batchSize: number,
): TensorPart {
  const { backend, plan } = store;
  const { tf } = backend;
  const { observations } = model;
  const series = (values: ArrayLike<number>): Stored =>
    store.put(Float32Array.from(values), [values.length / observations, 1, observations]);

  const regressors = part.regressors.map(({ fixed, multipliers }) => ({
    fixed: series(fixed),
    multipliers: multipliers.map((values) => values && series(values)),
  }));
  const groups = part.varianceGroups;
  const labels = [...new Set(groups)];
  const members = groups?.flatMap((group) => labels.map((label) => Number(label === group)));
  const membership =
    members && store.put(Float32Array.from(members), [observations, labels.length]);
  const ladder = model.heights === 'z' ? store.put(heightLadder(model)) : undefined;

  // A fit holds a few series for each regressor at once.
  const perLocation = batchSize * observations * (part.regressors.length + 2);
  const chunks = splitLocations(part.locations, fitting(plan.workingElements, perLocation));
  const data = chunks.map((chunk) => {
    const residuals = gatherLocations(part.residuals, chunk, observations);
    return {
      residuals: series(residuals.map((value) => value || 0)),
      present: part.complete
        ? undefined
        : series(residuals.map((value) => Number(!Number.isNaN(value)))),
      images: part.images.map((source) => series(gatherLocations(source, chunk, observations))),
    };
  });

  return {
    chunks,
    heights: (shuffles, peaksOnly) => {
      const orders = Int32Array.from(shuffles.flatMap(({ order }) => [...order]));
      const signs = Float32Array.from(shuffles.flatMap(({ signs }) => [...signs]));
      const shape = [shuffles.length, observations];
      const reorder = (values: Stored): Tensor =>
        tf.reshape(tf.gather(values(), tf.tensor(orders), 2), [-1, ...shape]);
      return eachChunk(backend, data, ({ residuals, present, images }) => {
        const covariates = images.map((image) => image());
        const design = regressors.map(({ fixed, multipliers }) =>
          multipliers.reduce(
            (sum, values, image) =>
              values ? tf.add(sum, tf.mul(values(), covariates[image])) : sum,
            fixed(),
          ),
        );
        const heights = new BatchedFit(tf, model, ladder?.(), membership?.()).heights(
          design,
          present ? reorder(present) : tf.ones([1, 1, observations]),
          tf.mul(reorder(residuals), tf.tensor(signs, shape)),
        );
        const maps = tf.transpose(tf.squeeze(heights, [2]));
        return peaksOnly ? tf.max(model.twoSided ? tf.abs(maps) : maps, 1) : maps;
      });
    },
  };
}
