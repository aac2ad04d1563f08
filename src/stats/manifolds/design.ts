// The design and the tests of a regression whose response lies on a manifold.
import type { Rows } from '../../math/matrices.js';

export interface IntrinsicDesign {
  /** [observation][covariate], each of about unit size. */
  covariates: Rows;
  /** Each observation's centre and subject, numbered from 0. */
  centres: readonly number[];
  subjects: readonly number[];
}

export const countOf = (labels: readonly number[]): number =>
  labels.reduce((most, label) => Math.max(most, label)) + 1;

export interface IntrinsicTest {
  name: string;
  /** Rows of weights on the covariates. */
  weights: number[][];
  /** The design rewritten so that the last of its covariates, one for each of those rows, are the tested ones. */
  covariates: Rows;
}

/** For the covariance of a test's terms to be worth inverting. */
export function fewestSubjects(
  dimension: number,
  rank: number,
  { covariates, centres }: IntrinsicDesign,
): number {
  return 2 * dimension * rank + covariates[0].length + countOf(centres);
}
