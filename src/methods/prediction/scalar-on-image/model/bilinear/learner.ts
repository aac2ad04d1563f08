// Sums of bilinear terms, each fitted to what the earlier ones left.
import { using } from '../../../../../compute/data-matrix.js';
import type { Device } from '../../../../../compute/device.js';
import type { Row } from '../../../../../domain/field.js';
import { eigendecomposition } from '../../../../../math/linear/eigendecomposition.js';
import { OrthonormalBasis } from '../../../../../math/linear/orthonormal-basis.js';
import {
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../../math/matrices.js';
import {
  addScaled,
  dot,
  pickFrom,
  argmin,
  range,
  scale,
  sum,
} from '../../../../../math/vectors.js';
import type { Learner, LinearModel, Task, TrainingSet } from '../../../shared/model/learner.js';
import { completeFit } from '../../../shared/model/plain-fit.js';
import { KernelFit } from '../kernel-fit.js';
import { type AxisBasis, axisBasis, type AxisKernel } from './axis-basis.js';
import { designOf, fitTerm, type Side, type Term } from './rank-one.js';
import type { Sheet } from './sheet.js';

export interface BilinearSettings {
  kernel: AxisKernel[];
  kernelWidth: number;
  penalty?: number;
}

export interface BilinearModel extends LinearModel {
  /** For each term, a unit curve across the lines and a curve along them. Their outer products sum to the map. */
  terms: { curves: Float64Array[]; penalties: number[] }[];
}

const RANKS = [1, 2, 3];
/** The problem is not convex. These ridge fits, one strong and one weak, give the starts. */
const START_PENALTIES = [0.1, 1e-4];

/** [function across][function along][observation], with a total variance of 1, and what that took. */
async function project(
  rows: readonly Row[],
  { lines, points, lineOf, pointOf }: Sheet,
  [across, along]: readonly AxisBasis[],
  device: Device,
): Promise<{ scores: Rows[]; spread: number }> {
  let held: { row: number; matrix: Rows } | undefined;
  const rowAt = (index: number): Float64Array => {
    const row = Math.floor(index / lines);
    if (held?.row !== row) {
      const matrix = zeros(lines, points);
      rows[row].forEach((value, at) => (matrix[lineOf[at]][pointOf[at]] = value));
      held = { row, matrix };
    }
    return held.matrix[index % lines];
  };
  const byLine = await using(
    device.dataMatrix({ count: rows.length * lines, size: points, rowAt }),
    (matrix) => matrix.times(along.functions),
  );
  const both = byLine.map((values) =>
    innerProducts(
      across.functions,
      rows.map((_, row) => values.subarray(row * lines, (row + 1) * lines)),
    ),
  );
  const scores = across.functions.map((_, at) => both.map((projections) => projections[at]));
  const spread = Math.sqrt(sum(scores.flat().map((values) => dot(values, values))) / rows.length);
  for (const values of scores.flat()) scale(values, 1 / spread);
  return { scores, spread };
}

/** Partial traces estimate a separable covariance without inverting anything. */
function sidesOf(scores: Rows[], bases: readonly AxisBasis[]): Side[] {
  const views = [
    scores,
    scores[0].map((_, at) => scores.map((componentScores) => componentScores[at])),
  ];
  return views.map((view, axis) => {
    const spreads = bases[axis].spreads;
    const other = bases[1 - axis].spreads;
    return {
      scores: view.map((row, at) =>
        row.map((values, column) => values.map((value) => value * spreads[at] * other[column])),
      ),
      covariance: view.map((first, at) =>
        spreads.map(
          (spread, to) =>
            (spreads[at] *
              spread *
              sum(first.map((values, column) => dot(values, view[to][column])))) /
            first[0].length,
        ),
      ),
    };
  });
}

export async function bilinearLearner(
  task: Task,
  rows: readonly Row[],
  sheet: Sheet,
  { kernel, kernelWidth, penalty }: BilinearSettings,
  device: Device,
): Promise<Learner<BilinearModel>> {
  const bases = [sheet.lines, sheet.points].map((length, axis) =>
    axisBasis(length, kernel[axis] ?? kernel[0], kernelWidth),
  );
  const { scores, spread } = await project(rows, sheet, bases, device);
  const sides = sidesOf(scores, bases);
  const gram = innerProducts(transpose(scores.flat()));

  const nextTerm = (set: TrainingSet, left: Float64Array): Term => {
    const pick = (values: Float64Array): Float64Array => pickFrom(values, set);
    const reduced = sides.map((side) => ({
      ...side,
      scores: side.scores.map((row) => row.map(pick)),
    }));
    const span = OrthonormalBasis.of(task.covariates.map(pick));
    const outcome = pick(left);
    span.removeFrom(outcome);
    const terms = START_PENALTIES.map((weight) => {
      const ridge = new KernelFit(gram, { ...task, outcome: left }, set);
      ridge.solve(weight * set.length);
      const [leading] = eigendecomposition(
        innerProducts(scores.map((row) => multiplyVector(row, ridge.dual))),
        () => 1,
      ).vectors;
      return fitTerm(
        reduced,
        outcome,
        span,
        leading.map((value, at) => value / bases[0].spreads[at]),
        penalty,
      );
    });
    return terms[argmin(terms.map(({ score }) => score))];
  };

  const describe = ({ curves, penalties }: Term): BilinearModel['terms'][number] => {
    const [across, along] = curves.map((curve, axis) =>
      multiplyVector(
        transpose(bases[axis].functions),
        curve.map((value, at) => value * bases[axis].spreads[at]),
      ),
    );
    const length = Math.sqrt(dot(across, across) / across.length) || 1;
    const sign =
      Math.sign(
        Math.abs(sum(across)) > 0.01 * length * across.length
          ? sum(across)
          : Math.max(...across) + Math.min(...across),
      ) || 1;
    scale(across, sign / length);
    scale(along, (sign * length) / spread);
    return { curves: [across, along], penalties };
  };

  return {
    candidates: RANKS,
    patience: 1,
    start(sets) {
      const states = sets.map((set) => ({ set, terms: [] as Term[], left: task.outcome.slice() }));
      return (rank) => {
        for (const { set, terms, left } of states)
          while (terms.length < rank) {
            terms.push(nextTerm(set, left));
            const [across, along] = terms.at(-1)!.curves;
            designOf(sides[0], along).forEach((column, at) => addScaled(left, -across[at], column));
          }
        const fits = states.map(({ set, left }) =>
          completeFit(
            task,
            set,
            task.outcome.map((value, row) => value - left[row]),
          ),
        );
        const modelOf = (at: number): BilinearModel => {
          const terms = states[at].terms.map(describe);
          const map = Float64Array.from(sheet.lineOf, (line, place) =>
            terms.reduce(
              (total, { curves }) => total + curves[0][line] * curves[1][sheet.pointOf[place]],
              0,
            ),
          );
          return { covariates: fits[at].effects, map, terms };
        };
        return Promise.resolve({
          means: fits.map(({ means }) => means),
          converged: states.map(({ terms }) => terms.every(({ converged }) => converged)),
          models: () => Promise.resolve(range(sets.length).map(modelOf)),
        });
      };
    },
  };
}
