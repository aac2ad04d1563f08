// Fills the gaps of partly observed matrices with their expectations, taking every line as a sparse
// curve (Yao, Müller and Wang 2005). The outcome has no part in it.
import type { Row } from '../../../../../domain/field.js';
import { zeros } from '../../../../../math/matrices.js';
import { range } from '../../../../../math/vectors.js';
import {
  type Curve,
  Interpolation,
  knotsFor,
  observedPart,
} from '../../../../../stats/functional/curves.js';
import {
  estimateCovariance,
  ScanCovariance,
} from '../../../../../stats/functional/scan-covariance.js';
import { Smoother } from '../../../../../stats/functional/smoother.js';
import type { Sheet } from './sheet.js';

/** Plain data, as it is saved with the model. */
export interface Completion {
  sheet: Sheet;
  /** [line][point]. */
  means: number[][];
  variances: number[];
  functions: number[][];
  noise: number;
}

const MOST_KNOTS = 40;
/** As shares of a line. */
const MEAN_BANDWIDTH = 0.05;
const SURFACE_BANDWIDTHS = [0.04, 0.08, 0.16];

function gridOf({ points }: Sheet): Interpolation {
  const positions = Float64Array.from(range(points));
  return new Interpolation(knotsFor(positions, MOST_KNOTS), positions);
}

function deviationsOf(
  row: Row,
  { lines, points, lineOf, pointOf }: Sheet,
  means: readonly number[][],
): Curve[] {
  const matrix = zeros(lines, points).map((line) => line.fill(NaN));
  row.forEach(
    (value, at) => (matrix[lineOf[at]][pointOf[at]] = value - means[lineOf[at]][pointOf[at]]),
  );
  return matrix.map(observedPart);
}

export function fitCompletion(rows: readonly Row[], sheet: Sheet): Completion {
  const { lines, points, lineOf, pointOf } = sheet;
  const grid = gridOf(sheet);
  const [sums, counts] = range(2).map(() => zeros(lines, points));
  for (const row of rows)
    row.forEach((value, at) => {
      sums[lineOf[at]][pointOf[at]] += value || 0;
      counts[lineOf[at]][pointOf[at]] += Number(!Number.isNaN(value));
    });
  const means = sums.map((lineSums, line) => [
    ...new Smoother(grid.positions, MEAN_BANDWIDTH * points, { weights: counts[line] })
      .apply(lineSums.map((total, at) => total / counts[line][at] || 0))
      .map((value) => value || 0),
  ]);
  const curves = rows.flatMap((row) => deviationsOf(row, sheet, means));
  const { components, noise } = estimateCovariance(
    curves,
    grid,
    SURFACE_BANDWIDTHS.map((share) => share * points),
    [],
  );
  return {
    sheet,
    means,
    noise,
    variances: [...components.variances],
    functions: components.functions.map((eigenfunction) => [...eigenfunction]),
  };
}

/** In place. */
export function complete(
  row: Row,
  { sheet, means, variances, functions, noise }: Completion,
): void {
  if (!row.includes(NaN)) return;
  const grid = gridOf(sheet);
  const curves = deviationsOf(row, sheet, means);
  const covariance = new ScanCovariance(
    curves,
    grid,
    {
      variances: Float64Array.from(variances),
      functions: functions.map((eigenfunction) => Float64Array.from(eigenfunction)),
    },
    noise,
  );
  const expected = curves.map((curve, line) => grid.apply(covariance.reconstruct(line, curve)));
  sheet.lineOf.forEach((line, at) => {
    if (Number.isNaN(row[at]))
      row[at] = means[line][sheet.pointOf[at]] + expected[line][sheet.pointOf[at]];
  });
}
