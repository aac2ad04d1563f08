// Differences between neighbours in a box around the mask. Those that leave the mask cost nothing,
// so the problem is the mask's own, and yet its Laplacian is a box's, which is solved exactly.
import type { Laplacian } from '../../../../../compute/data-matrix.js';
import type { LatticeAxis } from '../../../../../domain/domain.js';
import { range } from '../../../../../math/vectors.js';

const NONE = 0;
const FREE = 1;
const PENALISED = 2;

/** The shift makes the Laplacian invertible. As a pull towards the last iterate, it changes no solution. */
const SHIFT_SHARE = 0.1;

export function boxShape(axes: readonly LatticeAxis[]): number[] {
  const lengths = axes.map(({ length }) => length);
  if (lengths.length === 1) return [1, 1, lengths[0]];
  return [8 * Math.ceil(lengths[0] / 8), lengths.length > 2 ? lengths[1] : 1, lengths.at(-1)!];
}

/** [axis][cell], for the difference from a cell to the next. */
export interface EdgeState {
  shrunk: Float64Array[];
  multipliers: Float64Array[];
}

export class Differences implements Laplacian {
  readonly shape: number[];
  readonly scales = [1, 1, 1];
  readonly shift: number;
  readonly size: number;
  /** Each location's cell of the box. */
  readonly cells: Int32Array;
  private readonly axes: { stride: number; scale: number; kinds: Uint8Array }[];
  private readonly lengths: Float64Array;

  constructor(
    lattice: readonly LatticeAxis[],
    private readonly isIsotropic: boolean,
  ) {
    const shape = (this.shape = boxShape(lattice));
    const slots = [[2], [0, 2], [0, 1, 2]][lattice.length - 1];
    const strides = [1, shape[0], shape[0] * shape[1]];
    this.size = strides[2] * shape[2];
    this.cells = lattice[0].places.map((_, at) =>
      lattice.reduce((cell, { places }, axis) => cell + places[at] * strides[slots[axis]], 0),
    );
    const inside = new Uint8Array(this.size);
    for (const cell of this.cells) inside[cell] = 1;
    const finest = Math.min(...lattice.map(({ spacing }) => spacing));
    this.axes = slots.map((slot, axis) => ({
      stride: strides[slot],
      scale: (this.scales[slot] = finest / lattice[axis].spacing),
      kinds: inside.map((isIn, cell) => {
        if (Math.floor(cell / strides[slot]) % shape[slot] === shape[slot] - 1) return NONE;
        return isIn && inside[cell + strides[slot]] ? PENALISED : FREE;
      }),
    }));
    this.shift =
      SHIFT_SHARE *
      Math.min(...slots.map((slot) => ((Math.PI * this.scales[slot]) / shape[slot]) ** 2));
    this.lengths = new Float64Array(isIsotropic ? this.size : 0);
  }

  newState(): EdgeState {
    const [shrunk, multipliers] = range(2).map(() =>
      this.axes.map(() => new Float64Array(this.size)),
    );
    return { shrunk, multipliers };
  }

  largestStep(map: Float64Array): number {
    let largest = 0;
    for (const { stride, scale, kinds } of this.axes)
      for (let cell = 0; cell < this.size; cell++)
        if (kinds[cell] === PENALISED)
          largest = Math.max(largest, scale * Math.abs(map[cell + stride] - map[cell]));
    return largest;
  }

  /** target += factor × the transposed differences of `edges`. */
  addDivergence(target: Float64Array, factor: number, edges: readonly Float64Array[]): void {
    this.axes.forEach(({ stride, scale }, axis) => {
      const axisEdges = edges[axis];
      const weight = factor * scale;
      const end = this.size - stride;
      for (let cell = 0; cell < end; cell++) {
        target[cell] -= weight * axisEdges[cell];
        target[cell + stride] += weight * axisEdges[cell];
      }
    });
  }

  /** The shrinking and multiplier steps of ADMM. Gives the squared lengths of the differences and of their gap from the shrunk ones. */
  shrink(
    map: Float64Array,
    { shrunk, multipliers }: EdgeState,
    threshold: number,
    relaxation: number,
  ): [length: number, gap: number] {
    const { size, lengths, isIsotropic } = this;
    let length = 0;
    let gap = 0;
    lengths.fill(0);
    this.axes.forEach(({ stride, scale, kinds }, axis) => {
      const axisShrunk = shrunk[axis];
      const sums = multipliers[axis];
      for (let cell = 0; cell < size - stride; cell++) {
        if (kinds[cell] === NONE) continue;
        sums[cell] +=
          relaxation * scale * (map[cell + stride] - map[cell]) +
          (1 - relaxation) * axisShrunk[cell];
        if (isIsotropic && kinds[cell] === PENALISED) lengths[cell] += sums[cell] ** 2;
      }
    });
    for (const [axis, { stride, scale, kinds }] of this.axes.entries()) {
      const axisShrunk = shrunk[axis];
      const sums = multipliers[axis];
      for (let cell = 0; cell < size - stride; cell++) {
        const whole = sums[cell];
        if (kinds[cell] !== PENALISED) {
          axisShrunk[cell] = whole;
          sums[cell] = 0;
          continue;
        }
        const reach = isIsotropic ? Math.sqrt(lengths[cell]) : Math.abs(whole);
        const kept = reach > threshold ? whole - (whole * threshold) / reach : 0;
        const step = scale * (map[cell + stride] - map[cell]);
        axisShrunk[cell] = kept;
        sums[cell] = whole - kept;
        length += step * step;
        gap += (step - kept) * (step - kept);
      }
    }
    return [length, gap];
  }
}
