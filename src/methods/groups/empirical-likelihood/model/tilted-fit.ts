// Adjusted exponentially tilted empirical likelihood (ETEL; Shi 2008, chapter 4) of a linear mean, at one location.
import { factorCholesky, solveCholesky, solveLower } from '../../../../math/linear/cholesky.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import { halveStep } from '../../../../math/optimise/line-search.js';
import { updateInverse } from '../../../../math/optimise/minimise.js';
import { addScaled, dot, scale } from '../../../../math/vectors.js';
import { Tilting } from './tilting.js';

export interface MomentModel {
  /** [column][scan], each orthonormal. The design has the nuisance columns first. */
  design: Rows;
  instruments: Rows;
  nuisance: number;
  subjects: readonly number[];
  adjusted: boolean;
}

/** A step may promise at most this fall, which keeps it off the plateau that surrounds the data. */
const LONGEST_STEP = 2;
const TOLERANCE = 1e-6;
const MOST_STEPS = 100;
const STEP_FLOOR = 2 ** -21;
const LEAST_PIVOT = 1e-9;

function factorFully(matrix: Float64Array, size: number): boolean {
  let largest = 0;
  for (let at = 0; at < size; at++) largest = Math.max(largest, matrix[at * (size + 1)]);
  if (!factorCholesky(matrix, size)) return false;
  for (let at = 0; at < size; at++)
    if (matrix[at * (size + 1)] ** 2 < LEAST_PIVOT * largest) return false;
  return true;
}

export class TiltedFit {
  readonly coefficients: Float64Array;
  /** How many subjects have a value, and each scan's place among them. */
  count = 0;
  readonly places: Int32Array;
  converged = true;
  /** After `weigh`: the factor of the estimate's information. */
  readonly information: Float64Array;
  readonly tilting: Tilting;
  private readonly size: number;
  /** A subject's equations are its levels less its slopes times the coefficients. Last comes the adjustment's point. */
  private readonly levels: Float64Array;
  private readonly slopes: Rows;
  private readonly totals: Rows;
  private readonly whitened: Rows;
  private readonly variance: Float64Array;
  private readonly spare: Rows;
  private readonly search: Rows;
  private readonly inverse: Rows;
  private hadGaps = true;

  constructor(private readonly model: MomentModel) {
    const columns = model.design.length;
    const size = model.instruments.length;
    const most = new Set(model.subjects).size + 1;
    [this.size, this.tilting, this.places] = [
      size,
      new Tilting(most, size),
      new Int32Array(model.subjects.length),
    ];
    [this.levels, ...this.slopes] = zeros(columns + 1, most * size);
    [this.totals, this.whitened, this.spare] = [columns, columns, 2].map((rows) =>
      zeros(rows, size),
    );
    [this.coefficients, ...this.search] = zeros(4, columns);
    this.inverse = zeros(columns, columns);
    [this.variance, this.information] = [size, columns].map(
      (side) => new Float64Array(side * side),
    );
  }

  /** Where the ratio levels off, far from the data. */
  get plateau(): number {
    const { count, adjustment } = this;
    const share = (count + 1) / (1 + adjustment);
    return this.model.adjusted
      ? -2 * (count * Math.log((share * adjustment) / count) + Math.log(share))
      : Infinity;
  }

  private get adjustment(): number {
    return Math.max(1, Math.log(this.count) / 2);
  }

  /** Says which scans have a value. Whether there are enough. */
  setLocation(values: ArrayLike<number>): boolean {
    const { subjects, design } = this.model;
    const { places } = this;
    const hasGaps = places.some((_, scan) => Number.isNaN(values[scan]));
    if (hasGaps || this.hadGaps) {
      const numbers = new Map<number, number>();
      subjects.forEach((subject, scan) => {
        if (!Number.isNaN(values[scan]) && !numbers.has(subject))
          numbers.set(subject, numbers.size);
        places[scan] = Number.isNaN(values[scan]) ? -1 : numbers.get(subject)!;
      });
      this.count = numbers.size;
      design.forEach((column, at) =>
        this.gather(column, undefined, this.slopes[at], this.totals[at]),
      );
    }
    this.hadGaps = hasGaps;
    return this.count >= 2 * this.size + 2;
  }

  /** @param signs One a scan. */
  setResponse(values: ArrayLike<number>, signs?: ArrayLike<number>): void {
    this.gather(values, signs, this.levels, this.spare[0]);
  }

  /** False if the first `free` coefficients cannot be estimated. */
  startAtLeastSquares(free: number): boolean {
    this.coefficients.fill(0);
    this.place(0);
    if (!this.weigh(free, false)) return false;
    this.addStep(free);
    return true;
  }

  /** The least ratio over the first `free` coefficients, with the others at 0. NaN if they cannot be estimated. */
  minimise(free: number): number {
    this.converged = true;
    this.tilting.tilt.fill(0);
    // Least squares, and then the generalised method of moments, find the right valley.
    if (!this.startAtLeastSquares(free)) return NaN;
    if (free === this.size) return 0;
    this.place(free);
    if (!this.weigh(free)) return NaN;
    this.addStep(free);
    return this.minimiseBfgs(free);
  }

  /** Puts each subject's equations, at the present coefficients, in the tilting's points. */
  place(free: number): void {
    const { points } = this.tilting;
    points.set(this.levels);
    for (let column = 0; column < free; column++)
      addScaled(points, -this.coefficients[column], this.slopes[column]);
  }

  /** Weighs the equations by the inverse of their variance at the points, or alike. False if that is singular. */
  weigh(free: number, byVariance = true): boolean {
    const {
      size,
      variance,
      whitened,
      information,
      tilting: { points },
    } = this;
    variance.fill(0);
    if (!byVariance) for (let at = 0; at < size; at++) variance[at * (size + 1)] = 1;
    else
      for (let at = 0; at < this.count * size; at += size)
        for (let row = 0; row < size; row++)
          for (let column = 0; column <= row; column++)
            variance[row * size + column] += points[at + row] * points[at + column];
    if (!factorFully(variance, size)) return false;
    for (let row = 0; row < free; row++) {
      whitened[row].set(this.totals[row]);
      solveLower(variance, size, whitened[row]);
      for (let column = 0; column <= row; column++)
        information[row * free + column] = dot(whitened[row], whitened[column]);
    }
    return factorFully(information, free);
  }

  /** After `weigh`: the change in the coefficients that a change in the summed equations brings. It overwrites both. */
  respond(free: number, equations: Float64Array, change: Float64Array): void {
    solveLower(this.variance, this.size, equations);
    for (let column = 0; column < change.length; column++)
      change[column] = column < free ? dot(this.whitened[column], equations) : 0;
    solveCholesky(this.information, free, change);
  }

  private gather(
    values: ArrayLike<number>,
    signs: ArrayLike<number> | undefined,
    target: Float64Array,
    total: Float64Array,
  ): void {
    const { size, places } = this;
    target.fill(0);
    for (let part = 0; part < size; part++) {
      const instrument = this.model.instruments[part];
      let sum = 0;
      for (let scan = 0; scan < places.length; scan++) {
        if (places[scan] < 0) continue;
        const term = instrument[scan] * values[scan] * (signs ? signs[scan] : 1);
        target[places[scan] * size + part] += term;
        sum += term;
      }
      total[part] = sum;
      target[this.count * size + part] = (-this.adjustment * sum) / this.count;
    }
  }

  private addStep(free: number): void {
    const {
      size,
      tilting: { points },
    } = this;
    const [sums] = this.spare;
    const [change] = this.search;
    sums.fill(0);
    for (let at = 0; at < this.count * size; at += size)
      for (let part = 0; part < size; part++) sums[part] += points[at + part];
    this.respond(free, sums, change);
    addScaled(this.coefficients, 1, change);
  }

  private ratio(free: number): number {
    this.place(free);
    return this.tilting.ratio(this.count + Number(this.model.adjusted));
  }

  /** The tilt does not maximise the ratio, so its own change with the coefficients is part of this. */
  private gradient(free: number, target: Float64Array): void {
    const { size, slopes } = this;
    const { points, shares, tilt, centre, factor } = this.tilting;
    const [pull] = this.spare;
    const count = this.count + Number(this.model.adjusted);
    pull.set(centre);
    solveCholesky(factor, size, pull);
    // The points are not needed again, so they take each one's part in the sum.
    for (let point = 0, at = 0; point < count; point++, at += size) {
      let along = 1;
      for (let part = 0; part < size; part++) along += points[at + part] * pull[part];
      const weight = shares[point] * along - 1 / count;
      for (let part = 0; part < size; part++)
        points[at + part] = weight * tilt[part] + shares[point] * pull[part];
    }
    points.fill(0, count * size);
    for (let column = 0; column < target.length; column++)
      target[column] = column < free ? -2 * count * dot(slopes[column], points) : 0;
  }

  /** BFGS, from the curvature that the moments give. */
  private minimiseBfgs(free: number): number {
    const {
      coefficients,
      inverse,
      search: [step, slope, turn],
    } = this;
    let least = this.ratio(free);
    if (free === 0 || least === Infinity) return least;
    inverse.forEach((row, at) =>
      solveCholesky(this.information, free, row.fill(0).fill(at < free ? 0.5 : 0, at, at + 1)),
    );
    let next = least;
    const goHalfwayBack = (): void => {
      scale(step, 0.5);
      addScaled(coefficients, -1, step);
    };
    const falls = (length: number): boolean => {
      if (length === 1) addScaled(coefficients, 1, step);
      else goHalfwayBack();
      next = this.ratio(free);
      return next < least;
    };
    this.gradient(free, slope);
    for (let round = 0; round < MOST_STEPS; round++) {
      for (let at = 0; at < step.length; at++) step[at] = -dot(inverse[at], slope);
      const promise = -dot(step, slope) / 2;
      if (promise < TOLERANCE) return Math.max(0, least - promise);
      scale(step, Math.min(1, Math.sqrt(LONGEST_STEP / promise)));
      if (halveStep(falls, STEP_FLOOR) === 0) {
        goHalfwayBack();
        this.converged = promise < 1e-3;
        return least;
      }
      least = next;
      turn.set(slope);
      this.gradient(free, slope);
      for (let at = 0; at < turn.length; at++) turn[at] = slope[at] - turn[at];
      updateInverse(inverse, step, turn);
    }
    this.converged = false;
    return least;
  }
}
