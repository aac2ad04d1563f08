// Where two groups' mean fields differ, on a grid.
import {
  type Grid,
  toWorld,
  type Triple,
  voxelCount,
  voxelIndices,
} from '../../../../domain/grid.js';
import { multiplyVector } from '../../../../math/matrices.js';
import { mean, positionsByLabel, range, standardDeviation, sum } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { mapItems } from '../../../../stats/tasks/map.js';
import type { TaskContext } from '../../../../stats/tasks/run-task.js';
import { meanCloud } from './align.js';
import { type Cloud, type Kernel, kernelMatrices } from './kriging.js';

/** The thesis's, which keeps t small where every field is near 0. */
const VARIANCE_OFFSET = 1e-3;
const MOST_ALONG = 60;

/** @param labels 0 or 1. The map is of 1 less 0. */
export async function tFields(
  clouds: readonly Cloud[],
  labels: readonly number[],
  kernel: Kernel,
  context: TaskContext & Pick<ModelContext, 'warn'>,
  offset = VARIANCE_OFFSET,
): Promise<(Grid & { data: Float32Array })[]> {
  const { axes, ranges } = kernel;
  const { points } = meanCloud(clouds);
  const [lows, highs] = [-1, 1].map((side) =>
    range(axes).map(
      (axis) =>
        side *
        (points.reduce(
          (most, value, at) => (at % axes === axis ? Math.max(most, side * value) : most),
          -Infinity,
        ) +
          Math.max(...ranges)),
    ),
  );
  const step = Math.max(
    Math.min(...ranges) / 4,
    ...highs.map((high, axis) => (high - lows[axis]) / MOST_ALONG),
  );
  const shape = range(3).map((axis) =>
    axis < axes ? Math.ceil((highs[axis] - lows[axis]) / step) + 1 : 1,
  ) as Triple;
  const grid = {
    shape,
    affine: range(4).map((row) =>
      range(4).map((column) =>
        row === 3
          ? Number(column === 3)
          : column === 3
            ? (lows[row] ?? 0)
            : step * Number(row === column),
      ),
    ),
  };
  const groups = positionsByLabel(labels);
  const task = { key: 'Comparing fields', count: shape[1] * shape[2] };
  const lines = await mapItems(context, task, (line) => {
    const start = line * shape[0];
    const places = Float64Array.from(
      range(shape[0]).flatMap((at) => toWorld(grid, voxelIndices(grid, start + at)).slice(0, axes)),
    );
    const fields = clouds.map(({ points: cloudPoints, weights }) =>
      kernelMatrices(places, cloudPoints, kernel).map((matrix, mark) =>
        multiplyVector(matrix, weights[mark]),
      ),
    );
    return ranges.map((_, mark) =>
      Float32Array.from(range(shape[0]), (at) => {
        const [first, second] = groups.map((rows) => rows.map((row) => fields[row][mark][at]));
        const pooled =
          sum([first, second].map((group) => (group.length - 1) * standardDeviation(group) ** 2)) /
          (labels.length - 2);
        return (
          (mean(second) - mean(first)) /
          Math.sqrt((pooled + offset) * (1 / first.length + 1 / second.length))
        );
      }),
    );
  });
  return ranges.map((_, mark) => {
    const data = new Float32Array(voxelCount(grid));
    lines.forEach((marks, line) => data.set(marks[mark], line * shape[0]));
    return { ...grid, data };
  });
}
