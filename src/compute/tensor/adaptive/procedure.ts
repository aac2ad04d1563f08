// The procedure of ../../cpu/assembly/adaptive, on whole maps, one resample after another.
import { range } from '../../../math/vectors.js';
import { type AdaptivePart, LEAST_SQUARES_SHARE, multipliersOf } from '../../adaptive-model.js';
import { heightRow } from '../../height-table.js';
import type { ShuffledModel } from '../../linear-model.js';
import { mostElements, type Tensor, type TensorBackend, type TensorOps } from '../backend.js';
import type { TensorPart } from '../chunks.js';
import { interpolate } from '../heights.js';
import { TensorEquations } from './equations.js';
import { Neighbourhoods, neighbourhoodsOf, rowsIn, type Run, runsOf } from './neighbourhoods.js';

/** One resample's scale 0. `origins` are the estimates about which `residuals` lie. */
type Resample = Record<'residuals' | 'precision' | 'estimates' | 'origins' | 'moments', Tensor>;

class TensorProcedure {
  constructor(
    private readonly tf: TensorOps,
    private readonly model: ShuffledModel,
    private readonly part: AdaptivePart,
    private readonly equations: TensorEquations,
    private readonly neighbourhoods: Neighbourhoods[][],
    /** For the subjects' scores. */
    private readonly runs: Run[],
  ) {}

  /** t or √F at each location. */
  statistics(multipliers: Float64Array): Tensor {
    const { tf, equations, part } = this;
    const { radii, refreshesCovariance, stopping, similarityScale } = part.schedule;
    const { side, compared } = part.shape;
    const resample = tf.tidy(() => this.start(multipliers));
    let { estimates } = resample;
    const sums = tf.concat([equations.information, resample.moments], 1);
    let metric: Tensor = tf.zeros([1]);
    let [statistics, goesOn]: (Tensor | undefined)[] = [];
    let reference: [estimates: Tensor, metric: Tensor] | undefined;
    for (let scale = 0; scale <= radii.length; scale++) {
      const around = this.neighbourhoods[scale - 1] ?? [];
      const weights = tf.tidy(() => {
        if (scale === 0) return [];
        const [before, scaled] = [this.last(estimates, compared), tf.div(metric, -similarityScale)];
        return around.map((run) => run.weights(before, scaled));
      });
      const pool = (values: Tensor): Tensor =>
        tf.tidy(() => {
          if (scale === 0) return values;
          const weighted = tf.mul(values, resample.precision);
          return tf.concat(around.map((run, at) => run.sum(weights[at], weighted)));
        });
      const [information, moments] = tf.split(pool(sums), [side * side, equations.parameters], 1);
      const inverse = equations.invert(information, side);
      const smoothed = equations.inform(inverse, moments);
      if (reference) {
        const strayed = this.form(
          tf.sub(this.last(smoothed, compared), reference[0]),
          reference[1],
        );
        const isNear = tf.lessEqual(strayed, stopping!.limit);
        goesOn = goesOn ? tf.logicalAnd(goesOn, isNear) : isNear;
      }
      estimates = goesOn ? tf.where(goesOn, smoothed, estimates) : smoothed;

      const covarianceAbout = (about: Tensor, atCentre: boolean, count: number): Tensor =>
        tf.tidy(() => {
          const residuals = this.pooledResiduals(resample, pool, information, about, atCentre);
          const all = tf.concat(
            this.runs.map((run) =>
              tf.tidy(() =>
                equations.covariance(rowsIn(tf, run, residuals), rowsIn(tf, run, inverse)),
              ),
            ),
          );
          return equations.invert(
            tf.slice(all, [0, equations.parameters - count, equations.parameters - count]),
            count,
          );
        });
      const atCentre = part.schedule.residualsAt === 'centre';
      if (scale < radii.length && (scale === 0 || refreshesCovariance))
        metric = covarianceAbout(estimates, atCentre, compared);
      if (scale === stopping?.after) reference = [this.last(estimates, compared), metric];
      if (scale === radii.length || reference) {
        const { tested, statistic } = this.model;
        const own =
          part.test === 'score'
            ? covarianceAbout(equations.restricted(information, moments, tested), true, tested)
            : covarianceAbout(estimates, atCentre, tested);
        const size = tf.minimum(
          tf.sqrt(tf.mul(this.form(this.last(estimates, tested), own), part.statisticScale)),
          1e12,
        );
        const signed =
          statistic === 't'
            ? tf.mul(size, tf.mul(tf.sign(this.last(estimates, 1)), part.direction))
            : size;
        statistics = goesOn ? tf.where(goesOn, signed, statistics) : signed;
      }
      tf.dispose(weights);
    }
    return tf.reshape(statistics, [-1]);
  }

  private start(multipliers: Float64Array): Resample {
    const { tf, equations, model } = this;
    const { responses, side, compared } = this.part.shape;
    const { information, parameters } = equations;
    const residuals = tf.mul(
      equations.residuals,
      tf.tensor(range(responses).flatMap(() => [...multipliers])),
    );
    const scores = tf.matMul(residuals, equations.design);
    const fitted = equations.inform(equations.invert(information, side), scores);
    const isCompared = tf.tensor(
      range(parameters).map((at) => Number(at >= parameters - compared)),
    );
    const estimates = tf.mul(
      tf.sub(
        tf.add(equations.nullEstimates, fitted),
        equations.restricted(information, scores, model.tested),
      ),
      isCompared,
    );
    const [known, nullSquares, fullSquares] = tf.split(equations.dispersions, 3, 1);
    const squares = tf.mul(
      nullSquares,
      multipliers.reduce((sum, value) => sum + value * value, 0) / multipliers.length,
    );
    const left = tf.maximum(
      tf.sub(squares, tf.sum(tf.mul(fitted, scores), 1, true)),
      tf.add(tf.mul(squares, LEAST_SQUARES_SHARE), 1e-30),
    );
    const precision = tf.where(
      tf.greater(nullSquares, 0),
      tf.mul(known, tf.div(fullSquares, left)),
      known,
    );
    return {
      residuals,
      precision,
      estimates,
      origins: tf.sub(estimates, fitted),
      moments: equations.inform(information, estimates),
    };
  }

  private pooledResiduals(
    { residuals, origins }: Resample,
    pool: (values: Tensor) => Tensor,
    pooledInformation: Tensor,
    about: Tensor,
    atCentre: boolean,
  ): Tensor {
    const { tf, equations } = this;
    const { slopes, design, information } = equations;
    const change = (own: Tensor[], blocks: Tensor, gaps: Tensor): Tensor =>
      tf.tidy(() =>
        own.length === 0
          ? tf.matMul(equations.inform(blocks, gaps), design, false, true)
          : tf.addN(tf.split(gaps, own.length, 1).map((gap, column) => tf.mul(gap, own[column]))),
      );
    if (!atCentre)
      return pool(tf.sub(residuals, change(slopes, information, tf.sub(about, origins))));
    return tf.sub(
      pool(tf.add(residuals, change(slopes, information, origins))),
      change(slopes.map(pool), pooledInformation, about),
    );
  }

  private last(values: Tensor, count: number): Tensor {
    return this.tf.slice(values, [0, this.equations.parameters - count]);
  }

  private form(vectors: Tensor, matrices: Tensor): Tensor {
    const { tf } = this;
    const products = tf.matMul(tf.reshape(vectors, [vectors.shape[0], 1, -1]), matrices);
    return tf.maximum(tf.sum(tf.mul(tf.reshape(products, vectors.shape), vectors), 1, true), 0);
  }
}

export function uploadAdaptivePart(
  backend: TensorBackend,
  model: ShuffledModel,
  part: AdaptivePart,
): TensorPart {
  const { tf } = backend;
  const { locations, shape } = part;
  const equations = new TensorEquations(tf, part, backend.largestBuffer);
  const room =
    mostElements(backend) /
    Math.max(shape.responses * model.observations, shape.side ** 2 + equations.parameters);
  const neighbourhoods = neighbourhoodsOf(tf, part, room);
  const runs = runsOf(locations.length, room / shape.basis.length);
  const procedure = new TensorProcedure(tf, model, part, equations, neighbourhoods, runs);
  const table = tf.tensor(heightRow(model, part.df));
  return {
    chunks: [locations],
    kept: [table, ...equations.kept, ...neighbourhoods.flat().flatMap(({ kept }) => kept)],
    heights: (shuffles, peaksOnly) => {
      const all = tf.stack(
        shuffles.map(({ signs }) =>
          tf.tidy(() => procedure.statistics(multipliersOf(part, signs))),
        ),
      );
      const sizes = interpolate(tf, table, tf.abs(all));
      const heights = model.statistic === 't' ? tf.mul(sizes, tf.sign(all)) : sizes;
      return [peaksOnly ? tf.max(model.twoSided ? sizes : heights, 1) : heights];
    },
  };
}
