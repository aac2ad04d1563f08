// The M step for the hazard: Newton's method on the expected partial likelihood, with Breslow's ties.
import { addOuter, solved } from '../../math/cholesky.js';
import { type Rows, zeros } from '../../math/matrices.js';
import { addScaled, dot, sum } from '../../math/vectors.js';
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

const MOST_HALVINGS = 20;

/** @param effects Those of the covariates, and last the association. */
function expand(
  { subjects, posteriors, covariates, offsets, shifts, eventTimes, eventCounts }: HazardData,
  effects: Float64Array,
): { value: number; gradient: Float64Array; information: Float64Array; steps: Float64Array } {
  const [size, last] = [effects.length, effects.length - 1];
  const [association, gradient, information] = [
    effects[last],
    new Float64Array(size),
    new Float64Array(size * size),
  ];
  // For each time: the sums, over those at risk, of the hazard and of its products with the columns.
  const [totals, firsts] = [new Float64Array(eventTimes.length), zeros(eventTimes.length, size)];
  let value = 0;
  const parts = subjects.map((subject, at) => {
    const [{ followUp, event }, own] = [subject, covariates[at]];
    const risk = offsets[at] + dot(own, effects);
    if (event) {
      const { level, slope } = momentsOf(posteriors[at]);
      const score = level + slope * followUp + shifts[at][scanAt(subject, followUp)];
      value += risk + association * score;
      addScaled(gradient.subarray(0, last), 1, own);
      gradient[last] += score;
    }
    let reach = 0;
    while (eventTimes[reach] <= followUp) reach++;
    const powers = zeros(3, reach);
    for (const { slope, levels, weights } of posteriors[at].nodes) {
      const hazards = weights.map(
        (weight, node) => weight * Math.exp(risk + association * levels[node]),
      );
      const [plain, once, twice] = [
        sum(hazards),
        dot(hazards, levels),
        hazards.reduce((total, hazard, node) => total + hazard * levels[node] ** 2, 0),
      ];
      for (let step = 0; step < reach; step++) {
        const rise = slope * eventTimes[step] + shifts[at][scanAt(subject, eventTimes[step])];
        const factor = rise === 0 ? 1 : Math.exp(association * rise);
        powers[0][step] += factor * plain;
        powers[1][step] += factor * (once + rise * plain);
        powers[2][step] += factor * (twice + rise * (2 * once + rise * plain));
      }
    }
    for (let step = 0; step < reach; step++) {
      totals[step] += powers[0][step];
      for (let column = 0; column < last; column++)
        firsts[step][column] += powers[0][step] * own[column];
      firsts[step][last] += powers[1][step];
    }
    return powers;
  });
  const steps = eventCounts.map((count, step) => count / totals[step]);
  parts.forEach((powers, at) => {
    const [plain, once, twice] = powers.map((own) => dot(own, steps));
    addOuter(information, size, plain, covariates[at]);
    addScaled(information.subarray(last * size, size * size - 1), once, covariates[at]);
    information[size * size - 1] += twice;
  });
  firsts.forEach((own, step) => {
    value -= eventCounts[step] * Math.log(totals[step]);
    addScaled(gradient, -steps[step], own);
    addOuter(information, size, -steps[step] / totals[step], own);
  });
  return { value, gradient, information, steps };
}

/** Improves `effects` in place, and gives the baseline hazard's steps. @param holdsAssociation It stays as it is. */
export function stepHazard(
  data: HazardData,
  effects: Float64Array,
  holdsAssociation: boolean,
): Float64Array {
  const { value, gradient: change, information, steps } = expand(data, effects);
  const size = effects.length;
  if (holdsAssociation) {
    information.fill(0, size * (size - 1)).fill(1, -1);
    change[size - 1] = 0;
  }
  // Rounding can leave the information of a lone event just below 0.
  for (let at = 0; at < size; at++)
    information[at * (size + 1)] = Math.max(information[at * (size + 1)], 0) + 1e-9;
  solved(information, change);
  for (let halving = 0; halving < MOST_HALVINGS; halving++) {
    const trial = effects.map((effect, at) => effect + change[at] / 2 ** halving);
    const next = expand(data, trial);
    if (!(next.value >= value && Number.isFinite(next.value))) continue;
    effects.set(trial);
    return next.steps;
  }
  return steps;
}
