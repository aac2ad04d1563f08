// The likelihood ratio of a contrast at many locations: for the data, and for their sign flips.
import type { Routine } from '../../../../compute/routine.js';
import { zFromF } from '../../../../math/probability/distributions.js';
import { Random } from '../../../../math/probability/random.js';
import { addScaled } from '../../../../math/vectors.js';
import { type MomentModel, TiltedFit } from './tilted-fit.js';

export interface NullResiduals {
  model: MomentModel;
  /** [location][scan]. NaN is missing. */
  residuals: Float32Array;
}

export const FLAGS = { unconverged: 2, saturated: 32 };
export const OBSERVED = ['height', 'ratio', 'effect', 'se', 'misfit', 'flags'] as const;
/** Stands for an infinite ratio, which only the unadjusted form has. */
const LARGEST = 1000;

class Contrast {
  readonly fit: TiltedFit;
  readonly values: Float64Array;
  /** Of the last test. `misfit` is the least ratio of the whole model. */
  ratio = 0;
  misfit = 0;
  converged = true;

  constructor(private readonly input: NullResiduals) {
    this.fit = new TiltedFit(input.model);
    this.values = new Float64Array(input.model.subjects.length);
  }

  read(location: number): boolean {
    const { values } = this;
    values.set(
      this.input.residuals.subarray(location * values.length, (location + 1) * values.length),
    );
    return this.fit.setLocation(values);
  }

  /** The nominal z score. It leaves the fit at the whole model's estimate. */
  height(signs?: ArrayLike<number>): number {
    const { fit } = this;
    const { design, nuisance } = this.input.model;
    fit.setResponse(this.values, signs);
    const restricted = Math.min(LARGEST, fit.minimise(nuisance));
    const settled = fit.converged;
    this.misfit = Math.min(LARGEST, fit.minimise(design.length));
    [this.ratio, this.converged] = [
      Math.max(0, restricted - this.misfit),
      settled && fit.converged,
    ];
    const tested = design.length - nuisance;
    if (tested === 1) return Math.sign(fit.coefficients[nuisance]) * Math.sqrt(this.ratio);
    return Number.isNaN(this.ratio) ? NaN : zFromF(this.ratio / tested, tested, Infinity);
  }
}

/** Gives [location][each of OBSERVED], in the units of the residuals and the orthonormal design. */
export const observedRatios: Routine<NullResiduals, Float64Array> = {
  home: ['methods/groups/empirical-likelihood/model/ratios.js', 'observedRatios'],
  prepare(input) {
    const test = new Contrast(input);
    const columns = input.model.design.length;
    return (start, count) => {
      const { fit } = test;
      const found = new Float64Array(count * OBSERVED.length).fill(NaN);
      for (let at = 0; at < count; at++) {
        const height = test.read(start + at) ? test.height() : NaN;
        if (Number.isNaN(height)) continue;
        fit.place(columns);
        const se = fit.weigh(columns) ? 1 / fit.information[columns * columns - 1] : NaN;
        const isSaturated = test.ratio + test.misfit > Math.min(0.9 * fit.plateau, LARGEST - 1);
        const flags =
          (test.converged ? 0 : FLAGS.unconverged) + (isSaturated ? FLAGS.saturated : 0);
        found.set(
          [height, test.ratio, fit.coefficients[columns - 1], se, test.misfit, flags],
          at * OBSERVED.length,
        );
      }
      return found;
    };
  },
};

/** Gives [location][flip]. */
export const flippedRatios: Routine<NullResiduals & { flips: Int8Array[] }, Float32Array> = {
  home: ['methods/groups/empirical-likelihood/model/ratios.js', 'flippedRatios'],
  prepare(input) {
    const test = new Contrast(input);
    const { flips } = input;
    return (start, count) => {
      const found = new Float32Array(count * flips.length).fill(NaN);
      for (let at = 0; at < count; at++)
        if (test.read(start + at))
          flips.forEach((signs, flip) => (found[at * flips.length + flip] = test.height(signs)));
      return found;
    };
  },
};

/** Each draw is a flip of its own at a random location. With `ofMisfit` it flips the whole model's residuals. */
export const pooledRatios: Routine<
  NullResiduals & { locations: Int32Array; seed: number; ofMisfit: boolean },
  Float64Array
> = {
  home: ['methods/groups/empirical-likelihood/model/ratios.js', 'pooledRatios'],
  prepare(input) {
    const test = new Contrast(input);
    const { model, locations, seed, ofMisfit } = input;
    const { fit, values } = test;
    const { design, subjects } = model;
    const bySubject = new Int8Array(subjects.length);
    const signs = new Int8Array(subjects.length);
    return (start, count) =>
      Float64Array.from({ length: count }, (_, at) => {
        const random = new Random(seed, start + at);
        test.read(locations[random.below(locations.length)]);
        for (let subject = 0; subject < bySubject.length; subject++)
          bySubject[subject] = random.sign();
        for (let scan = 0; scan < signs.length; scan++) signs[scan] = bySubject[subjects[scan]];
        if (!ofMisfit) return test.height(signs);
        fit.setResponse(values);
        fit.startAtLeastSquares(design.length);
        design.forEach((column, index) => addScaled(values, -fit.coefficients[index], column));
        fit.setResponse(values, signs);
        return Math.min(LARGEST, fit.minimise(design.length));
      });
  },
};
