// The M step for the hazard: Newton's method on the expected partial likelihood, with Breslow's ties.
import { addOuter, solved } from '../../../../math/linear/cholesky.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import { halveStep } from '../../../../math/optimise/line-search.js';
import { addScaled, dot, plus } from '../../../../math/vectors.js';
import { momentsOf, type Posterior, scanAt, type Subject } from './posterior.js';

export interface HazardData {
  subjects: readonly Subject[];
  posteriors: readonly Posterior[];
  /** [subject][column]. */
  covariates: Rows;
  offsets: Float64Array;
  shifts: Rows;
  eventTimes: Float64Array;
  eventCounts: Float64Array;
}

const STEP_FLOOR = 2 ** -20;

/** @param effects Those of the covariates, and last the association. */
function partialLikelihood(
  { subjects, posteriors, covariates, offsets, shifts, eventTimes, eventCounts }: HazardData,
  effects: Float64Array,
  room: Float64Array,
): { value: number; gradient: Float64Array; information: Float64Array; steps: Float64Array } {
  const size = effects.length;
  const last = effects.length - 1;
  const association = effects[last];
  const gradient = new Float64Array(size);
  const information = new Float64Array(size * size);
  // For each time: the sums, over those at risk, of the hazard and of its products with the columns.
  const totals = new Float64Array(eventTimes.length);
  const firsts = zeros(eventTimes.length, size);
  let value = 0;
  // For each subject and time at risk: the mean hazard, and its products with the score and its square.
  const powers = room.fill(0);
  const starts = new Int32Array(subjects.length + 1);
  subjects.forEach((subject, at) => {
    const { followUp, event } = subject;
    const covariate = covariates[at];
    const risk = offsets[at] + dot(covariate, effects);
    if (event) {
      const { level, slope } = momentsOf(posteriors[at]);
      const score = level + slope * followUp + shifts[at][scanAt(subject, followUp)];
      value += risk + association * score;
      addScaled(gradient.subarray(0, last), 1, covariate);
      gradient[last] += score;
    }
    let reach = 0;
    while (eventTimes[reach] <= followUp) reach++;
    const start = (starts[at + 1] = starts[at] + 3 * reach) - 3 * reach;
    for (const { slope, levels, weights } of posteriors[at].nodes) {
      let plain = 0,
        once = 0,
        twice = 0;
      for (let node = 0; node < levels.length; node++) {
        const hazard = weights[node] * Math.exp(risk + association * levels[node]);
        plain += hazard;
        once += hazard * levels[node];
        twice += hazard * levels[node] ** 2;
      }
      for (let step = 0, to = start; step < reach; step++, to += 3) {
        const rise = slope * eventTimes[step] + shifts[at][scanAt(subject, eventTimes[step])];
        const factor = rise === 0 ? 1 : Math.exp(association * rise);
        powers[to] += factor * plain;
        powers[to + 1] += factor * (once + rise * plain);
        powers[to + 2] += factor * (twice + rise * (2 * once + rise * plain));
      }
    }
    for (let step = 0, from = start; step < reach; step++, from += 3) {
      const sums = firsts[step];
      const hazard = powers[from];
      totals[step] += hazard;
      for (let column = 0; column < last; column++) sums[column] += hazard * covariate[column];
      sums[last] += powers[from + 1];
    }
  });
  const steps = eventCounts.map((count, step) => count / totals[step]);
  const lastRow = information.subarray(last * size, size * size - 1);
  covariates.forEach((covariate, at) => {
    let plain = 0,
      once = 0,
      twice = 0;
    for (let step = 0, from = starts[at]; from < starts[at + 1]; step++, from += 3) {
      plain += steps[step] * powers[from];
      once += steps[step] * powers[from + 1];
      twice += steps[step] * powers[from + 2];
    }
    addOuter(information, size, plain, covariate);
    addScaled(lastRow, once, covariate);
    information[size * size - 1] += twice;
  });
  firsts.forEach((firstAtRisk, step) => {
    value -= eventCounts[step] * Math.log(totals[step]);
    addScaled(gradient, -steps[step], firstAtRisk);
    addOuter(information, size, -steps[step] / totals[step], firstAtRisk);
  });
  return { value, gradient, information, steps };
}

/** Improves `effects` in place, and gives the baseline hazard's steps. @param holdsAssociation It stays as it is. */
export function stepHazard(
  data: HazardData,
  effects: Float64Array,
  holdsAssociation: boolean,
): Float64Array {
  const room = new Float64Array(3 * data.subjects.length * data.eventTimes.length);
  const { value, gradient: change, information, steps } = partialLikelihood(data, effects, room);
  const size = effects.length;
  if (holdsAssociation) {
    information.fill(0, size * (size - 1)).fill(1, -1);
    change[size - 1] = 0;
  }
  // Rounding can leave the information of a lone event just below 0.
  for (let at = 0; at < size; at++)
    information[at * (size + 1)] = Math.max(information[at * (size + 1)], 0) + 1e-9;
  solved(information, change);
  let nextSteps = steps;
  const length = halveStep((trial) => {
    const next = partialLikelihood(data, plus(effects, trial, change), room);
    nextSteps = next.steps;
    return next.value >= value && Number.isFinite(next.value);
  }, STEP_FLOOR);
  if (length === 0) return steps;
  addScaled(effects, length, change);
  return nextSteps;
}
