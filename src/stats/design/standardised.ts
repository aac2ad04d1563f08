import type { Rows } from '../../math/matrices.js';
import { mean, range, standardDeviation } from '../../math/vectors.js';
import type { Design } from './design.js';

export interface Standardised {
  /** [observation][column], without the intercept. */
  covariates: Rows;
  centres: number[];
  spreads: number[];
}

/** The columns after the intercept, each with an SD of 1, and by default a mean of 0. */
export function standardised(
  {
    columns,
    rowCount,
  }: Pick<Design, 'rowCount'> & { columns: readonly { values: Float64Array }[] },
  isCentred = true,
): Standardised {
  const covariates = columns.slice(1).map(({ values }) => values);
  const centres = covariates.map((values) => (isCentred ? mean(values) : 0));
  const spreads = covariates.map(standardDeviation);
  return {
    centres,
    spreads,
    covariates: range(rowCount).map((row) =>
      Float64Array.from(covariates, (values, at) => (values[row] - centres[at]) / spreads[at]),
    ),
  };
}
