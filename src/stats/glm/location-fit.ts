import { LocationReader } from '../../domain/any-rows.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { addScaled, dot } from '../../math/vectors.js';
import type { Partition, Regressor } from '../design/partition.js';
import type { GlmData } from './study.js';
import { UnequalVarianceTest } from './unequal-variances.js';

/** Residuals below this share of the data's squared length are rounding. It keeps t finite. */
const ROUNDING = 1e-28;

/** Float64 least squares for one contrast, one location after another, without allocating. */
export class LocationFit {
  /** How many observations have a value, in the data and in every image covariate. */
  observed = 0;
  /** How many of those are not 0. */
  overlap = 0;
  /** For a t contrast. */
  effect = NaN;
  standardError = NaN;
  f = NaN;
  df = NaN;

  private readonly data: LocationReader;
  private readonly images: Map<string, LocationReader>;
  private readonly unequalVariances?: UnequalVarianceTest;
  private readonly basis = new OrthonormalBasis();
  private readonly present: Uint8Array;
  private readonly residuals: Float64Array;
  private readonly regressor: Float64Array;
  private readonly effects: Float64Array;
  private nuisanceRank = 0;
  /** The length of the tested regressor outside the nuisance; 0 if it cannot be estimated. */
  private testedLength = 0;
  private rssFloor = 0;

  constructor(
    private readonly partition: Partition,
    { field: { rows }, imageCovariates }: GlmData,
    varianceGroups?: number[],
    /** Multiply the data's rows. The partition's must have been multiplied already. */
    private readonly weights?: Float64Array,
  ) {
    this.data = new LocationReader(rows);
    this.images = new Map(
      [...imageCovariates].map(([name, rows]) => [name, new LocationReader(rows)]),
    );
    this.unequalVariances =
      varianceGroups && new UnequalVarianceTest(varianceGroups, partition.tested.length);
    // Neither 0 nor 1, so that the first location builds a basis.
    this.present = new Uint8Array(rows.length).fill(2);
    this.residuals = new Float64Array(rows.length);
    this.regressor = new Float64Array(rows.length);
    this.effects = new Float64Array(partition.tested.length);
  }

  /** Fits the whole model. False if the contrast cannot be tested here. */
  fit(location: number): boolean {
    const { basis, residuals, effects, unequalVariances } = this;
    const nullRss = this.fitNuisance(location);
    this.df = this.observed - basis.rank;
    if (this.testedLength === 0 || this.df < 1 || nullRss <= this.rssFloor) return false;
    for (let index = 0; index < effects.length; index++) {
      const direction = basis.vectors[this.nuisanceRank + index];
      effects[index] = dot(residuals, direction);
      addScaled(residuals, -effects[index], direction);
    }
    this.effect = effects[0] / this.testedLength;

    if (!unequalVariances) {
      const variance = Math.max(dot(residuals, residuals), this.rssFloor) / this.df;
      this.f = dot(effects, effects) / effects.length / variance;
      this.standardError = Math.sqrt(variance) / this.testedLength;
      return true;
    }
    if (!unequalVariances.test(effects, residuals, this.rssFloor)) return false;
    this.f = unequalVariances.f;
    this.df = unequalVariances.df;
    this.standardError = unequalVariances.standardError / this.testedLength;
    return true;
  }

  /** The residuals under the null hypothesis, scaled to length 1, with NaN where missing. */
  nullResiduals(location: number): Float64Array {
    const { residuals, present } = this;
    const factor = 1 / Math.sqrt(this.fitNuisance(location));
    for (let row = 0; row < residuals.length; row++)
      residuals[row] = present[row] ? residuals[row] * factor : NaN;
    return residuals;
  }

  private fitNuisance(location: number): number {
    const { residuals, present, images, weights } = this;
    residuals.set(this.data.read(location));
    // Multiplying by zero spreads just the NaN.
    for (const image of images.values()) addScaled(residuals, 0, image.read(location));
    let changed = images.size > 0;
    this.observed = 0;
    this.overlap = 0;
    for (let row = 0; row < residuals.length; row++) {
      const isPresent = Number.isNaN(residuals[row]) ? 0 : 1;
      if (isPresent === 0) residuals[row] = 0;
      if (isPresent !== present[row]) changed = true;
      present[row] = isPresent;
      this.observed += isPresent;
      if (residuals[row] !== 0) this.overlap++;
      if (weights) residuals[row] *= weights[row];
    }
    if (changed) this.buildBasis(location);
    this.rssFloor = ROUNDING * dot(residuals, residuals);
    this.basis.removeFrom(residuals, this.nuisanceRank);
    return dot(residuals, residuals);
  }

  private buildBasis(location: number): void {
    const { basis, regressor, present } = this;
    const add = ({ fixed, multipliers }: Regressor): number => {
      regressor.set(fixed);
      for (const [name, weights] of multipliers) {
        const image = this.images.get(name)!.read(location);
        for (let row = 0; row < regressor.length; row++)
          regressor[row] += weights[row] * image[row];
      }
      for (let row = 0; row < regressor.length; row++) if (!present[row]) regressor[row] = 0;
      return basis.add(regressor);
    };
    basis.clear();
    this.partition.nuisance.forEach(add);
    this.nuisanceRank = basis.rank;
    this.testedLength = Math.min(...this.partition.tested.map(add));
    if (this.testedLength > 0 && this.unequalVariances?.setDesign(basis, present) === false)
      this.testedLength = 0;
  }
}
