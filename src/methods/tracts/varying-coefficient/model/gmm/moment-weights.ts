// The weight matrix of the moment conditions, whose instruments are the covariates and the covariates
// over the variance. Each half alone gives least squares, ordinary or weighted. So any weight gives
//   weighted + blend × (ordinary - weighted),
// with a matrix `blend` at each location. A weight that trusts the fitted variances gives blend = 0.
import { LocationReader } from '../../../../../domain/any-rows.js';
import type { Row } from '../../../../../domain/field.js';
import {
  addOuter,
  factorCholesky,
  solveCholesky,
  solveLower,
} from '../../../../../math/linear/cholesky.js';
import { componentsFor } from '../../../../../math/linear/components.js';
import {
  type Eigendecomposition,
  eigendecomposition,
} from '../../../../../math/linear/eigendecomposition.js';
import { OrthonormalBasis } from '../../../../../math/linear/orthonormal-basis.js';
import {
  innerProducts,
  multiply,
  type Rows,
  transpose,
  zeros,
} from '../../../../../math/matrices.js';
import { addScaled, dot, range, scale, sum } from '../../../../../math/vectors.js';
import type { KernelSums } from './kernel-sums.js';
import type { Fits, Observations } from './observations.js';

export interface Blends {
  /** [location][row][column], flat. */
  matrices: Float64Array;
  /** How many locations have a singular weight, and so take ordinary least squares. */
  singular: number;
  /** How many components the spectral weight has. */
  components?: number;
}

const VARIANCE_SHARE = 0.99;
/** The two halves of the instruments are collinear where variances are equal. */
const RIDGE = 1e-8;
const LEAST_PIVOT = 1e-10;
const LOCATIONS_A_BLOCK = 256;

/**
 * A square root of one location's weight, times the moments' derivative. Both arrays are
 * [coefficient][condition]: for the first half of the instruments, and for all of them.
 */
interface Root {
  ordinary: Rows;
  whole: Rows;
}

interface Weight {
  /** @param residuals Each scan's kernel sum there. */
  rootAt(residuals: Float64Array): Root | undefined;
  /** The conditions to use. The root may have more, which are taken only if these do not suffice. */
  conditions: number;
}

/** Both halves have the same size, so that neither units nor the design's coding matter. */
function instrumentsFor(basis: Rows, variances: Float64Array): Rows {
  const weighted = basis.map((column) => column.map((value, scan) => value / variances[scan]));
  const size = Math.sqrt(sum(weighted.map((column) => dot(column, column))) / basis.length);
  for (const column of weighted) scale(column, 1 / size);
  return [...basis, ...weighted];
}

function residualRows(observations: Observations, fits: Fits): Row[] {
  const rows = observations.newRows(observations.data.rows.length);
  const residuals = new Float64Array(rows.length);
  for (let location = 0; location < observations.size; location++) {
    const fit = fits(location);
    fit.standardise(observations.at(location), residuals);
    fit.removeFit(residuals);
    for (let scan = 0; scan < rows.length; scan++) rows[scan][location] = residuals[scan];
  }
  return rows;
}

/** The inverse of the moments' covariance at each location: two-step GMM (Hansen 1982). */
function pointwiseWeight(basis: Rows, instruments: Rows): Weight {
  const size = instruments.length;
  const byScan = transpose(instruments);
  const derivative = innerProducts(basis, instruments);
  const covariance = new Float64Array(size * size);
  const root = { ordinary: zeros(basis.length, size), whole: zeros(basis.length, size) };
  const rootAt = (residuals: Float64Array): Root | undefined => {
    covariance.fill(0);
    byScan.forEach((scanMoments, scan) =>
      addOuter(covariance, size, residuals[scan] ** 2, scanMoments),
    );
    let trace = 0;
    for (let at = 0; at < size; at++) trace += covariance[at * (size + 1)];
    for (let at = 0; at < size; at++) covariance[at * (size + 1)] += (RIDGE * trace) / size;
    if (!factorCholesky(covariance, size)) return undefined;
    derivative.forEach((row, at) => {
      root.whole[at].set(row);
      root.ordinary[at].set(row);
      solveLower(covariance, size, root.whole[at]);
      solveLower(covariance, size, root.ordinary[at].fill(0, basis.length));
    });
    return root;
  };
  return { rootAt, conditions: size };
}

/** Scans × scans: the integrated products of the residuals' kernel sums, for the level and each slope. */
function residualGram(observations: Observations, residuals: Row[], sums: KernelSums): Rows {
  const { size, data } = observations;
  const gram = zeros(residuals.length, residuals.length);
  const moments = observations.newRows(residuals.length);
  const block = zeros(residuals.length, Math.min(size, LOCATIONS_A_BLOCK));
  const roots = data.lattice.shares.map(Math.sqrt);
  for (let factor = 0; factor <= data.lattice.axes.length; factor++) {
    residuals.forEach((row, scan) => sums.into(moments[scan], row, factor));
    for (let start = 0; start < size; start += LOCATIONS_A_BLOCK) {
      const count = Math.min(LOCATIONS_A_BLOCK, size - start);
      block.forEach((scanMoments, scan) => {
        for (let at = 0; at < count; at++)
          scanMoments[at] = roots[start + at] * moments[scan][start + at];
        scanMoments.fill(0, count);
      });
      innerProducts(block).forEach((row, scan) => addScaled(gram[scan], 1, row));
    }
  }
  return gram;
}

/** Works in the span of the rows, which for smooth curves is far smaller than the matrix. */
function leadingSpectrum(gram: Rows, wanted: (values: Float64Array) => number): Eigendecomposition {
  const span = new OrthonormalBasis();
  for (const row of gram)
    if (span.add(row) > 0 && 4 * span.rank > gram.length) return eigendecomposition(gram, wanted);
  if (span.rank === 0) return { values: new Float64Array(), vectors: [] };
  const axes = span.vectors.slice(0, span.rank);
  const { values, vectors } = eigendecomposition(
    innerProducts(axes, innerProducts(axes, gram)),
    wanted,
  );
  return { values, vectors: multiply(vectors, axes) };
}

/** The paper's: the leading eigenfunctions of all moment curves together, each over its eigenvalue. */
function spectralWeight(basis: Rows, instruments: Rows, gram: Rows): Weight {
  const size = basis.length;
  innerProducts(transpose(instruments)).forEach((row, scan) =>
    row.forEach((product, other) => (gram[scan][other] *= product)),
  );
  const needed = (values: Float64Array): number =>
    Math.max(size, componentsFor(values, VARIANCE_SHARE));
  const { values, vectors } = leadingSpectrum(gram, (all) =>
    Math.min(needed(all) + size, all.filter((value) => value > LEAST_PIVOT * all[0]).length),
  );
  vectors.forEach((vector, rank) => scale(vector, values[0] / values[rank]));
  const halves = [instruments.slice(0, size), instruments.slice(size)];
  const projected = halves.flatMap((half) => multiply(innerProducts(basis, half), half));
  const moments = zeros(2 * size, gram.length);
  const rootAt = (residuals: Float64Array): Root => {
    moments.forEach((moment, at) => {
      for (let scan = 0; scan < moment.length; scan++)
        moment[scan] = projected[at][scan] * residuals[scan];
    });
    const products = innerProducts(moments, vectors);
    const ordinary = products.slice(0, size);
    const whole = products.slice(size);
    whole.forEach((row, at) => addScaled(row, 1, ordinary[at]));
    return { ordinary, whole };
  };
  return { rootAt, conditions: Math.min(needed(values), vectors.length) };
}

/** Writes the regression of `ordinary` on `whole`, over the first `count` conditions. False if singular. */
function solveBlend({ ordinary, whole }: Root, count: number, target: Float64Array): boolean {
  const size = whole.length;
  const used = whole.map((row) => row.subarray(0, count));
  const factor = new Float64Array(size * size);
  const column = new Float64Array(size);
  let trace = 0;
  for (let row = 0; row < size; row++) {
    for (let other = 0; other <= row; other++)
      factor[row * size + other] = dot(used[row], used[other]);
    trace += factor[row * (size + 1)];
  }
  if (
    !factorCholesky(factor, size) ||
    range(size).some((at) => factor[at * (size + 1)] ** 2 < LEAST_PIVOT * trace)
  )
    return false;
  ordinary.forEach((ordinaryRow, at) => {
    for (let row = 0; row < size; row++) column[row] = dot(used[row], ordinaryRow);
    solveCholesky(factor, size, column);
    for (let row = 0; row < size; row++) target[row * size + at] = column[row];
  });
  return true;
}

/**
 * No blend changes when a scan's residuals change sign.
 * @param fits Ordinary least squares, whose residuals give the moments.
 */
export function estimateBlends(
  kind: 'spectral' | 'pointwise',
  observations: Observations,
  fits: Fits,
  variances: Float64Array,
  sums: KernelSums,
): Blends {
  const { basis } = observations.data;
  const instruments = instrumentsFor(basis, variances);
  const residuals = residualRows(observations, fits);
  const weight =
    kind === 'pointwise'
      ? pointwiseWeight(basis, instruments)
      : spectralWeight(basis, instruments, residualGram(observations, residuals, sums));
  for (const row of residuals) sums.into(row, row, 0);

  const reader = new LocationReader(residuals);
  const entries = basis.length ** 2;
  const matrices = new Float64Array(entries * observations.size);
  let singular = 0;
  for (let location = 0; location < observations.size; location++) {
    const matrix = matrices.subarray(location * entries, (location + 1) * entries);
    const root = weight.rootAt(reader.read(location));
    const most = root?.whole[0].length ?? 0;
    let count = weight.conditions;
    while (count <= most && !solveBlend(root!, count, matrix)) count++;
    if (count <= most) continue;
    singular++;
    for (let at = 0; at < entries; at += basis.length + 1) matrix[at] = 1;
  }
  return { matrices, singular, components: kind === 'spectral' ? weight.conditions : undefined };
}
