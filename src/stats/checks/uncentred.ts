// The covariates at whose zero an intercept, or a group's mean, is not the mean of the sample.
import { mean, standardDeviation } from '../../math/vectors.js';
import { type Contrast, weighs } from '../design/contrasts.js';
import type { Design } from '../design/design.js';

/** In SDs. Time since a first visit stays under it. */
const FURTHEST_ZERO = 1.5;
/** These put the zero where the user wants it, also when they are then squared. */
const CENTRED = /\b(center|scale|within)\(|\^/;

function isFarFromZero(values: Float64Array): boolean {
  const distinct = new Set(values);
  // An indicator's zero is a reference group.
  if (distinct.size < 2 || (distinct.size === 2 && distinct.has(0))) return false;
  const isOneSided = values.every((value) => value * values[0] > 0);
  return isOneSided || Math.abs(mean(values)) > FURTHEST_ZERO * standardDeviation(values);
}

/** The mean of each, by name. A covariate that the contrast weighs has been given a value. */
export function uncentredCovariates(design: Design, contrast: Contrast): Map<string, number> {
  const found = new Map<string, number>();
  for (const term of design.terms) {
    const numbers = term.variables.filter(({ isFactor }) => !isFactor);
    if (numbers.length !== 1 || weighs(contrast, term)) continue;
    const [{ key, levels }] = numbers;
    if (levels || CENTRED.test(key) || found.has(key)) continue;
    const isAlone = term.variables.length === 1;
    const mainEffect = design.columns.some(({ name }) => name === key);
    if (!isAlone && mainEffect) continue;
    // A slope for each level has its values spread over the term's columns.
    const values = new Float64Array(design.rowCount).map((_, row) =>
      term.columns.reduce((sum, { index }) => sum + design.columns[index].values[row], 0),
    );
    if (isFarFromZero(values)) found.set(key, mean(values));
  }
  return found;
}
