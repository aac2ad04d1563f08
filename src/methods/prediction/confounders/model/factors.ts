// Hidden factors by eigen-shrinkage projection (Wang 2021), and their number by parallel analysis.
import { sourceOf, using } from '../../../../compute/data-matrix.js';
import { evenSample } from '../../../../domain/any-rows.js';
import type { Row } from '../../../../domain/field.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import { copyRows, innerProducts, type Rows, transpose } from '../../../../math/matrices.js';
import { Random } from '../../../../math/probability/random.js';
import { addScaled, dot, mean, range, scale, sum } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { mapItems } from '../../../../stats/tasks/map.js';

export const PERMUTATIONS = 19;
const MOST_PERMUTED_LOCATIONS = 10_000;
const MOST_CORRECTION = 3;
/** How many eigenvalues show the slope of the noise's. */
const EDGE_LENGTH = 5;

/** Shrinks each row, in place, along orthonormal `covariates`. */
function shrink(rows: Rows, covariates: Rows, shrinkage: number): Rows {
  for (const row of rows)
    for (const column of covariates) addScaled(row, (shrinkage - 1) * dot(row, column), column);
  return rows;
}

/**
 * @param gram Of centred images.
 * @param isCorrected Noise swells each factor's own part, but not its part in the covariates, which
 * is therefore scaled up to match (McKennan and Nicolae 2019).
 * @returns Orthonormal factors; fewer, if the images have no more.
 */
export function projectFactors(
  gram: Rows,
  covariates: Rows,
  count: number,
  shrinkage: number,
  isCorrected: boolean,
): Rows {
  const shrunk = shrink(
    transpose(shrink(copyRows(gram), covariates, shrinkage)),
    covariates,
    shrinkage,
  );
  const { values, vectors } = eigendecomposition(shrunk, (all) =>
    Math.min(count, all.filter((value) => value > 1e-10 * all[0]).length),
  );
  const factors = innerProducts(shrink(vectors, covariates, shrinkage), gram);
  const noise = mean(values.subarray(factors.length, gram.length - covariates.length));
  if (isCorrected)
    factors.forEach((factor, at) =>
      shrink([factor], covariates, Math.min(MOST_CORRECTION, values[at] / (values[at] - noise))),
    );
  const span = OrthonormalBasis.of(factors);
  return span.vectors.slice(0, span.rank);
}

export interface Scree {
  /** Each component's share of the residual variance, and the greatest that it had in any permutation. */
  shares: Float64Array;
  bars: Float64Array;
}

/** Buja and Eyuboglu (1992), on the residuals. */
export async function parallelAnalysis(
  rows: readonly Row[],
  covariates: Rows,
  context: ModelContext,
): Promise<Scree> {
  const columns = shrink(evenSample(rows, MOST_PERMUTED_LOCATIONS), covariates, 0);
  const n = rows.length;
  const spare = rows.length - covariates.length;
  const device = await context.device(PERMUTATIONS * n * n * columns.length);
  const sharesOf = async (matrixColumns: Rows): Promise<Float64Array> => {
    const gram = await using(device.dataMatrix(sourceOf(transpose(matrixColumns))), (matrix) =>
      matrix.gram(),
    );
    const values = eigendecomposition(gram, () => 0).values.slice(0, spare);
    scale(values, 1 / sum(values));
    return values;
  };
  const nullShares = await mapItems(
    context,
    { key: 'Counting factors', count: PERMUTATIONS },
    (turn) => {
      const random = new Random(context.seed, turn);
      const permuted = copyRows(columns);
      for (const column of permuted)
        for (let at = n - 1; at > 0; at--) {
          const other = random.below(at + 1);
          const held = column[at];
          column[at] = column[other];
          column[other] = held;
        }
      return sharesOf(shrink(permuted, covariates, 0));
    },
  );
  const shares = await sharesOf(columns);
  const bars = shares.map((_, at) => Math.max(0, ...nullShares.map((drawn) => drawn[at])));
  return { shares, bars };
}

export function countFactors({ shares, bars }: Scree): number {
  return [...shares, 0].findIndex((share, at) => !(share > bars[at]));
}

/** The last gap, up to `most`, that is wider than noise leaves, even noise that is correlated (Onatski 2010). */
export function countByGaps({ shares }: Scree, most: number): number {
  let count = most;
  for (let round = 0, last = -1; round < 10 && count !== last; round++) {
    last = count;
    const edge = shares.slice(count, count + EDGE_LENGTH);
    const places = edge.map((_, at) => (last + at) ** (2 / 3));
    const centred = places.map((place) => place - mean(places));
    const least = (-2 * dot(centred, edge)) / dot(centred, centred);
    count = range(most).findLastIndex((at) => shares[at] - shares[at + 1] >= least) + 1;
  }
  return count;
}

/** How many independent locations would spread the residuals' eigenvalues as much. */
export function independentLocations(gram: Rows, columns: Rows): number {
  const { vectors, rank } = OrthonormalBasis.of(columns);
  const left = shrink(
    transpose(shrink(copyRows(gram), vectors.slice(0, rank), 0)),
    vectors.slice(0, rank),
    0,
  );
  const trace = sum(left.map((row, at) => row[at]));
  const squares = sum(left.map((row) => dot(row, row)));
  const spare = gram.length - rank;
  return spare / Math.max(0, (spare * squares) / trace ** 2 - 1);
}
