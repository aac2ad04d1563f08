import type { Schedule } from '../../../../../compute/adaptive-model.js';
import {
  factorCholesky,
  sandwich,
  solveCholesky,
  solveLower,
  solveUpper,
} from '../../../../../math/linear/cholesky.js';
import { addRows, addScaled, dot, scale } from '../../../../../math/vectors.js';
import type { Equations } from '../estimating-equations/equations.js';
import type { CovarianceKind, LocalModel, Neighbourhood } from './local-model.js';

/** The weighted sum of the neighbours' estimating equations: Li (2009), equations 3.19, 3.8 and 4.7. */
export class PooledEquations implements LocalModel {
  readonly parameters: number;
  readonly precision: Float64Array;
  /** The estimates of scale 0, with those that are not smoothed at 0. */
  private readonly first: Float64Array;
  private readonly information: Float64Array;
  private readonly factor: Float64Array;
  private readonly residuals: Float64Array;
  private readonly byResponse: Float64Array[];
  /** For each parameter, each subject's score. */
  private readonly scores: Float64Array[];
  private readonly gap: Float64Array;
  private readonly shift: Float64Array;
  private readonly restricted: Float64Array;
  private readonly starts: Int32Array;
  private readonly slopeWeights: Float64Array;

  constructor(
    private readonly equations: Equations,
    private readonly residualsAt: Schedule['residualsAt'],
    degree: number,
  ) {
    const { parameters, rows, shape } = equations;
    [this.parameters, this.precision] = [parameters, equations.precision];
    this.first =
      shape.compared === parameters
        ? equations.estimates
        : equations.estimates.map((value, at) =>
            at % parameters < parameters - shape.compared ? 0 : value,
          );
    [this.information, this.factor] = [0, 1].map(() => new Float64Array(parameters ** 2));
    this.residuals = new Float64Array(rows * shape.responses);
    this.byResponse = Array.from({ length: shape.responses }, (_, at) =>
      this.residuals.subarray(at * rows, (at + 1) * rows),
    );
    this.scores = Array.from(
      { length: parameters },
      () => new Float64Array(shape.subjects.at(-1)! + 1),
    );
    [this.gap, this.shift, this.restricted] = [0, 1, 2].map(() => new Float64Array(parameters));
    this.starts = new Int32Array(degree * parameters);
    this.slopeWeights = new Float64Array(degree * parameters);
  }

  estimate(around: Neighbourhood, estimate: Float64Array): boolean {
    if (!this.poolInformation(around)) return false;
    solveCholesky(this.factor, this.parameters, this.poolMoments(around, estimate));
    return true;
  }

  covariance(
    around: Neighbourhood,
    estimates: Float64Array,
    kind: CovarianceKind,
    target: Float64Array,
  ): boolean {
    const { parameters, factor, scores, equations, restricted } = this;
    if (!this.poolInformation(around)) return false;
    if (kind === 'score') {
      solveLower(factor, parameters, this.poolMoments(around, restricted));
      solveUpper(factor, parameters, restricted.fill(0, parameters - equations.shape.tested));
      this.poolScores(around, restricted, 0);
    } else
      this.poolScores(
        around,
        estimates,
        this.residualsAt === 'centre' ? parameters * around.centre : undefined,
      );
    if (kind === 'mancl-derouen' && !this.leaveEachOut(around)) return false;
    for (let row = 0; row < parameters; row++) {
      for (let column = 0; column <= row; column++)
        target[row * parameters + column] = dot(scores[row], scores[column]);
    }
    if (kind !== 'mancl-derouen') sandwich(factor, parameters, target, this.gap);
    const subjects = equations.subjects[around.centre];
    if (kind === 'df') scale(target, subjects / (subjects - equations.shape.basis.length));
    return true;
  }

  private poolInformation({ count, members, weights }: Neighbourhood): boolean {
    const { information, factor, parameters, equations } = this;
    const { side } = equations.shape;
    for (let at = 0; at < side * side; at++) {
      let sum = 0;
      for (let index = 0; index < count; index++)
        sum += weights[index] * equations.information[members[index] * side * side + at];
      for (let first = 0; first < parameters; first += side)
        information[(first + Math.floor(at / side)) * parameters + first + (at % side)] = sum;
    }
    factor.set(information);
    return factorCholesky(factor, parameters);
  }

  private poolMoments(
    { count, members, weights }: Neighbourhood,
    target: Float64Array,
  ): Float64Array {
    target.fill(0);
    for (let index = 0; index < count; index++)
      this.equations.addInformed(
        target,
        weights[index],
        members[index],
        this.first,
        members[index] * this.parameters,
      );
    return target;
  }

  /** With each neighbour's residuals taken about the estimate that starts at `from`, or else about its own. */
  private poolScores(
    { count, members, weights }: Neighbourhood,
    about: Float64Array,
    from?: number,
  ): void {
    const { equations, parameters, residuals, byResponse, gap, shift, starts, slopeWeights } = this;
    const { basis, responses, subjects, hasSlopes } = equations.shape;
    for (let index = 0; index < count; index++)
      starts[index] = equations.series.startOf(members[index]);
    addRows(residuals.fill(0), equations.series.values, starts, weights, count);
    shift.fill(0);
    for (let index = 0; index < count; index++) {
      const member = members[index];
      const start = from ?? member * parameters;
      for (let at = 0; at < parameters; at++)
        gap[at] = this.first[member * parameters + at] - about[start + at];
      if (!hasSlopes) equations.addInformed(shift, weights[index], member, gap);
      for (let at = 0; hasSlopes && at < parameters; at++) {
        starts[index * parameters + at] =
          equations.series.startOf(member) + (at + 1) * equations.rows;
        slopeWeights[index * parameters + at] = weights[index] * gap[at];
      }
    }
    if (hasSlopes)
      addRows(residuals, equations.series.values, starts, slopeWeights, count * parameters);
    else
      for (let at = 0; at < parameters; at++)
        addScaled(byResponse[at % responses], shift[at], basis[Math.floor(at / responses)]);
    for (let at = 0; at < parameters; at++) {
      const parameterScores = this.scores[at].fill(0);
      const column = basis[Math.floor(at / responses)];
      const series = byResponse[at % responses];
      for (let row = 0; row < series.length; row++)
        parameterScores[subjects[row]] += column[row] * series[row];
    }
  }

  /** Turns each score into the change that leaving its subject out would make (Mancl and DeRouen 2001). */
  private leaveEachOut({ count, members, weights }: Neighbourhood): boolean {
    const { equations, parameters, factor, gap, starts, scores } = this;
    const { basis, subjects } = equations.shape;
    const slopes = basis.map((_, column) => {
      for (let index = 0; index < count; index++)
        starts[index] = equations.series.startOf(members[index]) + (column + 1) * equations.rows;
      const sum = new Float64Array(equations.rows);
      addRows(sum, equations.series.values, starts, weights, count);
      return sum;
    });
    for (let subject = 0, row = 0; row < subjects.length; subject++) {
      factor.set(this.information);
      for (; subjects[row] === subject; row++) {
        for (let first = 0; first < parameters; first++) {
          for (let second = 0; second <= first; second++)
            factor[first * parameters + second] -= basis[first][row] * slopes[second][row];
        }
      }
      if (!factorCholesky(factor, parameters)) return false;
      for (let at = 0; at < parameters; at++) gap[at] = scores[at][subject];
      solveCholesky(factor, parameters, gap);
      for (let at = 0; at < parameters; at++) scores[at][subject] = gap[at];
    }
    return true;
  }
}
