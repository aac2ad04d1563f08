// The equations under the null hypothesis, from which the wild bootstrap starts.
import { LEAST_SQUARES_SHARE, type NullFit } from '../../../../../compute/adaptive-model.js';
import { factorCholesky, solveLower, solveUpper } from '../../../../../math/linear/cholesky.js';
import {
  addScaled,
  dot,
  mean,
  pickFrom,
  positionsByLabel,
  range,
} from '../../../../../math/vectors.js';
import type { Equations, Layout } from '../estimating-equations/equations.js';

const GREATEST_LEVERAGE = 0.75;

/** 1 / √(1 - leverage) under the null model. A subject's rows share the sum of their leverages. */
export function enlargementsOf({ basis, subjects, tested, responses }: Layout): Float64Array {
  const nuisance = basis.slice(0, -tested / responses);
  const leverages = positionsByLabel(subjects).map((rows) =>
    rows.reduce(
      (sum, row) => sum + nuisance.reduce((total, column) => total + column[row] ** 2, 0),
      0,
    ),
  );
  return Float64Array.from(
    subjects,
    (subject) => 1 / Math.sqrt(1 - Math.min(leverages[subject], GREATEST_LEVERAGE)),
  );
}

export function nullFitsOf(
  equations: Equations,
  locations: Int32Array,
): (location: number) => NullFit {
  const { parameters, rows, seriesLength } = equations;
  const { basis, responses, side, tested, hasSlopes } = equations.shape;
  // Only differences in the nuisance matter, and float32 holds them better about their mean.
  const centres = range(parameters).map((at) =>
    at < parameters - tested
      ? mean(
          pickFrom(
            equations.estimates,
            locations.map((location) => location * parameters + at),
          ),
        )
      : 0,
  );
  const series = range(seriesLength / rows).map(() => new Float64Array(rows));
  const [estimates, effect, moments] = range(3).map(() => new Float64Array(parameters));
  const factor = new Float64Array(side * side);
  const blocks = range(parameters / side).map((block) =>
    effect.subarray(block * side, (block + 1) * side),
  );
  return (location) => {
    const information = equations.information.subarray(
      location * side * side,
      (location + 1) * side * side,
    );
    factor.set(information);
    factorCholesky(factor, side);
    equations.addInformed(effect.fill(0), 1, location, equations.estimates, location * parameters);
    for (const block of blocks) solveLower(factor, side, block);
    const explained = dot(effect.fill(0, 0, parameters - tested), effect);
    for (const block of blocks) solveUpper(factor, side, block);

    equations.addInformed(moments.fill(0), 1, location, effect);
    const start = equations.series.startOf(location);
    series.forEach((values, index) =>
      values.set(
        equations.series.values.subarray(start + index * rows, start + (index + 1) * rows),
      ),
    );
    for (let at = 0; at < parameters; at++) {
      estimates[at] = equations.estimates[location * parameters + at] - effect[at] - centres[at];
      if (hasSlopes) addScaled(series[0], effect[at], series[at + 1]);
      else addScaled(series[at % responses], moments[at], basis[Math.floor(at / responses)]);
    }
    const squares = equations.squares[location];
    const nullSquares = squares > 0 ? squares + explained : 0;
    const fullSquares = Math.max(squares, LEAST_SQUARES_SHARE * nullSquares);
    return {
      precision: equations.precision[location] * (squares > 0 ? squares / fullSquares : 1),
      nullSquares,
      fullSquares,
      estimates,
      information,
      series,
    };
  };
}
