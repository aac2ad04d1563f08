// Fits the joint model's two maps in a few basis images: principal components, or partial least
// squares on each part's working response (Wang, Ibrahim and Zhu 2020). A map is held as weights on the images.
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import {
  innerProducts,
  multiply,
  multiplyVector,
  type Rows,
  transpose,
} from '../../../../math/matrices.js';
import { addScaled, dot, mean, pickFrom, range } from '../../../../math/vectors.js';
import type { TrainingSet } from '../../shared/model/learner.js';
import { partialComponents } from '../../shared/model/partial-least-squares.js';
import { JointFit, type JointSettings, type Terms } from './joint-fit.js';
import type { Parameters, Subject } from './posterior.js';
import { scanPlaces, type Whitening, whitenScores } from './scans.js';

export interface JointData {
  subjects: readonly Subject[];
  /** Of all scans, in the order of ./scans.ts. */
  gram: Rows;
  /** For the score, with an intercept; and for the hazard, without. Each is [column][subject]. */
  covariates: Rows[];
}

export interface ImageSettings extends JointSettings {
  basis: 'pls' | 'pca';
}

export type Estimates = Pick<JointFit, 'scoreEffects' | 'hazardEffects'> &
  Pick<Parameters, 'slope' | 'association' | 'noise' | 'covariance'>;

/** Plain data, so that threads and checkpoints can pass it on. */
export interface ImageFit {
  estimates: Estimates;
  /** Breslow's estimate, at the times of events. */
  baseline: { times: Float64Array; cumulativeHazard: Float64Array };
  logLikelihood: number;
  /** The score's map, and the hazard's. */
  duals: Rows;
  /** The log hazard at time 0, from the image and the covariates alone. For everyone, in the set or not. */
  risks: Float64Array;
  bic: number;
  converged: boolean;
  /** How far the last proposal lay from the maps, relative to their size. */
  undampedChange: number;
}

const MOST_ROUNDS = 50;
const TOLERANCE = 0.01;
const ROUGH = 1e-5;

function weightedBasis(gram: Rows, whitening: Whitening, covariates: Rows, count: number): Rows {
  const rooted = (rows: Rows): Rows => rows.map((row) => whitening.root(row));
  return rooted(
    partialComponents(
      rooted(transpose(rooted(gram))),
      whitening.response,
      rooted(covariates),
      count,
    ).weights,
  );
}

/** Only first scans have a part in it. @param now The hazard map's present value for every scan. */
function whitenHazard({ subjects, posteriors }: JointFit, now: Float64Array): Whitening {
  const roots = now.map((_, at) => Math.sqrt(posteriors[at]?.expectedEvents ?? 0));
  return {
    root: (values) => values.map((value, at) => value * roots[at]),
    response: roots.map((root, at) =>
      root > 1e-8 ? root * (now[at] - 1) + subjects[at].event / root : 0,
    ),
  };
}

/** @param sizes Of the score's basis and of the hazard's. */
export function fitImages(
  data: JointData,
  set: TrainingSet,
  sizes: readonly number[],
  settings: ImageSettings,
): ImageFit {
  const places = scanPlaces(data.subjects);
  const scans = Int32Array.from([
    ...set,
    ...[...set].flatMap((row) => [...places[row].subarray(1)]),
  ]);
  const owners = Int32Array.from([
    ...set,
    ...[...set].flatMap((row) => data.subjects[row].laterScans.map(() => row)),
  ]);
  const gram = Array.from(scans, (row) => pickFrom(data.gram[row], scans));
  const covariates = data.covariates.map((partColumns) =>
    partColumns.map((column) => pickFrom(column, owners)),
  );
  const fit = new JointFit(
    Array.from(set, (row) => data.subjects[row]),
    settings,
  );
  const none = new Float64Array(scans.length);
  const run = ([score, { columns, offsets }]: Terms[], tolerance?: number): boolean => {
    const firsts = (values: Float64Array): Float64Array => values.subarray(0, set.length);
    return fit.run(score, { columns: columns.map(firsts), offsets: firsts(offsets) }, tolerance);
  };
  const propose = (bases: Rows[], tolerance?: number): { duals: Rows; converged: boolean } => {
    const scores = bases.map((basis) => innerProducts(basis, gram));
    const spreads = scores.map((partScores) =>
      partScores.map((values) => Math.sqrt(dot(values, values) / set.length)),
    );
    const terms = range(2).map((part): Terms => ({
      offsets: none,
      columns: [
        ...covariates[part],
        ...scores[part].map((values, at) => values.map((value) => value / spreads[part][at])),
      ],
    }));
    const converged = run(terms, tolerance);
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

  const { vectors } = eigendecomposition(gram, (values) =>
    Math.min(Math.max(...sizes), values.filter((value) => value > 1e-10 * values[0]).length),
  );
  const isPartial = settings.basis === 'pls' && Math.max(...sizes) > 0;
  const { duals } = propose(
    sizes.map((size) => vectors.slice(0, size)),
    ROUGH,
  );
  let isSettled = !isPartial;
  let undampedChange = 0;
  for (let round = 1; !isSettled && round <= MOST_ROUNDS; round++) {
    const proposed = propose(
      [
        weightedBasis(gram, whitenScores(fit.subjects, fit.parameters), covariates[0], sizes[0]),
        weightedBasis(
          gram,
          whitenHazard(fit, multiplyVector(gram, duals[1])),
          [none.map(() => 1), ...covariates[1]],
          sizes[1],
        ),
      ],
      ROUGH,
    ).duals;
    undampedChange = Math.max(
      ...proposed.map((proposal, part) => {
        const change = proposal.map((value, at) => value - duals[part][at]);
        addScaled(duals[part], 1 / round, change);
        return (
          Math.sqrt(
            dot(change, multiplyVector(gram, change)) /
              dot(proposal, multiplyVector(gram, proposal)),
          ) || 0
        );
      }),
    );
    isSettled = undampedChange / round < TOLERANCE;
  }
  // The averaged maps lie in no one basis, so the rest is fitted with them held.
  const held = (): boolean =>
    run(
      duals.map((dual, part) => ({
        columns: covariates[part],
        offsets: multiplyVector(gram, dual),
      })),
    );
  const final = isPartial
    ? { duals, converged: held() }
    : propose(sizes.map((size) => vectors.slice(0, size)));

  const whole = final.duals.map((partDual) => {
    const dual = new Float64Array(data.gram.length);
    scans.forEach((row, at) => (dual[row] += partDual[at]));
    return dual;
  });
  const [level, risks] = [fit.scoreEffects, fit.hazardEffects].map((effects, part) => {
    const predictor = multiplyVector(data.gram.slice(0, data.subjects.length), whole[part]);
    data.covariates[part].forEach((column, at) => addScaled(predictor, effects[at], column));
    return predictor;
  });
  addScaled(
    risks,
    fit.parameters.association,
    level.map((value) => value - mean(level)),
  );
  const { scoreEffects, hazardEffects, logLikelihood } = fit;
  const { slope, association, noise, covariance, eventTimes, steps } = fit.parameters;
  let cumulative = 0;
  return {
    estimates: { scoreEffects, hazardEffects, slope, association, noise, covariance },
    baseline: { times: eventTimes, cumulativeHazard: steps.map((step) => (cumulative += step)) },
    logLikelihood,
    risks,
    undampedChange,
    duals: whole,
    converged: final.converged && isSettled,
    bic: Math.log(set.length) * (sizes[0] + sizes[1]) - 2 * logLikelihood,
  };
}

/** Harrell's C, over the pairs within each fold. */
export function concordance(
  subjects: readonly Subject[],
  risks: Float64Array,
  folds: Int32Array,
): number {
  let pairs = 0;
  let ordered = 0;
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
