import { type AnyRows, locationCount, LocationReader } from '../../../../../domain/any-rows.js';
import { addScaled, dot } from '../../../../../math/vectors.js';
import type { Family } from '../../../../../stats/families.js';
import { Equations, type Layout } from './equations.js';
import { GeneralisedFit } from './generalised-fit.js';
import { splitMissing } from './weighted-fit.js';

/**
 * A generalised linear model, made linear about its fit under the null hypothesis. Flipping the signs
 * of these residuals resamples the scores, where flipping counts or labels would make no sense.
 */
export function linearisedEquations(rows: AnyRows, layout: Layout, family: Family): Equations {
  const { basis, tested } = layout;
  const equations = new Equations(
    { ...layout, side: basis.length, hasSlopes: true },
    locationCount(rows),
  );
  const reader = new LocationReader(rows);
  const [restricted, full] = [basis.slice(0, -tested), basis].map(
    (columns) => new GeneralisedFit(family, columns, rows.length),
  );
  for (let location = 0; location < equations.size; location++) {
    for (const { values, weights } of [restricted, full])
      splitMissing(reader.read(location), values, weights);
    equations.count(location, full.weights);
    const df = equations.observed[location] - basis.length;
    restricted.restart();
    if (df < 1 || !restricted.fisherScoring()) continue;
    full.predictors.set(restricted.predictors);
    if (!full.linearise()) continue;
    const { estimates, information, series } = full.step;
    const explained = basis.reduce(
      (sum, column, row) =>
        sum +
        series
          .slice(1)
          .reduce(
            (inner, slope, at) => inner + estimates[row] * dot(column, slope) * estimates[at],
            0,
          ),
      0,
    );
    const squares = family.hasDispersion ? full.squares - explained : 0;
    if (family.hasDispersion && !(squares > 0)) continue;
    addScaled(restricted.estimates, 1, estimates);
    estimates.set(restricted.estimates);
    equations.store(
      location,
      family.hasDispersion ? df / squares : 1,
      squares,
      estimates,
      information,
      series,
    );
  }
  return equations;
}
