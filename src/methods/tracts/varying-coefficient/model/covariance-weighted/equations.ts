// The estimating equations of Cai, Xue, Pu and Yan (2020). At each knot a local line stands for the
// coefficients nearby, and the curves themselves for those further off. Without a covariance they
// are the equations of local linear least squares.
import { LuDecomposition, Matrix } from 'ml-matrix';
import { factorCholesky, solveCholesky } from '../../../../../math/linear/cholesky.js';
import { multiply, type Rows, transpose, zeros } from '../../../../../math/matrices.js';
import { addScaled, dot, range } from '../../../../../math/vectors.js';
import { pointStarts, type SparseData } from '../../../../../stats/functional/curves.js';
import type { Weighing } from '../../../../../stats/functional/scan-covariance.js';
import { kernelWeight } from '../../../../../stats/functional/kernel-weights.js';

export interface Smoothing {
  /** The kernel's half-width at each knot. */
  widths: Float64Array;
  covariance?: Weighing;
}

/** One scan at one knot. Each pair is for the level and the slope, with a value for each point. */
interface Window {
  /** What the equations multiply the scan's residuals by. */
  weights: Rows;
  /** What the local line contributes to each fitted value. The curves contribute the rest. */
  line: Rows;
}

/** Keeps a fold that lacks a level of a factor solvable. Relative to the trace. */
const RIDGE = 1e-12;

function eachWindow(
  { curves, grid }: SparseData,
  { widths, covariance }: Smoothing,
  visit: (scan: number, knot: number, window: Window) => void,
): void {
  curves.forEach(({ points }, scan) => {
    const window = { weights: zeros(2, points.length), line: zeros(2, points.length) };
    const { weights, line } = window;
    for (let knot = 0; knot < widths.length; knot++) {
      let total = 0;
      for (let at = 0; at < points.length; at++) {
        const offset = (grid.positions[points[at]] - grid.knots[knot]) / widths[knot];
        const weight = kernelWeight('epanechnikov', offset);
        total += weights[0][at] = weight;
        weights[1][at] = weight * offset;
        line[0][at] = covariance ? weight : 1;
        line[1][at] = line[0][at] * offset;
      }
      if (total === 0) continue;
      covariance?.weigh(scan, weights[0]);
      covariance?.weigh(scan, weights[1]);
      visit(scan, knot, window);
    }
  });
}

/**
 * Sums over scans, with a row for each knot. Unknowns run column by column within each knot.
 * A knot's equations run over the columns' levels, and then their slopes.
 */
export interface Equations {
  /** Equations × the local line, flat. */
  grams: Rows;
  sides: Rows;
  /** Equations × unknowns, flat. Empty without a covariance. */
  couplings: Rows;
}

/** @param folds Each scan's. There is one sum for each. */
export function sumEquations(
  data: SparseData,
  smoothing: Smoothing,
  folds?: Int32Array,
): Equations[] {
  const { curves, grid, rows } = data;
  const columns = rows[0].length;
  const knots = grid.knots.length;
  const size = 2 * columns;
  const unknowns = knots * columns;
  const sums = range(1 + (folds?.reduce((most, fold) => Math.max(most, fold)) ?? 0)).map(() => ({
    grams: zeros(knots, size * size),
    sides: zeros(knots, size),
    couplings: zeros(knots, smoothing.covariance ? size * unknowns : 0),
  }));
  const longest = curves.reduce((most, { points }) => Math.max(most, points.length), 0);
  const beyond = new Float64Array(longest);
  const atKnots = new Float64Array(knots);
  eachWindow(data, smoothing, (scan, knot, { weights, line }) => {
    const { grams, sides, couplings } = sums[folds?.[scan] ?? 0];
    const row = rows[scan];
    const addBlock = (target: Float64Array, start: number, width: number, factor: number): void => {
      for (let down = 0; down < columns; down++)
        for (let across = 0; across < columns; across++)
          target[start + down * width + across] += factor * row[down] * row[across];
    };
    for (let order = 0; order < 2; order++) {
      const orderWeights = weights[order];
      const first = order * columns;
      const side = dot(orderWeights, curves[scan].values);
      for (let at = 0; at < columns; at++) sides[knot][first + at] += side * row[at];
      for (let other = 0; other <= order; other++)
        addBlock(grams[knot], first * size + other * columns, size, dot(orderWeights, line[other]));
      if (!smoothing.covariance) continue;
      for (let at = 0; at < orderWeights.length; at++)
        beyond[at] = orderWeights[at] * (1 - line[0][at]);
      grid.spread(curves[scan].points, beyond, atKnots.fill(0));
      for (let other = 0; other < knots; other++)
        if (atKnots[other] !== 0)
          addBlock(couplings[knot], first * unknowns + other * columns, unknowns, atKnots[other]);
    }
  });
  return sums;
}

export function addEquations(parts: readonly Equations[]): Equations {
  const total = (key: keyof Equations): Rows => {
    const sums = zeros(parts[0][key].length, parts[0][key][0].length);
    for (const part of parts) sums.forEach((row, knot) => addScaled(row, 1, part[key][knot]));
    return sums;
  };
  return { grams: total('grams'), sides: total('sides'), couplings: total('couplings') };
}

/** For each unknown, the sum of its knot's equations that gives it. */
function levelRows({ grams, sides }: Equations): Rows {
  const size = sides[0].length;
  return grams.flatMap((gram) => {
    const factor = gram.slice();
    const ridge = RIDGE * range(size).reduce((sum, at) => sum + gram[at * (size + 1)], 0) || 1;
    for (let at = 0; at < size; at++) factor[at * (size + 1)] += ridge;
    factorCholesky(factor, size);
    return zeros(size / 2, size).map((row, column) => {
      row[column] = 1;
      solveCholesky(factor, size, row);
      return row;
    });
  });
}

/**
 * One pass of the paper's iteration is `direct` less a matrix times the last curves. That diverges,
 * so its fixed point is solved for.
 * @param direct,start [unknown][anything]. With `start`, the result is that of one pass from it.
 */
function couple({ couplings }: Equations, levels: Rows, direct: Rows, start?: Rows): Rows {
  if (couplings[0].length === 0) return direct;
  const unknowns = levels.length;
  const columns = levels[0].length / 2;
  const matrix = zeros(unknowns, unknowns);
  levels.forEach((weights, unknown) => {
    const coupling = couplings[Math.floor(unknown / columns)];
    weights.forEach((weight, at) =>
      addScaled(matrix[unknown], weight, coupling.subarray(at * unknowns)),
    );
  });
  if (start) {
    multiply(matrix, start).forEach((row, unknown) => addScaled(direct[unknown], -1, row));
    return direct;
  }
  matrix.forEach((row, unknown) => row[unknown]++);
  const system = new LuDecomposition(new Matrix(matrix));
  const solve = (sides: Matrix): Rows =>
    system
      .solve(sides)
      .to2DArray()
      .map((row) => Float64Array.from(row));
  return direct[0].length < unknowns
    ? solve(new Matrix(direct))
    : multiply(solve(Matrix.eye(unknowns)), direct);
}

/** The unknowns. */
export function solveEquations(equations: Equations, start?: Float64Array): Float64Array {
  const levels = levelRows(equations);
  const columns = levels[0].length / 2;
  const direct = levels.map((level, at) =>
    Float64Array.of(dot(level, equations.sides[Math.floor(at / columns)])),
  );
  return transpose(couple(equations, levels, direct, start && transpose([start])))[0];
}

/** [unknown][point]: each value's weight in each estimate, with the scans' points end to end. */
export function pointWeights(data: SparseData, smoothing: Smoothing, start?: Rows): Rows {
  const [equations] = sumEquations(data, smoothing);
  const levels = levelRows(equations);
  const starts = pointStarts(data.curves);
  const columns = data.rows[0].length;
  const direct = zeros(levels.length, starts.at(-1)!);
  eachWindow(data, smoothing, (scan, knot, { weights }) => {
    const row = data.rows[scan];
    for (let unknown = knot * columns; unknown < (knot + 1) * columns; unknown++) {
      const unknownLevels = levels[unknown];
      const target = direct[unknown];
      let level = 0;
      let slope = 0;
      for (let at = 0; at < columns; at++) {
        level += unknownLevels[at] * row[at];
        slope += unknownLevels[columns + at] * row[at];
      }
      for (let at = 0; at < weights[0].length; at++)
        target[starts[scan] + at] = level * weights[0][at] + slope * weights[1][at];
    }
  });
  return couple(equations, levels, direct, start);
}
