// Least squares on a design that every location shares, for one response or several.
import {
  type AnyRows,
  evenSample,
  locationCount,
  LocationReader,
} from '../../../../../domain/any-rows.js';
import { factorCholesky, solveCholesky } from '../../../../../math/linear/cholesky.js';
import { addScaled, dot, mean, range } from '../../../../../math/vectors.js';
import { Equations, type Layout } from './equations.js';

/** Residuals below this share of the data's squared length are rounding. */
export const ROUNDING = 1e-24;

/** The typical spread of a location's values, from a sample of the locations. */
export function unitOf(rows: AnyRows): number {
  const spreads = evenSample(rows, 200).map((column) => {
    const values = column.filter(Number.isFinite);
    const centre = mean(values);
    return Math.sqrt(mean(values.map((value) => (value - centre) ** 2))) || 0;
  });
  return mean(spreads) || 1;
}

/** Several responses are weighted by the inverse of their residual covariance. A location with a gap has no fit. */
export function linearEquations(
  measures: readonly AnyRows[],
  layout: Layout,
  underNull: boolean,
): Equations {
  const { basis, responses } = layout;
  const equations = new Equations(
    { ...layout, side: responses, hasSlopes: false },
    locationCount(measures[0]),
  );
  const { rows, size } = equations;
  const units = (equations.units = measures.map(unitOf));
  const readers = measures.map((rows) => new LocationReader(rows));
  const [residuals, weighted] = range(2).map(() => measures.map(() => new Float64Array(rows)));
  const present = new Float64Array(rows);
  const estimates = new Float64Array(equations.parameters);
  const [factor, information, column] = [responses ** 2, responses ** 2, responses].map(
    (length) => new Float64Array(length),
  );
  for (let location = 0; location < size; location++) {
    present.fill(1);
    let isSound = true;
    residuals.forEach((responseResiduals, response) => {
      const values = readers[response].read(location);
      for (let row = 0; row < rows; row++)
        if (Number.isNaN((responseResiduals[row] = values[row] / units[response])))
          present[row] = 0;
      const total = dot(responseResiduals, responseResiduals);
      basis.forEach((vector, index) =>
        addScaled(
          responseResiduals,
          -(estimates[index * responses + response] = dot(responseResiduals, vector)),
          vector,
        ),
      );
      for (let other = 0; other <= response; other++) {
        let product = dot(responseResiduals, residuals[other]);
        for (
          let at = estimates.length - layout.tested;
          underNull && at < estimates.length;
          at += responses
        )
          product += estimates[at + response] * estimates[at + other];
        factor[response * responses + other] = product;
      }
      isSound &&= dot(responseResiduals, responseResiduals) > ROUNDING * total;
    });
    equations.count(location, present);
    const meanSquares = mean(
      range(responses).map((response) => factor[response * (responses + 1)]),
    );
    if (
      !isSound ||
      !factorCholesky(factor, responses) ||
      range(responses).some((at) => factor[at * (responses + 1)] ** 2 < 1e-10 * meanSquares)
    )
      continue;
    weighted.forEach((responseResiduals, response) => {
      column.fill(0)[response] = meanSquares;
      solveCholesky(factor, responses, column);
      information.set(column, response * responses);
      responseResiduals.fill(0);
      residuals.forEach((other, at) => addScaled(responseResiduals, column[at], other));
    });
    const squares = weighted.reduce(
      (sum, responseResiduals, response) => sum + dot(responseResiduals, residuals[response]),
      0,
    );
    equations.store(
      location,
      (responses * (rows - basis.length)) / squares,
      squares,
      estimates,
      information,
      weighted,
    );
  }
  return equations;
}
