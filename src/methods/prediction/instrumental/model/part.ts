import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import type { Rows } from '../../../../math/matrices.js';
import { dot, pickFrom, scale } from '../../../../math/vectors.js';

export interface Columns {
  outcome: Float64Array;
  /** [column][observation]. The covariates are in both models, and hold the intercept. */
  covariates: Rows;
  candidates: Rows;
}

/** Some of the observations, adjusted for the covariates. */
export class Part {
  readonly span: OrthonormalBasis;
  readonly candidates: Rows;
  /** What the candidates were divided by. */
  readonly spreads: number[];

  constructor(
    { covariates, candidates }: Columns,
    private readonly rows: Int32Array,
  ) {
    this.span = OrthonormalBasis.of(covariates.map((covariate) => pickFrom(covariate, rows)));
    this.candidates = candidates.map((candidate) => this.adjusted(candidate));
    this.spreads = this.candidates.map((candidate, at) => {
      const spread = Math.sqrt(dot(candidate, candidate) / rows.length);
      return spread > 1e-8 * Math.sqrt(dot(candidates[at], candidates[at])) ? spread : Infinity;
    });
    this.candidates.forEach((candidate, at) => scale(candidate, 1 / this.spreads[at]));
  }

  adjusted(values: Float64Array): Float64Array {
    const picked = pickFrom(values, this.rows);
    this.span.removeFrom(picked);
    return picked;
  }
}
