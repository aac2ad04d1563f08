// Fits an index model to given scores, by damped Fisher scoring on all its parts at once.
import { roughnessPenalty } from '../../../../../math/b-splines.js';
import { addOuter, solved } from '../../../../../math/linear/cholesky.js';
import {
  flatten,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../../math/matrices.js';
import { addScaled, dot, mean, range, sum } from '../../../../../math/vectors.js';
import type { BoundedFamily } from '../../../../../stats/families.js';
import {
  evaluate,
  type Evaluation,
  type IndexModel,
  indexSlopes,
  polar,
  slopeAt,
  SPLINES,
} from './index-model.js';

export interface IndexData {
  scores: Rows;
  covariates: Rows;
  /** With a dispersion of about 1. */
  outcome: Float64Array;
  family: BoundedFamily;
}

/** Enough to keep the splines straight where there are no data. */
const ROUGHNESS = roughnessPenalty(SPLINES).map((row) => row.map((value) => 0.3 * value));
const SCAD_SHAPE = 3.7;
const DROPPED = 1e-3;
const STIFF = 1e5;
const FROZEN = 1e12;

function scad(norm: number, penalty: number): number {
  const held = Math.min(norm, SCAD_SHAPE * penalty);
  return penalty * held - Math.max(0, held - penalty) ** 2 / (2 * (SCAD_SHAPE - 1));
}

export function columnNorms({ directions }: IndexModel): number[] {
  return transpose(directions).map((column) => Math.sqrt(dot(column, column)));
}

export class IndexFit {
  objective = Infinity;
  private damping = 1;

  /** @param isAdditive Only the ψ and the covariates are fitted, at any scale. */
  constructor(
    public model: IndexModel,
    public data: IndexData,
    private readonly penalty = 0,
    private readonly isAdditive = false,
  ) {}

  /** Whether it converged. */
  run(steps: number): boolean {
    let { model, state, objective } = this.settled(this.model);
    [this.model, this.objective] = [model, objective];
    for (let step = 0; step < steps; step++) {
      const [matrix, side] = this.equations(state);
      for (; ; this.damping *= 5) {
        if (this.damping > 1e9) {
          this.damping = 1;
          return true;
        }
        const damped = matrix.map((value, at) =>
          at % (side.length + 1) === 0 ? value + this.damping : value,
        );
        ({ model, state, objective } = this.settled(this.moved(solved(damped, side.slice()))));
        if (objective <= this.objective) break;
      }
      const gain = this.objective - objective;
      [this.model, this.objective, this.damping] = [
        model,
        objective,
        Math.max(1e-3, this.damping / 5),
      ];
      if (gain < 1e-5 * objective) return true;
    }
    return false;
  }

  /** A ridge only creeps towards 0, so the weakest component is also tried at 0, until that does harm. */
  select(steps: number): boolean {
    let converged = this.run(steps);
    for (;;) {
      const norms = columnNorms(this.model);
      const kept = norms.filter((norm) => norm > 0);
      if (kept.length <= this.model.directions.length) return converged;
      const weakest = norms.indexOf(Math.min(...kept));
      const trial = new IndexFit(
        {
          ...this.model,
          directions: this.model.directions.map((row) => row.slice().fill(0, weakest, weakest + 1)),
        },
        this.data,
        this.penalty,
      );
      const settled = trial.run(steps);
      if (trial.objective > this.objective) return converged;
      [this.model, this.objective, converged] = [trial.model, trial.objective, settled];
    }
  }

  /** Restores the constraints. */
  private settled(given: IndexModel): { model: IndexModel; state: Evaluation; objective: number } {
    const { scores, covariates, outcome, family } = this.data;
    const norms = columnNorms(given);
    const model = {
      ...given,
      directions: polar(
        given.directions.map((row) =>
          row.map((value, at) => (this.penalty > 0 && norms[at] < DROPPED ? 0 : value)),
        ),
      ),
    };
    let state = evaluate(model, scores, covariates);
    if (!this.isAdditive) {
      const { levels, spread } = momentsOf(state);
      model.ridges = model.ridges.map((ridge, index) =>
        ridge.map((value) => (value - levels[index]) / spread),
      );
      state = evaluate(model, scores, covariates);
    }
    const loss = sum(
      outcome.map((seen, at) => family.deviance(seen, family.mean(state.predictor[at]))),
    );
    const rough = sum(
      [...model.ridges, model.link].map((splineCoefficients) =>
        dot(splineCoefficients, multiplyVector(ROUGHNESS, splineCoefficients)),
      ),
    );
    return {
      model,
      state,
      objective:
        (loss + rough) / 2 +
        outcome.length * sum(columnNorms(model).map((norm) => scad(norm, this.penalty))),
    };
  }

  private moved(change: Float64Array): IndexModel {
    let next = 0;
    const move = (values: Float64Array): Float64Array =>
      values.map((value) => value + change[next++]);
    const { directions, ridges, link, covariates } = this.model;
    return {
      directions: directions.map(move),
      ridges: ridges.map(move),
      link: move(link),
      covariates: move(covariates),
    };
  }

  private equations(state: Evaluation): [matrix: Float64Array, side: Float64Array] {
    const { model } = this;
    const { scores, covariates, outcome, family } = this.data;
    const count = model.directions.length;
    const components = scores[0].length;
    const n = outcome.length;
    const firstRidge = count * components;
    const firstLink = firstRidge + count * SPLINES;
    const size = firstLink + SPLINES + model.covariates.length;
    const jacobian = zeros(size, n);
    const residuals = new Float64Array(n);
    for (let subject = 0, at = 0; subject < n; subject++, at = 0) {
      const fitted = family.mean(state.predictor[subject]);
      const root = Math.sqrt(family.variance(fitted));
      const put = (factor: number, values: Float64Array): void => {
        for (let place = 0; place < values.length; place++)
          jacobian[at++][subject] = root * factor * values[place];
      };
      const outer = slopeAt(model.link, state.sums[subject]);
      for (const slope of indexSlopes(model, state, subject)) put(slope, scores[subject]);
      for (const indexSplines of state.splines) put(outer, indexSplines[subject]);
      put(1, state.linkSplines[subject]);
      put(outer, covariates[subject]);
      residuals[subject] = (outcome[subject] - fitted) / root;
    }
    const matrix = flatten(innerProducts(jacobian));
    const side = multiplyVector(jacobian, residuals);
    [...model.ridges, model.link].forEach((splineCoefficients, block) => {
      const start = firstRidge + block * SPLINES;
      addScaled(
        side.subarray(start, start + SPLINES),
        -1,
        multiplyVector(ROUGHNESS, splineCoefficients),
      );
      ROUGHNESS.forEach((row, at) =>
        addScaled(matrix.subarray((start + at) * size + start).subarray(0, SPLINES), 1, row),
      );
    });
    columnNorms(model).forEach((norm, component) => {
      const slope = Math.min(
        this.penalty,
        Math.max(0, SCAD_SHAPE * this.penalty - norm) / (SCAD_SHAPE - 1),
      );
      const weight = this.isAdditive ? FROZEN : (n * slope) / Math.max(norm, 1e-7);
      model.directions.forEach((row, index) => {
        matrix[(index * components + component) * (size + 1)] += weight;
        if (!this.isAdditive) side[index * components + component] -= weight * row[component];
      });
    });
    if (this.isAdditive)
      for (const at of range(SPLINES)) matrix[(firstLink + at) * (size + 1)] += FROZEN;
    else
      for (const normal of this.constraints(state, size)) addOuter(matrix, size, STIFF * n, normal);
    return [matrix, side];
  }

  /** A step is kept at right angles to these, so that restoring the constraints hardly moves it. */
  private constraints({ splines, ridges }: Evaluation, size: number): Rows {
    const { directions } = this.model;
    const components = directions[0].length;
    const normals: Rows = [];
    const spread: Float64Array = new Float64Array(size);
    directions.forEach((row, index) => {
      for (const other of range(index + 1)) {
        normals.push(new Float64Array(size));
        normals.at(-1)!.set(row, other * components);
        normals.at(-1)!.set(directions[other], index * components);
      }
      const columns = transpose(splines[index]);
      const start = directions.length * components + index * SPLINES;
      normals.push(new Float64Array(size));
      normals.at(-1)!.set(columns.map(mean), start);
      spread.set(
        columns.map((column) => dot(column, ridges[index]) / column.length),
        start,
      );
    });
    return [...normals, spread];
  }
}

export function momentsOf({ ridges }: Evaluation): { levels: number[]; spread: number } {
  const levels = ridges.map(mean);
  const variance = sum(
    ridges.map((ridge, index) => dot(ridge, ridge) / ridge.length - levels[index] ** 2),
  );
  return { levels, spread: Math.sqrt(Math.max(variance, 1e-20)) };
}
