// Generalised estimating equations with the identity link (Liang and Zeger 1986), at every location.
import { type AnyRows, locationCount, LocationReader } from '../../../../../domain/any-rows.js';
import { factorCholesky, solveCholesky } from '../../../../../math/linear/cholesky.js';
import { dot, positionsByLabel, scale } from '../../../../../math/vectors.js';
import { eachLocation } from '../../../../../stats/tasks/each-location.js';
import type { TaskContext } from '../../../../../stats/tasks/run-task.js';
import { Equations, type Layout } from './equations.js';
import { ROUNDING, unitOf } from './linear.js';
import { addFitted, splitMissing, WeightedFit } from './weighted-fit.js';
import type { Pair, WorkingCorrelation } from './working-correlation.js';

export const GEE_FLAGS = { unconverged: 2, shrunk: 16 } as const;
const MOST_ITERATIONS = 100;
const TOLERANCE = 1e-8;

export interface GeeFit {
  equations: Equations;
  /** The dispersion, the flags, and each parameter of the working correlation. */
  maps: Map<string, Float64Array>;
}

class LocationGee {
  readonly fit: WeightedFit;
  readonly values: Float64Array;
  readonly present: Float64Array;
  readonly residuals: Float64Array;
  readonly parameters: Float64Array;
  flags = 0;
  /** The fit from whose residuals the correlation is estimated. */
  private readonly pilot: WeightedFit;
  private readonly clusters: {
    start: number;
    factor: Float64Array;
    vector: Float64Array;
    pairs: Pair[];
  }[];
  private readonly means: Float64Array;
  private readonly counts: Float64Array;
  private readonly correlations: Float64Array;

  constructor(
    { basis, subjects, tested }: Layout,
    private readonly working: WorkingCorrelation,
    underNull: boolean,
  ) {
    this.fit = new WeightedFit(basis, subjects.length);
    this.pilot = underNull ? new WeightedFit(basis.slice(0, -tested), subjects.length) : this.fit;
    [this.values, this.present, this.residuals] = [0, 1, 2].map(
      () => new Float64Array(subjects.length),
    );
    [this.means, this.counts, this.correlations] = [0, 1, 2].map(
      () => new Float64Array(working.classes),
    );
    this.parameters = new Float64Array(working.names.length);
    const clusters = positionsByLabel(subjects).map(({ 0: start, length }) => ({
      start,
      factor: new Float64Array(length ** 2),
      vector: new Float64Array(length),
      pairs: [] as Pair[],
    }));
    for (const pair of working.pairs) clusters[subjects[pair.first]].pairs.push(pair);
    this.clusters = clusters.filter(({ pairs }) => pairs.length > 0);
  }

  /** Gives the dispersion, or 0 if there is no fit. */
  run(observed: number): number {
    const dispersion = this.iterate(observed);
    if (dispersion === 0 || this.pilot === this.fit) return dispersion;
    return this.refit(this.fit, true)
      ? Math.max(0, dot(this.residuals, this.fit.series[0]) / observed)
      : 0;
  }

  private refit(fit: WeightedFit, isCorrelated: boolean): boolean {
    const { values, present, residuals } = this;
    this.weigh(fit, isCorrelated);
    if (!fit.solve()) return false;
    residuals.set(values);
    addFitted(residuals, fit.basis, fit.estimates, -1);
    for (let row = 0; row < residuals.length; row++) residuals[row] *= present[row];
    return true;
  }

  private iterate(observed: number): number {
    const { values, present, residuals, parameters, means, counts } = this;
    this.correlations.fill(0);
    parameters.fill(0);
    this.flags = 0;
    for (let iteration = 0, change = this.clusters.length; ; iteration++) {
      if (!this.refit(this.pilot, iteration > 0)) return 0;
      const dispersion = dot(residuals, residuals) / observed;
      if (!(dispersion * observed > ROUNDING * dot(values, values))) return 0;
      if (iteration === MOST_ITERATIONS) this.flags |= GEE_FLAGS.unconverged;
      if (change < TOLERANCE || iteration === MOST_ITERATIONS) return dispersion;

      means.fill(0);
      counts.fill(0);
      for (const pair of this.working.pairs) {
        means[pair.class] += residuals[pair.first] * residuals[pair.second];
        counts[pair.class] += present[pair.first] * present[pair.second];
      }
      for (let at = 0; at < means.length; at++) means[at] /= dispersion * counts[at] || 1;
      const before = parameters.slice();
      this.working.update(means, counts, parameters, this.correlations);
      change = before.reduce(
        (most, value, at) => Math.max(most, Math.abs(value - parameters[at])),
        0,
      );
    }
  }

  /** Multiplies the response and the columns by the inverse working correlation. */
  private weigh({ series, basis }: WeightedFit, isCorrelated: boolean): void {
    const { present } = this;
    series[0].set(this.values);
    basis.forEach((column, index) => {
      for (let row = 0; row < column.length; row++)
        series[index + 1][row] = column[row] * present[row];
    });
    if (!isCorrelated) return;
    this.flags = 0;
    // Moment estimates need not make a correlation matrix. Shrinking them keeps the fit consistent.
    for (let share = 1; !this.factorAll(share); share *= 0.9) this.flags = GEE_FLAGS.shrunk;
    for (const { start, factor, vector } of this.clusters) {
      for (const stored of series) {
        for (let at = 0; at < vector.length; at++) vector[at] = stored[start + at];
        solveCholesky(factor, vector.length, vector);
        for (let at = 0; at < vector.length; at++) stored[start + at] = vector[at];
      }
    }
  }

  private factorAll(share: number): boolean {
    const { present, correlations } = this;
    for (const {
      start,
      factor,
      vector: { length },
      pairs,
    } of this.clusters) {
      for (let at = 0; at < factor.length; at++) factor[at] = Number(at % (length + 1) === 0);
      for (const pair of pairs)
        factor[(pair.second - start) * length + pair.first - start] =
          share * correlations[pair.class] * present[pair.first] * present[pair.second];
      if (!factorCholesky(factor, length)) return false;
      for (let at = 0; at < length; at++) if (factor[at * (length + 1)] < 0.1) return false;
    }
    return true;
  }
}

/** With no pairs this is least squares on the rows that each location has. */
export async function fitGee(
  rows: AnyRows,
  layout: Layout,
  working: WorkingCorrelation,
  underNull: boolean,
  context: TaskContext,
): Promise<GeeFit> {
  const equations = new Equations(
    { ...layout, side: layout.basis.length, hasSlopes: true },
    locationCount(rows),
  );
  const [unit] = (equations.units = [unitOf(rows)]);
  const [dispersions, flags, ...parameters] = ['dispersion', 'flags', ...working.names].map(
    () => new Float64Array(equations.size),
  );
  const reader = new LocationReader(rows);
  const locationFit = new LocationGee(layout, working, underNull);
  const { fit, values, present, residuals } = locationFit;
  const key = working.pairs.length > 0 ? 'Fitting correlations' : 'Least squares';
  await eachLocation(context, { key, count: equations.size }, (location) => {
    splitMissing(reader.read(location), values, present);
    scale(values, 1 / unit);
    equations.count(location, present);
    const observed = equations.observed[location];
    const dispersion = observed > layout.basis.length ? locationFit.run(observed) : 0;
    if (dispersion === 0) return;
    equations.store(
      location,
      1 / dispersion,
      dot(residuals, fit.series[0]),
      fit.estimates,
      fit.information,
      fit.series,
    );
    dispersions[location] = dispersion * unit * unit;
    flags[location] = locationFit.flags;
    parameters.forEach((map, at) => (map[location] = locationFit.parameters[at]));
  });
  return {
    equations,
    maps: new Map([
      ['dispersion', dispersions],
      ['flags', flags],
      ...working.names.map((name, at) => [name, parameters[at]] as const),
    ]),
  };
}
