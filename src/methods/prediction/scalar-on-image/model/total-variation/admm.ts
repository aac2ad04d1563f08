// One fit's iterates. Only the products with the images are left out, so that fits can share them.
import type { Rows } from '../../../../../math/matrices.js';
import { addScaled, dot, scale } from '../../../../../math/vectors.js';
import type { Task, TrainingSet } from '../../../shared/model/learner.js';
import { KernelFit } from '../kernel-fit.js';
import type { Differences, EdgeState } from './differences.js';

const RELAXATION = 1.7;
const CHECK_EVERY = 10;
/** The threshold moves when one relative residual is this many times the other. */
const IMBALANCE = 2;
const LARGEST_MOVE = 4;

export class Admm {
  /** Over the box. */
  readonly map: Float64Array;
  readonly regression: KernelFit;
  isConverged = false;
  private readonly edges: EdgeState;
  private readonly side: Float64Array;
  private readonly work: Float64Array;
  /** Of the whole set's loss, not the mean's. */
  private penalty = NaN;
  private iterations = 0;

  /** @param threshold ADMM's step, in the units of the map. It affects only the speed. */
  constructor(
    private readonly differences: Differences,
    kernel: Rows,
    task: Task,
    private readonly set: TrainingSet,
    private threshold: number,
  ) {
    [this.map, this.side, this.work] = [0, 1, 2].map(() => new Float64Array(differences.size));
    this.edges = differences.newState();
    this.regression = new KernelFit(kernel, task, set);
  }

  begin(penalty: number): void {
    [this.penalty, this.iterations, this.isConverged] = [penalty * this.set.length, 0, false];
  }

  /** The right-hand side of the map's equations. The caller may solve it in place. */
  rightSide(): Float64Array {
    const { side, map, differences, edges } = this;
    for (let cell = 0; cell < side.length; cell++) side[cell] = differences.shift * map[cell];
    differences.addDivergence(side, 1, edges.shrunk);
    differences.addDivergence(side, -1, edges.multipliers);
    return side;
  }

  /** Gives the weights of the smoothed images in the next map. @param offset The images' products with the solved side. */
  regress(offset: Float64Array): Float64Array {
    if (this.iterations % CHECK_EVERY === 0) this.regression.refresh();
    this.regression.follow(this.penalty / this.threshold, offset);
    return this.regression.dual;
  }

  advance(fromImages: Float64Array, tolerance: number): void {
    const { map, side, work, differences, edges } = this;
    const isChecked = ++this.iterations % CHECK_EVERY === 0;
    if (isChecked) {
      for (let cell = 0; cell < map.length; cell++)
        work[cell] = differences.shift * (side[cell] + fromImages[cell] - map[cell]);
      differences.addDivergence(work, -1, edges.shrunk);
    }
    map.set(side);
    addScaled(map, 1, fromImages);
    const [length, gap] = differences.shrink(map, edges, this.threshold, RELAXATION);
    if (!isChecked) return;
    differences.addDivergence(work, 1, edges.shrunk);
    const change = dot(work, work);
    differences.addDivergence(work.fill(0), 1, edges.multipliers);
    // A level map has no differences to measure its gap by.
    const primal = Math.sqrt(gap / Math.max(length, differences.shift * dot(map, map))) || 0;
    const dual = Math.sqrt(change / dot(work, work)) || 0;
    this.isConverged = Math.max(primal, dual) < tolerance;
    if (!this.isConverged && Math.max(primal / dual, dual / primal) > IMBALANCE)
      this.rebalance(Math.sqrt(dual / primal));
  }

  private rebalance(wanted: number): void {
    // Moves shrink as the fit goes on, since ADMM is sure to converge only with a settled step.
    const most = LARGEST_MOVE ** Math.min(1, 100 / this.iterations);
    const factor = Math.max(1 / most, Math.min(most, wanted));
    this.threshold *= factor;
    for (const multipliers of this.edges.multipliers) scale(multipliers, factor);
  }
}
