// Methods whose coefficient map is a weighted sum of the images.
import type { DataMatrix } from '../../../../compute/data-matrix.js';
import { multiplyVector, type Rows } from '../../../../math/matrices.js';
import { logSpaced, mean, pickFrom, range } from '../../../../math/vectors.js';
import type { Fits, Learner, LinearModel, Task } from '../../shared/model/learner.js';
import { partialComponents } from '../../shared/model/partial-least-squares.js';
import { completeFit } from '../../shared/model/plain-fit.js';
import { KernelFit } from './kernel-fit.js';

const MOST_COMPONENTS = 30;

interface DualFit {
  dual: Float64Array;
  effects: Float64Array;
  means: Float64Array;
  converged: boolean;
}

function gathered(fits: readonly DualFit[], images: DataMatrix): Promise<Fits<LinearModel>> {
  return Promise.resolve({
    means: fits.map(({ means }) => means),
    converged: fits.map(({ converged }) => converged),
    models: async () =>
      (await images.combine(fits.map(({ dual }) => dual))).map((map, at) => ({
        map,
        covariates: fits[at].effects,
      })),
  });
}

/** Minimises the mean deviance plus the penalty times the map's sum of squares. */
export function ridgeLearner(task: Task, images: DataMatrix, gram: Rows): Learner {
  const spread = mean(gram.map((row, at) => row[at]));
  return {
    candidates: logSpaced(100 * spread, 1e-6 * spread, 25),
    patience: 6,
    start(sets) {
      const fits = sets.map((set) => new KernelFit(gram, task, set));
      return (penalty) =>
        gathered(
          fits.map((fit, at) => ({
            converged: fit.solve(penalty * sets[at].length),
            dual: fit.dual,
            effects: fit.effects,
            means: fit.means(),
          })),
          images,
        );
    },
  };
}

/** @param most The most components that will be asked for. */
export function partialLearner(
  task: Task,
  images: DataMatrix,
  gram: Rows,
  most = MOST_COMPONENTS,
): Learner {
  return {
    candidates: range(most + 1),
    patience: 5,
    start(sets) {
      const found = sets.map((set) => {
        const inSet = (values: Float64Array): Float64Array => pickFrom(values, set);
        return partialComponents(
          Array.from(set, (row) => inSet(gram[row])),
          inSet(task.outcome),
          task.covariates.map(inSet),
          most,
        );
      });
      const fitOf = (count: number, at: number): DualFit => {
        const { weights, slopes } = found[at];
        const dual = new Float64Array(gram.length);
        weights
          .slice(0, count)
          .forEach((componentWeights, component) =>
            sets[at].forEach(
              (row, place) => (dual[row] += slopes[component] * componentWeights[place]),
            ),
          );
        return {
          dual,
          converged: true,
          ...completeFit(task, sets[at], multiplyVector(gram, dual)),
        };
      };
      return (count) =>
        gathered(
          sets.map((_, at) => fitOf(count, at)),
          images,
        );
    },
  };
}
