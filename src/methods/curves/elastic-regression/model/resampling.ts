// Refits of a regression of curves: to permuted covariates, and to bootstrap samples.
import { InputError } from '../../../../common/errors.js';
import type { Routine } from '../../../../compute/routine.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import {
  centred,
  centreOf,
  innerProducts,
  type Rows,
  transpose,
} from '../../../../math/matrices.js';
import { Random } from '../../../../math/probability/random.js';
import { range, times, type Vector } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { align } from '../../../../stats/elastic/align.js';
import { meanSquare } from '../../../../stats/elastic/mean.js';
import { curveOf, type VelocitySpline } from '../../../../stats/elastic/velocity.js';
import { bootstrapP, redrawn } from '../../../../stats/resampling/bootstrap.js';
import { mahalanobis } from '../../../../stats/shapes/james.js';
import { mapOnThreads } from '../../../../stats/tasks/map.js';
import { SEARCH } from '../../shared/model/distances.js';
import { curveDistance, type CurveProblem, fitCurves } from './regression.js';

export interface RefitProblem extends CurveProblem {
  design: Rows;
  seed: number;
  /** The rows of each subject. */
  units: number[][];
  /** Where to predict, and the fit's own predictions there. */
  rows: Rows;
  predictions: VelocitySpline[];
  /** The columns of each term whose importance is wanted. */
  terms: number[][];
}

export interface BootstrapDraw {
  effects?: Rows;
  /** For each prediction: its curve, and its distance from the fit's. */
  curves: Rows[];
  distances: number[];
  /** The error out of the bag without each term, less that with all. */
  losses: number[];
  redraws: number;
  converged: boolean;
}

const MOST_REDRAWS = 1000;

/** The first is not permuted. */
export const permutedLosses: Routine<RefitProblem, number> = {
  home: ['methods/curves/elastic-regression/model/resampling.js', 'permutedLosses'],
  prepare: (problem) => (item) => {
    const { design, seed } = problem;
    return meanSquare(
      fitCurves(
        problem,
        item > 0
          ? new Random(seed, item).permutation(design.length).map((at) => design[at])
          : design,
      ).alignments,
    );
  },
};

/** The share of the permutations whose loss is as low as the data's. Undefined without refits. */
export async function permutationP(
  problem: RefitProblem,
  refits: number,
  context: ModelContext,
): Promise<number | undefined> {
  if (refits === 0) return undefined;
  const losses = await mapOnThreads(
    context,
    { key: 'Permuting', count: refits },
    permutedLosses,
    problem,
  );
  return losses.filter((loss) => loss <= losses[0] * (1 + 1e-9)).length / refits;
}

export const bootstrapFits: Routine<RefitProblem, BootstrapDraw> = {
  home: ['methods/curves/elastic-regression/model/resampling.js', 'bootstrapFits'],
  prepare: (problem) => (item) => {
    const { design, units, polygons, origin, rows, predictions, terms } = problem;
    const random = new Random(problem.seed + 1, item);
    let drawn = redrawn(units, random).flat();
    let redraws = 0;
    for (
      ;
      OrthonormalBasis.of(transpose(drawn.map((at) => design[at]))).rank < design[0].length;
      redraws++
    ) {
      if (redraws === MOST_REDRAWS)
        throw new InputError(
          'Nearly every bootstrap sample lacks some level of the design. Use fewer terms.',
          'bootstrap',
        );
      drawn = redrawn(units, random).flat();
    }
    const resampled = {
      ...problem,
      polygons: drawn.map((at) => polygons[at]),
      origin: { ...origin, alignments: drawn.map((at) => origin.alignments[at]) },
    };
    const [fit, ...reduced] = [[], ...terms].map((left: number[]) => {
      const kept = (row: Vector): Vector => row.filter((_, column) => !left.includes(column));
      const model = fitCurves(
        resampled,
        drawn.map((at) => kept(design[at])),
      );
      const unseen =
        terms.length > 0 ? range(design.length).filter((at) => !drawn.includes(at)) : [];
      return {
        ...model,
        error: meanSquare(
          unseen.map((at) => align(model.predict(kept(design[at])), polygons[at], SEARCH)),
        ),
      };
    });
    const predicted = rows.map((row) => fit.predict(row));
    return {
      effects: fit.effects,
      redraws,
      converged: fit.converged,
      losses: reduced.map(({ error }) => error - fit.error),
      curves: predicted.map((velocity) => curveOf(velocity, 50).points),
      distances: predicted.map((velocity, at) => curveDistance(predictions[at], velocity)),
    };
  },
};

/** A local coefficient against 0, studentised by its own draws. */
export function coefficientTest(draws: Rows): { stat: number; p: number } {
  const away = centred(draws);
  const covariance = innerProducts(transpose(away)).map((row) =>
    times(1 / (draws.length - 1), row),
  );
  const stat = mahalanobis(covariance, centreOf(draws));
  return {
    stat,
    p: bootstrapP(
      stat,
      away.map((departure) => mahalanobis(covariance, departure)),
    ),
  };
}
