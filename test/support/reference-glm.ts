// The linear model and its enhancers, written from their definitions with no thought for speed.
import { inverse, Matrix } from 'ml-matrix';
import { range } from '../../src/math/vectors.js';

const rowsWith = (values) => range(values.length).filter((row) => !Number.isNaN(values[row]));

/** Residuals of `values` on the rows of `design`, NaN where missing. */
export function residualsOf(design, values) {
  if (design[0].length === 0) return [...values];
  const rows = rowsWith(values);
  const x = new Matrix(rows.map((row) => design[row]));
  const y = Matrix.columnVector(rows.map((row) => values[row]));
  const beta = inverse(x.transpose().mmul(x)).mmul(x.transpose()).mmul(y).to1DArray();
  return design.map(
    (row, at) => values[at] - row.reduce((sum, value, column) => sum + value * beta[column], 0),
  );
}

/** Tests the last `tested` columns: t for one, else F. With `groups`, by Johansen's formulas. */
export function referenceTest(design, values, tested, groups?) {
  const rows = rowsWith(values);
  const x = new Matrix(rows.map((row) => design[row]));
  const y = Matrix.columnVector(rows.map((row) => values[row]));
  const solver = inverse(x.transpose().mmul(x)).mmul(x.transpose());
  const maker = Matrix.eye(rows.length).sub(x.mmul(solver));
  const residuals = maker.mmul(y).to1DArray();
  const weights = solver.subMatrix(x.columns - tested, x.columns - 1, 0, rows.length - 1);
  const effects = weights.mmul(y);
  const labels = rows.map((row) => groups?.[row] ?? 0);
  const parts = [...new Set(labels)].map((label) => {
    const own = range(rows.length).filter((row) => labels[row] === label);
    const df = own.reduce((sum, row) => sum + maker.get(row, row), 0);
    const variance = own.reduce((sum, row) => sum + residuals[row] ** 2, 0) / df;
    const block = weights.subMatrixColumn(own);
    return { df, covariance: block.mmul(block.transpose()).mul(variance) };
  });
  const precision = inverse(
    parts.reduce((sum, { covariance }) => sum.add(covariance), Matrix.zeros(tested, tested)),
  );
  const wald = effects.transpose().mmul(precision).mmul(effects).get(0, 0);
  const spread = parts.reduce((sum, { df, covariance }) => {
    const share = precision.mmul(covariance);
    return sum + (share.mmul(share).trace() + share.trace() ** 2) / (2 * df);
  }, 0);
  const f = wald / (groups ? tested + 2 * spread - (6 * spread) / (tested + 2) : tested);
  const df = groups ? (tested * (tested + 2)) / (3 * spread) : parts[0].df;
  return { stat: tested === 1 ? Math.sign(effects.get(0, 0)) * Math.sqrt(f) : f, df };
}

/** The clusters above `level`, by flooding. */
export function floodClusters(heights, { size, degree, indices }, level) {
  const left = new Set(range(size).filter((location) => heights[location] > level));
  const clusters = [];
  for (const seed of left) {
    left.delete(seed);
    const members = [seed];
    for (const member of members) {
      for (const next of indices.subarray(member * degree, (member + 1) * degree))
        if (left.delete(next)) members.push(next);
    }
    clusters.push(members);
  }
  return clusters;
}

/** Exact TFCE: between two neighbouring heights of the map, the clusters do not change. */
export function referenceTfce(heights, neighbours, heightPower, extentPower) {
  const levels = [0, ...new Set([...heights].filter((height) => height > 0))].sort((a, b) => a - b);
  const scores = new Float64Array(heights.length);
  for (let step = 1; step < levels.length; step++) {
    const slab =
      (levels[step] ** (heightPower + 1) - levels[step - 1] ** (heightPower + 1)) /
      (heightPower + 1);
    for (const members of floodClusters(heights, neighbours, levels[step - 1])) {
      for (const member of members) scores[member] += members.length ** extentPower * slab;
    }
  }
  return scores;
}
