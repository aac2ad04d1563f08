// The pseudo-likelihood ratio for any change in a whitened series, and its limiting null law
// (Koner, Park and Staicu 2021, equations 13 and 14).
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { innerProducts, type Rows, zeros } from '../../../../math/matrices.js';
import { Random } from '../../../../math/probability/random.js';
import { logSpaced } from '../../../../math/vectors.js';
import { profileLikelihoodRatio } from '../../../../stats/mixed/variance-component.js';
import type { Series } from './projections.js';

export interface Tested {
  stat: number;
  p: number;
}

/** The line, and the most knots that there can be. */
const MOST_COORDINATES = 41;
const VARIANCES_TRIED = 200;

/** [draw][coordinate]: independent chi-squared values on one degree of freedom. */
export function squaredNormals(draws: number, seed: number): Rows {
  const rows = zeros(draws, MOST_COORDINATES);
  rows.forEach((row, draw) => {
    const random = new Random(seed, draw);
    for (let at = 0; at < row.length; at++) row[at] = random.normal() ** 2;
  });
  return rows;
}

/** @param draws From `squaredNormals`. The data count as one more. */
export function likelihoodRatioTest(
  { model, columns, white }: Pick<Series, 'model' | 'columns' | 'white'>,
  draws: Rows,
): Tested {
  const splines = columns.splines.map((column) => column.subarray(0, columns.scans));
  const sizes = eigendecomposition(innerProducts(splines), () => 0).values.filter(
    (size) => size > 0,
  );
  const least = model.bendSizes.at(-1);
  const variances = least ? logSpaced(1e-4 / sizes[0], 1e4 / least, VARIANCES_TRIED) : [];
  const statistic = profileLikelihoodRatio(model.bendSizes, sizes, variances);
  const stat = statistic(model.coordinates(white).map((value) => value * value));
  const reached = draws.filter((draw) => statistic(draw) >= stat).length;
  return { stat, p: (1 + reached) / (1 + draws.length) };
}
