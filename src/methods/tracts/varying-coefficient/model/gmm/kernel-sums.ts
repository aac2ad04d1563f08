// Sums under a product of Epanechnikov kernels, taken one axis at a time.
import type { Row } from '../../../../../domain/field.js';
import { type Rows, zeros } from '../../../../../math/matrices.js';
import { addRows, range } from '../../../../../math/vectors.js';
import { kernelWeight } from '../../../../../stats/functional/kernel-weights.js';
import type { Lattice } from './lattice.js';

interface AxisKernel {
  /** For each target: the first position in reach, and where its weights begin. */
  starts: Int32Array;
  firsts: Int32Array;
  /** By the offset's power, with the targets end to end. */
  weights: Rows;
}

function axisKernel(positions: Float64Array, bandwidth: number): AxisKernel {
  const starts = new Int32Array(positions.length);
  const firsts = new Int32Array(positions.length + 1);
  let start = 0;
  let end = 0;
  positions.forEach((centre, target) => {
    while (start < target && positions[start] <= centre - bandwidth) start++;
    while (end <= target || positions[end] < centre + bandwidth) end++;
    starts[target] = start;
    firsts[target + 1] = firsts[target] + end - start;
  });
  const weights = zeros(3, firsts[positions.length]);
  positions.forEach((centre, target) => {
    for (let at = firsts[target]; at < firsts[target + 1]; at++) {
      const offset = (positions[starts[target] + at - firsts[target]] - centre) / bandwidth;
      weights[0][at] = kernelWeight('epanechnikov', offset);
      weights[1][at] = weights[0][at] * offset;
      weights[2][at] = weights[1][at] * offset;
    }
  });
  return { starts, firsts, weights };
}

function sumAlongLines(
  source: Float64Array,
  target: Float64Array,
  { starts, firsts, weights }: AxisKernel,
  power: number,
): void {
  const { length } = starts;
  const powerWeights = weights[power];
  for (let line = 0; line < source.length; line += length)
    for (let at = 0; at < length; at++) {
      const shift = line + starts[at] - firsts[at];
      const end = firsts[at + 1];
      let sum = 0;
      for (let step = firsts[at]; step < end; step++)
        sum += powerWeights[step] * source[shift + step];
      target[line + at] = sum;
    }
}

/** Along a later axis, whole lines or planes move together. */
function sumAcrossLines(
  source: Float64Array,
  target: Float64Array,
  { starts, firsts, weights }: AxisKernel,
  power: number,
  stride: number,
): void {
  const places = new Int32Array(starts.length);
  target.fill(0);
  for (let block = 0; block < source.length; block += stride * starts.length)
    for (let at = 0; at < starts.length; at++) {
      const powerWeights = weights[power].subarray(firsts[at], firsts[at + 1]);
      for (let step = 0; step < powerWeights.length; step++)
        places[step] = block + (starts[at] + step) * stride;
      const first = block + at * stride;
      addRows(
        target.subarray(first, first + stride),
        source,
        places,
        powerWeights,
        powerWeights.length,
      );
    }
}

/**
 * @param sums By cell, and valid only during the call.
 * @param first,second The two factors that multiplied the kernel: 0 for none, or an axis's offset,
 * counting axes from 1. `first` is the greater.
 */
type Visitor = (sums: Float64Array, first: number, second: number) => void;

export class KernelSums {
  private readonly kernels: AxisKernel[];
  /** The values, then the result of each axis's pass. */
  private readonly stages: Rows;

  constructor(
    readonly lattice: Lattice,
    bandwidth: number,
  ) {
    const { axes } = lattice;
    this.kernels = axes.map((positions) => axisKernel(positions, bandwidth));
    this.stages = zeros(
      axes.length + 1,
      axes.reduce((cells, { length }) => cells * length, 1),
    );
  }

  /** Visits the sums of kernel × values × each product of up to `degree` offsets, in bandwidths. */
  each(values: Row, degree: 0 | 1 | 2, visit: Visitor): void {
    const { kernels, stages } = this;
    const { cells } = this.lattice;
    const spread = stages[0];
    for (let location = 0; location < cells.length; location++)
      spread[cells[location]] = values[location];
    const descend = (
      axis: number,
      stride: number,
      left: number,
      first: number,
      second: number,
    ): void => {
      if (axis === kernels.length) return visit(stages[axis], first, second);
      const kernel = kernels[axis];
      for (const power of range(left + 1)) {
        if (axis === 0) sumAlongLines(spread, stages[1], kernel, power);
        else sumAcrossLines(stages[axis], stages[axis + 1], kernel, power, stride);
        const factors = [axis + 1, axis + 1, first, second];
        descend(
          axis + 1,
          stride * kernel.starts.length,
          left - power,
          factors[2 - power],
          factors[3 - power],
        );
      }
    };
    descend(0, 1, degree, 0, 0);
  }

  /** One of the sums of degree 0 or 1, by location. */
  into(target: Row, values: Row, factor: number): void {
    const { cells } = this.lattice;
    this.each(values, factor === 0 ? 0 : 1, (sums, first) => {
      if (first !== factor) return;
      for (let location = 0; location < cells.length; location++)
        target[location] = sums[cells[location]];
    });
  }
}
