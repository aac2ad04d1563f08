// The first stage of TSASM (Wang 2021): a penalised regression in each voxel.
import type { Routine } from '../../../../../compute/routine.js';
import { innerProducts, type Rows, zeros } from '../../../../../math/matrices.js';
import { Lasso } from '../../../../../math/optimise/lasso.js';
import { addScaled, dot, quantile } from '../../../../../math/vectors.js';

export interface FitSettings {
  sparsity: 'lasso' | 'refit' | 'scad' | 'mcp' | 'capped';
  loss: 'squares' | 'huber';
}

export interface SparseProblem extends FitSettings {
  /** [column][measurement], each of length 1. */
  design: Rows;
  /** The threshold of each column's product with the residuals. */
  penalties: Float64Array;
}

const SHAPE = 3.7;
const HUBER = 1.345;
const MOST_ROUNDS = 500;

/** The penalty's slope, as a share of that at 0, for a coefficient of so many thresholds. */
const SLOPES: Record<FitSettings['sparsity'], (size: number) => number> = {
  lasso: () => 1,
  refit: (size) => (size > 0 ? 0 : Infinity),
  scad: (size) => Math.min(1, Math.max(0, SHAPE - size) / (SHAPE - 1)),
  mcp: (size) => Math.max(0, 1 - size / SHAPE),
  capped: (size) => Number(size < SHAPE / 2),
};

export class VoxelFit {
  readonly lasso: Lasso;
  readonly residuals: Float64Array;
  private readonly products: Float64Array;
  private readonly weights: Float64Array;

  constructor(private readonly problem: SparseProblem) {
    const { design } = problem;
    this.lasso = new Lasso(innerProducts(design));
    this.residuals = new Float64Array(design[0].length);
    [this.products, this.weights] = zeros(2, design.length);
  }

  get variance(): number {
    const { residuals, lasso } = this;
    return dot(residuals, residuals) / Math.max(1, residuals.length - lasso.active.length);
  }

  /** Whether it converged. */
  run(signal: Float64Array): boolean {
    const { lasso, weights } = this;
    const { penalties, sparsity } = this.problem;
    lasso.clear();
    weights.set(penalties);
    this.project(signal);
    let converged = this.solve(signal);
    // Each round is a lasso with the penalty's tangent at the last solution (Zou and Li 2008).
    for (let round = 0; round < MOST_ROUNDS; round++) {
      let change = 0;
      for (let column = 0; column < weights.length; column++) {
        const penalty = penalties[column];
        if (penalty === 0) continue;
        const weight = penalty * SLOPES[sparsity](Math.abs(lasso.coefficients[column]) / penalty);
        change = Math.max(change, Math.abs(weight - weights[column]) / penalty || 0);
        weights[column] = weight;
      }
      if (change < 1e-5) return converged;
      converged = this.solve(signal);
    }
    return false;
  }

  private project(signal: Float64Array): void {
    this.problem.design.forEach((column, at) => (this.products[at] = dot(column, signal)));
  }

  /** Huber's loss is least squares on a signal whose outliers are drawn in towards the fit. */
  private solve(signal: Float64Array): boolean {
    const { lasso, residuals } = this;
    const { design, loss } = this.problem;
    for (let round = 0, limit = 0, last = Infinity; round < MOST_ROUNDS; round++) {
      const converged = lasso.solve(this.products, this.weights);
      residuals.set(signal);
      for (const column of lasso.active)
        addScaled(residuals, -lasso.coefficients[column], design[column]);
      if (loss === 'squares') return converged;
      // The scale is held after a few rounds, so that they end.
      if (round < 10) limit = (HUBER * quantile(residuals.map(Math.abs), 0.5)) / 0.6745;
      const held = residuals.map((value) => Math.max(-limit, Math.min(limit, value)));
      this.project(signal.map((value, at) => value - residuals[at] + held[at]));
      const squares = dot(residuals, residuals);
      residuals.set(held);
      if (Math.abs(squares - last) <= 1e-4 * squares + 1e-20) return converged;
      last = squares;
    }
    return false;
  }
}

interface VoxelBatches extends SparseProblem {
  /** [measurement][voxel]. */
  signals: Float32Array[];
  /** Every so many voxels give their coefficients' variances too. */
  stride: number;
}

export interface BatchOutcome {
  /** For each voxel: how many columns it uses, and its residual variance. */
  used: Int32Array;
  variances: Float32Array;
  /** The columns in use and their coefficients, one voxel after another. */
  columns: Int32Array;
  coefficients: Float32Array;
  unconverged: number[];
  /** With 0 for a column that is not in use. */
  sampled: { voxel: number; variances: Float64Array }[];
}

export const voxelFits: Routine<VoxelBatches, BatchOutcome> = {
  home: ['methods/diffusion/shared/model/sparse-coding/voxel-fit.js', 'voxelFits'],
  prepare(problem) {
    const { signals, design, stride } = problem;
    const fit = new VoxelFit(problem);
    const { lasso } = fit;
    const signal = new Float64Array(signals.length);
    return (start, count) => {
      const used = new Int32Array(count);
      const variances = new Float32Array(count);
      const columns: number[] = [];
      const coefficients: number[] = [];
      const unconverged: number[] = [];
      const sampled: BatchOutcome['sampled'] = [];
      for (let voxel = start; voxel < start + count; voxel++) {
        for (let at = 0; at < signal.length; at++) signal[at] = signals[at][voxel];
        if (!fit.run(signal)) unconverged.push(voxel);
        for (const column of lasso.active) {
          columns.push(column);
          coefficients.push(lasso.coefficients[column]);
        }
        const { variance } = fit;
        used[voxel - start] = lasso.active.length;
        variances[voxel - start] = variance;
        if (voxel % stride > 0) continue;
        const solution = new Float64Array(design.length);
        lasso.active.forEach(
          (column, place) => (solution[column] = variance * lasso.inverseAt(place)),
        );
        sampled.push({ voxel, variances: solution });
      }
      return {
        used,
        variances,
        columns: Int32Array.from(columns),
        coefficients: Float32Array.from(coefficients),
        unconverged,
        sampled,
      };
    };
  },
};
