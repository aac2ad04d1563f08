// Least squares at every location, with a design that all share.
import type { DataMatrix } from '../../../../compute/data-matrix.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import type { Rows } from '../../../../math/matrices.js';
import { logUpperF } from '../../../../math/probability/distributions.js';
import { addScaled } from '../../../../math/vectors.js';
import { adjustForFdr } from '../../../../stats/corrections/fdr.js';
import type { Contrast } from '../../../../stats/design/contrasts.js';
import type { TractDesign } from '../../../../stats/functional/tract-design.js';

function sumSquares(rows: readonly ArrayLike<number>[]): Float64Array {
  const total = new Float64Array(rows[0].length);
  for (const row of rows) for (let at = 0; at < total.length; at++) total[at] += row[at] * row[at];
  return total;
}

export async function residualVariances(
  rows: readonly ArrayLike<number>[],
  images: DataMatrix,
  basis: Rows,
): Promise<Float64Array> {
  const squares = sumSquares(rows);
  addScaled(squares, -1, sumSquares(await images.combine(basis)));
  return squares.map((value) => Math.max(0, value) / (rows.length - basis.length));
}

/** Two-sided. `stat` is t for one row of weights, and F for several. */
export async function testContrast(
  { weights }: Contrast,
  design: TractDesign,
  images: DataMatrix,
  variances: Float64Array,
): Promise<Record<string, Float64Array>> {
  const padded = weights.map((row) => design.basis.map((_, column) => row[column] ?? 0));
  const onScans = design.rowsFor(padded)!.map((row) => design.scanWeights(row));
  const [effect, ...parts] = await images.combine([
    design.scanWeights(design.weightsFor(padded[0])!),
    ...OrthonormalBasis.of(onScans).vectors,
  ]);
  const ratios = sumSquares(parts).map((value, at) =>
    variances[at] > 0 ? value / parts.length / variances[at] : NaN,
  );
  const logP = ratios.map((ratio) =>
    Number.isNaN(ratio)
      ? NaN
      : logUpperF(ratio, parts.length, design.rows.length - design.basis.length),
  );
  return {
    ...(weights.length > 1
      ? { stat: ratios }
      : { effect, stat: ratios.map((ratio, at) => Math.sign(effect[at]) * Math.sqrt(ratio)) }),
    p: logP.map((value) => Math.exp(value || 0)),
    p_fdr: adjustForFdr(logP, 'bh').map(Math.exp),
  };
}
