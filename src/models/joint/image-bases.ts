// Fits the joint model's two maps in a few basis images: principal components, or partial least
// squares on each part's working response (Wang, Ibrahim and Zhu 2020). A map is held as weights on the images.
import {
  innerProducts,
  multiply,
  multiplyVector,
  type Rows,
  transpose,
} from '../../math/matrices.js';
import { spectrum } from '../../math/spectrum.js';
import { addScaled, dot, mean, pickFrom, range, sum } from '../../math/vectors.js';
import type { TrainingSet } from '../prediction/learner.js';
import { partialComponents } from '../prediction/partial-least-squares.js';
import { JointFit, type JointSettings, type Terms } from './joint-fit.js';
import type { Parameters, Subject } from './posterior.js';

export interface JointData {
  subjects: readonly Subject[];
  gram: Rows;
  /** For the score, with an intercept; and for the hazard, without. Each is [column][subject]. */
  covariates: Rows[];
}

export interface ImageFit {
  fit: JointFit;
  /** The score's map, and the hazard's. */
  duals: Rows;
  /** The log hazard at time 0, from the image and the covariates alone. For everyone, in the set or not. */
  risks: Float64Array;
  bic: number;
  converged: boolean;
  /** How far the last proposal lay from the maps, relative to their size. */
  undampedChange: number;
}

const [MOST_ROUNDS, TOLERANCE, ROUGH] = [50, 0.01, 1e-5];

/** What a subject's scores say of their level, and its precision. */
function levelFrom(
  { times, scores }: Subject,
  { covariance: [a, b, c], noise, slope }: Parameters,
): [level: number, weight: number] {
  const left = scores.map((score, visit) => score - slope * times[visit]);
  // Woodbury's identity, for the two random effects.
  const [count, first, second] = [times.length, sum(times), dot(times, times)];
  const [p, q, r, s] = [
    noise + count * a + first * b,
    count * b + first * c,
    first * a + second * b,
    noise + first * b + second * c,
  ];
  const through = (level: number, rise: number): number => (s * level - q * rise) / (p * s - q * r);
  const weight = through(count, first);
  return [through(sum(left), dot(times, left)) / weight || 0, weight];
}

function weightedBasis(
  gram: Rows,
  weights: Float64Array,
  weighted: Float64Array,
  covariates: Rows,
  count: number,
): Rows {
  const roots = weights.map(Math.sqrt);
  const rooted = (values: Float64Array): Float64Array =>
    values.map((value, at) => value * roots[at]);
  const response = weighted.map((value, at) => (roots[at] > 1e-8 ? value / roots[at] : 0));
  return partialComponents(
    gram.map((row, at) => rooted(row).map((value) => value * roots[at])),
    response,
    covariates.map(rooted),
    count,
  ).weights.map(rooted);
}

/** @param sizes Of the score's basis and of the hazard's. */
export function fitImages(
  data: JointData,
  set: TrainingSet,
  sizes: readonly number[],
  settings: JointSettings & { basis: 'pls' | 'pca' },
): ImageFit {
  const pick = (values: Float64Array): Float64Array => pickFrom(values, set);
  const [gram, covariates] = [
    Array.from(set, (row) => pick(data.gram[row])),
    data.covariates.map((own) => own.map(pick)),
  ];
  const [fit, none] = [
    new JointFit(
      Array.from(set, (row) => data.subjects[row]),
      settings,
    ),
    new Float64Array(set.length),
  ];
  const propose = (bases: Rows[], tolerance?: number): { duals: Rows; converged: boolean } => {
    const scores = bases.map((basis) => innerProducts(basis, gram));
    const spreads = scores.map((own) =>
      own.map((values) => Math.sqrt(dot(values, values) / set.length)),
    );
    const [score, hazard] = range(2).map((part): Terms => ({
      offsets: none,
      columns: [
        ...covariates[part],
        ...scores[part].map((values, at) => values.map((value) => value / spreads[part][at])),
      ],
    }));
    const converged = fit.run(score, hazard, tolerance);
    const duals = [fit.scoreEffects, fit.hazardEffects].map((effects, part) =>
      bases[part].length > 0
        ? multiply(
            [
              effects
                .subarray(covariates[part].length)
                .map((value, at) => value / spreads[part][at]),
            ],
            bases[part],
          )[0]
        : none.slice(),
    );
    return { duals, converged };
  };

  const { vectors } = spectrum(gram, (values) =>
    Math.min(Math.max(...sizes), values.filter((value) => value > 1e-10 * values[0]).length),
  );
  const isPartial = settings.basis === 'pls' && Math.max(...sizes) > 0;
  const { duals } = propose(
    sizes.map((size) => vectors.slice(0, size)),
    ROUGH,
  );
  let [isSettled, undampedChange] = [!isPartial, 0];
  for (let round = 1; !isSettled && round <= MOST_ROUNDS; round++) {
    const [now, levels] = [
      innerProducts(duals, gram),
      transpose(fit.subjects.map((own) => levelFrom(own, fit.parameters))),
    ];
    const expected = Float64Array.from(fit.posteriors, ({ expectedEvents }) => expectedEvents);
    const proposed = propose(
      [
        weightedBasis(
          gram,
          levels[1],
          levels[0].map((level, at) => level * levels[1][at]),
          covariates[0],
          sizes[0],
        ),
        weightedBasis(
          gram,
          expected,
          expected.map((own, at) => own * now[1][at] + fit.subjects[at].event - own),
          [none.map(() => 1), ...covariates[1]],
          sizes[1],
        ),
      ],
      ROUGH,
    ).duals;
    undampedChange = Math.max(
      ...proposed.map((own, part) => {
        const change = own.map((value, at) => value - duals[part][at]);
        addScaled(duals[part], 1 / round, change);
        return (
          Math.sqrt(
            dot(change, multiplyVector(gram, change)) / dot(own, multiplyVector(gram, own)),
          ) || 0
        );
      }),
    );
    isSettled = undampedChange / round < TOLERANCE;
  }
  // The averaged maps lie in no one basis, so the rest is fitted with them held.
  const held = (): boolean =>
    fit.run(
      ...(range(2).map((part) => ({
        columns: covariates[part],
        offsets: multiplyVector(gram, duals[part]),
      })) as [Terms, Terms]),
    );
  const final = isPartial
    ? { duals, converged: held() }
    : propose(sizes.map((size) => vectors.slice(0, size)));

  const whole = final.duals.map((own) => {
    const dual = new Float64Array(data.gram.length);
    set.forEach((row, at) => (dual[row] += own[at]));
    return dual;
  });
  const [level, risks] = [fit.scoreEffects, fit.hazardEffects].map((effects, part) => {
    const predictor = multiplyVector(data.gram, whole[part]);
    data.covariates[part].forEach((column, at) => addScaled(predictor, effects[at], column));
    return predictor;
  });
  addScaled(
    risks,
    fit.parameters.association,
    level.map((value) => value - mean(level)),
  );
  return {
    fit,
    risks,
    undampedChange,
    duals: whole,
    converged: final.converged && isSettled,
    bic: Math.log(set.length) * (sizes[0] + sizes[1]) - 2 * fit.logLikelihood,
  };
}

/** Harrell's C, over the pairs within each fold. */
export function concordance(
  subjects: readonly Subject[],
  risks: Float64Array,
  folds: Int32Array,
): number {
  let [pairs, ordered] = [0, 0];
  subjects.forEach((first, at) =>
    subjects.forEach((second, to) => {
      if (
        !first.event ||
        folds[at] !== folds[to] ||
        !(first.followUp < second.followUp || (first.followUp === second.followUp && !second.event))
      )
        return;
      pairs++;
      ordered += (1 + Math.sign(risks[at] - risks[to])) / 2;
    }),
  );
  return ordered / pairs;
}
