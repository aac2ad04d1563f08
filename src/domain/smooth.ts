import { indicesWhere } from '../math/vectors.js';
import type { Row } from './field.js';
import { type Grid, voxelIndices, voxelSizes } from './grid.js';

export const FWHM_PER_SIGMA = Math.sqrt(8 * Math.LN2);
const RADIUS_IN_SIGMAS = 4;

/** Weights at distances 0, 1, 2... voxels. */
function halfKernel(sigma: number, axisLength: number): Float64Array {
  const radius = Math.min(Math.round(RADIUS_IN_SIGMAS * sigma), axisLength - 1);
  return Float64Array.from({ length: radius + 1 }, (_, step) =>
    step === 0 ? 1 : Math.exp(-0.5 * (step / sigma) ** 2),
  );
}

function convolveAt(
  cells: Int32Array,
  source: Float64Array,
  target: Float64Array,
  weights: Float64Array,
  stride: number,
): void {
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    let sum = source[cell];
    for (let step = 1, reach = stride; step < weights.length; step++, reach += stride) {
      sum += weights[step] * (source[cell - reach] + source[cell + reach]);
    }
    target[cell] = sum;
  }
}

/**
 * Gaussian smoothing inside a mask. Weights are renormalised over the observed voxels, so that
 * nothing outside the mask and no missing value pulls on its neighbours.
 */
export class Smoother {
  private readonly kernels: Float64Array[];
  /** The grid is padded by each kernel's radius, which spares the inner loop any edge test. */
  private readonly strides: number[];
  /** The cells that each axis's pass must fill; the last pass fills the domain's own. */
  private readonly passCells: Int32Array[];
  private readonly stages: Float64Array[];
  private readonly completeWeights: Float64Array;

  constructor(domain: { grid: Grid; voxels: Int32Array; size: number }, fwhm: number) {
    const { grid } = domain;
    this.kernels = voxelSizes(grid).map((size, axis) =>
      halfKernel(fwhm / FWHM_PER_SIGMA / size, grid.shape[axis]),
    );
    const radii = this.kernels.map((kernel) => kernel.length - 1);
    const [width, depth, height] = grid.shape.map((length, axis) => length + 2 * radii[axis]);
    this.strides = [1, width, width * depth];
    this.stages = [0, 1, 2, 3].map(() => new Float64Array(width * depth * height));

    const domainCells = domain.voxels.map((voxel) =>
      voxelIndices(grid, voxel).reduce(
        (cell, index, axis) => cell + (index + radii[axis]) * this.strides[axis],
        0,
      ),
    );
    const second = this.spread(domainCells, 2);
    this.passCells = [this.spread(second, 1), second, domainCells];
    this.completeWeights = this.convolve(new Float64Array(domain.size).fill(1));
  }

  /** Smooths in place. Missing values stay missing. */
  apply(row: Row): void {
    const complete = !row.includes(NaN);
    const sums = this.convolve(complete ? row : row.map((value) => value || 0));
    const weights = complete
      ? this.completeWeights
      : this.convolve(row.map((value) => Number(!Number.isNaN(value))));
    for (let location = 0; location < row.length; location++) {
      if (!Number.isNaN(row[location])) row[location] = sums[location] / weights[location];
    }
  }

  /** The cells that a pass along `axis` reads in order to fill `cells`. */
  private spread(cells: Int32Array, axis: number): Int32Array {
    const radius = this.kernels[axis].length - 1;
    const marks = new Uint8Array(this.stages[0].length);
    for (const cell of cells) {
      for (let step = -radius; step <= radius; step++) marks[cell + step * this.strides[axis]] = 1;
    }
    return indicesWhere(marks.length, (cell) => marks[cell] === 1);
  }

  private convolve(values: Row): Float64Array {
    const { stages, passCells } = this;
    const finalCells = passCells[2];
    for (let location = 0; location < finalCells.length; location++)
      stages[0][finalCells[location]] = values[location];
    this.kernels.forEach((kernel, axis) =>
      convolveAt(passCells[axis], stages[axis], stages[axis + 1], kernel, this.strides[axis]),
    );
    const result = new Float64Array(finalCells.length);
    for (let location = 0; location < finalCells.length; location++)
      result[location] = stages[3][finalCells[location]];
    return result;
  }
}
