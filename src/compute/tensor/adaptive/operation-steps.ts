// Each step as a chain of operations, one resample at a time. These gather locations × neighbours
// × rows, so they take a block's core in runs.
import { range, sum } from '../../../math/vectors.js';
import { type AdaptivePart, dutiesAt, LEAST_SQUARES_SHARE } from '../../adaptive-model.js';
import type { ShuffledModel } from '../../linear-model.js';
import type { Tensor, TensorOps } from '../backend.js';
import { fitting, type Run, runsOf } from '../memory-plan.js';
import { indicator } from '../solve.js';
import { TensorEquations } from './equations.js';
import { layoutOf, reachesOf, type RowLayout } from './layout.js';
import { type Pool, poolFor, rowsIn } from './neighbourhoods.js';
import type { AdaptiveSteps, BlockOnDevice, State } from './steps.js';

/** A row of `judged`. A metric is the inverse covariance of the compared estimates. */
type Judged = Record<'metric' | 'reference' | 'referenceMetric' | 'statistic', Tensor>;

/** What a step needs of every member. `origins` are the estimates about which the residuals lie. */
type Members = Record<'information' | 'precision' | 'moments' | 'origins', Tensor>;

export class OperationSteps implements AdaptiveSteps {
  readonly lanes = 1;
  readonly widths: AdaptiveSteps['widths'];
  readonly working: AdaptiveSteps['working'];
  private readonly equations: TensorEquations;
  private readonly layout: RowLayout;
  private readonly reaches: number[];
  private readonly judgedWidths: number[];

  constructor(
    private readonly tf: TensorOps,
    private readonly model: ShuffledModel,
    private readonly part: AdaptivePart,
    private readonly workingElements: number,
  ) {
    const { compared, side } = part.shape;
    this.equations = new TensorEquations(tf, part.shape);
    this.layout = layoutOf(part);
    this.reaches = reachesOf(part);
    const { parameters } = this.equations;
    this.judgedWidths = [compared ** 2, compared, compared ** 2, 1];
    this.widths = {
      start: 1 + 2 * parameters,
      estimates: parameters + 1,
      judged: sum(this.judgedWidths),
    };
    this.working = { total: 5 * this.layout.length + 10 * side ** 2, widest: 2 * side ** 2 };
  }

  start(block: BlockOnDevice): Pick<State, 'start' | 'current'> {
    const { tf, equations, layout } = this;
    const { side, compared } = this.part.shape;
    const { parameters } = equations;
    const [multipliers] = block.multipliers;
    return tf.tidy(() => {
      const information = this.columnsOf(block, layout.information, side * side);
      const scores = tf.matMul(this.flippedResiduals(block), equations.design());
      const fitted = equations.inform(equations.invert(information, side), scores);
      const isCompared = range(parameters).map((at) => Number(at >= parameters - compared));
      const estimates = tf.mul(
        tf.sub(
          tf.add(this.columnsOf(block, layout.estimates, parameters), fitted),
          equations.restricted(information, scores, this.model.tested),
        ),
        isCompared,
      );
      const [known, nullSquares, fullSquares] = tf.split(this.columnsOf(block, 0, 3), 3, 1);
      const meanSquare = sum(multipliers.map((value) => value * value)) / multipliers.length;
      const squares = tf.mul(nullSquares, meanSquare);
      const left = tf.maximum(
        tf.sub(squares, tf.sum(tf.mul(fitted, scores), 1, true)),
        tf.add(tf.mul(squares, LEAST_SQUARES_SHARE), 1e-30),
      );
      const rescaled = tf.mul(known, tf.div(fullSquares, left));
      const precision = tf.where(tf.greater(nullSquares, 0), rescaled, known);
      const moments = equations.inform(information, estimates);
      return {
        start: tf.concat([precision, moments, tf.sub(estimates, fitted)], 1),
        current: tf.concat([estimates, tf.ones(known.shape)], 1),
      };
    });
  }

  smooth(block: BlockOnDevice, state: Required<State>, scale: number): Tensor {
    const { tf, equations } = this;
    const { side, compared } = this.part.shape;
    const { stopping } = this.part.schedule;
    const perLocation = this.reaches[scale] * (side ** 2 + equations.parameters);
    return tf.tidy(() => {
      const members = this.membersOf(block, state);
      const estimates = equations.last(state.current, compared);
      return this.inRuns(block, perLocation, (run) => {
        const judged = this.judgedIn(run, state);
        const pool = this.pool(block, run, scale, members, estimates, judged);
        const inverse = equations.invert(pool(members.information), side);
        const smoothed = equations.inform(inverse, pool(members.moments));
        const [before, wentOn] = this.estimatesIn(run, state.current);
        if (!stopping || scale <= stopping.after) return tf.concat([smoothed, wentOn], 1);
        const gaps = tf.sub(equations.last(smoothed, compared), judged.reference);
        const isNear = tf.lessEqual(equations.form(gaps, judged.referenceMetric), stopping.limit);
        const goesOn = tf.mul(wentOn, indicator(tf, isNear));
        return tf.concat([tf.where(tf.greater(goesOn, 0), smoothed, before), goesOn], 1);
      });
    });
  }

  judge(block: BlockOnDevice, state: State, scale: number): Tensor {
    const { tf, equations, part } = this;
    const { side, compared, responses, basis } = part.shape;
    const { tested } = this.model;
    const { keepsCovariance, keepsReference, isTested } = dutiesAt(part.schedule, scale);
    const atCentre = part.schedule.residualsAt === 'centre';
    const perLocation = Math.max(
      this.reaches[scale] * Math.max(responses * this.model.observations, side ** 2),
      2 * equations.paddedRows * responses * basis.length,
    );
    return tf.tidy(() => {
      const members = this.membersOf(block, state);
      const estimatesBefore = equations.last(state.previous, compared);
      const residualsAbout = this.pooledResiduals(block, members, state.current);
      return this.inRuns(block, perLocation, (run) => {
        const judged = this.judgedIn(run, state);
        const pool = this.pool(block, run, scale, members, estimatesBefore, judged);
        const information = pool(members.information);
        const inverse = equations.invert(information, side);
        const [estimates, goesOn] = this.estimatesIn(run, state.current);
        const metricAbout = (centre: Tensor | undefined, count: number): Tensor =>
          tf.tidy(() => {
            const all = equations.covariance(residualsAbout(pool, information, centre), inverse);
            const first = equations.parameters - count;
            const metric = equations.invert(tf.slice(all, [0, first, first]), count);
            return tf.reshape(metric, [run.count, -1]);
          });

        const centre = atCentre ? estimates : undefined;
        if (keepsCovariance) judged.metric = metricAbout(centre, compared);
        if (keepsReference) {
          judged.reference = equations.last(estimates, compared);
          judged.referenceMetric = judged.metric;
        }
        if (isTested) {
          const about =
            part.test === 'score'
              ? equations.restricted(information, pool(members.moments), tested)
              : centre;
          const statistic = this.statisticOf(estimates, metricAbout(about, tested));
          judged.statistic = tf.where(tf.greater(goesOn, 0), statistic, judged.statistic);
        }
        const { metric, reference, referenceMetric, statistic } = judged;
        return tf.concat([metric, reference, referenceMetric, statistic], 1);
      });
    });
  }

  private statisticOf(estimates: Tensor, metric: Tensor): Tensor {
    const { tf, equations, model, part } = this;
    const form = equations.form(equations.last(estimates, model.tested), metric);
    const size = tf.minimum(tf.sqrt(tf.mul(form, part.statisticScale)), 1e12);
    if (model.statistic === 'F') return size;
    return tf.mul(size, tf.mul(tf.sign(equations.last(estimates, 1)), part.direction));
  }

  /** Gives the neighbours' summed residuals: about `centre`, or without it, each about its own estimate. */
  private pooledResiduals(
    block: BlockOnDevice,
    { information, origins }: Members,
    current: Tensor,
  ): (pool: Pool, pooledInformation: Tensor, centre?: Tensor) => Tensor {
    const { tf, equations, part } = this;
    const { hasSlopes, basis, responses } = part.shape;
    const slopes = hasSlopes
      ? basis.map((_, column) => this.series(block, responses + column))
      : [];
    const change = (slopeColumns: Tensor[], blocks: Tensor, gaps: Tensor): Tensor =>
      tf.tidy(() =>
        hasSlopes
          ? tf.addN(
              tf
                .split(gaps, slopeColumns.length, 1)
                .map((gap, column) => tf.mul(gap, slopeColumns[column])),
            )
          : tf.matMul(equations.inform(blocks, gaps), equations.design(), false, true),
      );
    const moved = (gaps: Tensor): Tensor =>
      tf.tidy(() => tf.sub(this.flippedResiduals(block), change(slopes, information, gaps)));
    const atCentre = part.schedule.residualsAt === 'centre';
    const aboutZero = atCentre || part.test === 'score' ? moved(tf.neg(origins)) : undefined;
    const estimates = equations.last(current, equations.parameters);
    const aboutOwn = atCentre ? undefined : moved(tf.sub(estimates, origins));
    return (pool, pooledInformation, centre) =>
      centre
        ? tf.sub(pool(aboutZero!), change(slopes.map(pool), pooledInformation, centre))
        : pool(aboutOwn!);
  }

  private pool(
    block: BlockOnDevice,
    run: Run,
    scale: number,
    { precision }: Members,
    estimates: Tensor,
    { metric }: Judged,
  ): Pool {
    const { tf, part } = this;
    if (scale === 0) return (values) => rowsIn(tf, run, values);
    const radius = part.schedule.radii[scale - 1];
    const likeness = { radius, reach: this.reaches[scale], precision, estimates, metric };
    return poolFor(tf, part, this.layout, block, run, likeness);
  }

  private inRuns(block: BlockOnDevice, perLocation: number, rowsOf: (run: Run) => Tensor): Tensor {
    const { tf } = this;
    const widest = Math.max(perLocation, 2 * this.equations.parameters ** 2);
    const runs = runsOf(block.coreSize, fitting(this.workingElements, widest));
    return tf.concat(runs.map((run) => tf.tidy(() => rowsOf(run))));
  }

  private membersOf(block: BlockOnDevice, { start }: State): Members {
    const { parameters } = this.equations;
    const [precision, moments, origins] = this.tf.split(start, [1, parameters, parameters], 1);
    const information = this.columnsOf(block, this.layout.information, this.part.shape.side ** 2);
    return { information, precision, moments, origins };
  }

  /** The estimates, and 1 where the location has not stopped. */
  private estimatesIn(run: Run, rows: Tensor): Tensor[] {
    return this.tf.split(rowsIn(this.tf, run, rows), [this.equations.parameters, 1], 1);
  }

  private judgedIn(run: Run, { judged }: State): Judged {
    const { tf } = this;
    const rows = judged ? rowsIn(tf, run, judged) : tf.zeros([run.count, this.widths.judged]);
    const [metric, reference, referenceMetric, statistic] = tf.split(rows, this.judgedWidths, 1);
    return { metric, reference, referenceMetric, statistic };
  }

  /** [member, response × row]. */
  private flippedResiduals(block: BlockOnDevice): Tensor {
    const { tf } = this;
    const multipliers = Float32Array.from(block.multipliers[0]);
    const flipped = (response: number): Tensor => tf.mul(this.series(block, response), multipliers);
    return tf.tidy(() => tf.concat(range(this.part.shape.responses).map(flipped), 1));
  }

  private series(block: BlockOnDevice, index: number): Tensor {
    const { series, seriesLength } = this.layout;
    return this.columnsOf(block, series + index * seriesLength, this.model.observations);
  }

  private columnsOf({ data }: BlockOnDevice, first: number, count: number): Tensor {
    return this.tf.slice(data, [0, first], [-1, count]);
  }
}
