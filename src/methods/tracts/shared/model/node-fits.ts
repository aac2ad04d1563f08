// Least squares at each node, on the scans that are observed there.
import { InputError } from '../../../../common/errors.js';
import { factorCholesky, solveLower, solveUpper } from '../../../../math/linear/cholesky.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import {
  copyRows,
  flatten,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../math/matrices.js';
import {
  addScaled,
  dot,
  indicesWhere,
  pickFrom,
  range,
  scatter,
} from '../../../../math/vectors.js';
import { type CurveData, sumsByUnit } from '../../../../stats/functional/estimator.js';
import { allowForFit } from '../../../../stats/functional/small-samples.js';
import { freeColumns } from '../../../../stats/functional/tract-design.js';
import type { CurveEstimate } from '../../../../stats/resampling/curves/bands.js';

const FEWEST_NODES = 3;
const LEAST_DF = 2;

/** The design at the nodes that share one set of observed scans. */
export class NodeDesign {
  /** Orthonormal, and 0 for the missing scans. */
  readonly basis: Rows;
  readonly leverages: Float64Array;

  private constructor(
    masked: Rows,
    private readonly factor: Float64Array,
    readonly count: number,
  ) {
    const byScan = transpose(masked);
    for (const row of byScan) solveLower(factor, row.length, row);
    this.basis = transpose(byScan);
    this.leverages = Float64Array.from(byScan, (row) => dot(row, row));
  }

  /** Undefined if the scans whose `values` are not NaN cannot fit the design. */
  static of(basis: Rows, values: Float64Array): NodeDesign | undefined {
    const masked = basis.map((column) =>
      column.map((entry, scan) => (Number.isNaN(values[scan]) ? 0 : entry)),
    );
    const count = values.length - values.filter(Number.isNaN).length;
    const factor = flatten(innerProducts(masked));
    const rank = basis.length;
    const isSound =
      factorCholesky(factor, rank) && range(rank).every((at) => factor[at * (rank + 1)] > 1e-5);
    return isSound && count >= rank + LEAST_DF ? new NodeDesign(masked, factor, count) : undefined;
  }

  /** Each scan's weight in the estimate of a contrast. */
  scanWeights(contrast: Float64Array): Float64Array {
    const coordinates = contrast.slice();
    const weights = new Float64Array(this.leverages.length);
    solveLower(this.factor, coordinates.length, coordinates);
    this.basis.forEach((column, at) => addScaled(weights, coordinates[at], column));
    return weights;
  }

  /** @param values With 0 for the missing. */
  coefficients(values: Float64Array): Float64Array {
    const projections = multiplyVector(this.basis, values);
    solveUpper(this.factor, projections.length, projections);
    return projections;
  }
}

/** Arrays by node cover only `nodes`: those where the design can be fitted, and leaves some variance. */
export class NodeFits {
  readonly nodes: Int32Array;
  readonly positions: Float64Array;
  readonly designs: NodeDesign[];
  /** [node][scan]. Values are NaN where missing, and residuals 0. */
  readonly values: Rows;
  readonly residuals: Rows;
  /** [column][node]. */
  readonly coefficients: Rows;

  constructor(
    readonly data: CurveData,
    minObservations = 0,
  ) {
    const known = new Map<string, NodeDesign | undefined>();
    const byNode = transpose(data.profiles);
    const copies = copyRows(byNode);
    const all = byNode.map((values, node) => {
      let key = '';
      for (let scan = 0; scan < values.length; scan++)
        if (Number.isNaN(values[scan])) key += `${scan} `;
      if (!known.has(key)) known.set(key, NodeDesign.of(data.basis, values));
      const design = known.get(key);
      if (!design || design.count < minObservations) return undefined;
      const residuals = copies[node];
      for (let scan = 0; scan < values.length; scan++) residuals[scan] ||= 0;
      const squares = dot(residuals, residuals);
      const coefficients = design.coefficients(residuals);
      for (const column of design.basis) addScaled(residuals, -dot(column, residuals), column);
      return dot(residuals, residuals) > 1e-22 * squares
        ? { design, values, residuals, coefficients }
        : undefined;
    });
    this.nodes = indicesWhere(all.length, (node) => all[node] !== undefined);
    if (this.nodes.length < FEWEST_NODES)
      throw new InputError(
        `fewer than ${FEWEST_NODES} nodes have enough scans, and vary beyond the design`,
      );
    const fits = all.filter((fit) => fit !== undefined);
    this.positions = pickFrom(data.positions, this.nodes);
    this.designs = fits.map(({ design }) => design);
    this.values = fits.map(({ values }) => values);
    this.residuals = fits.map(({ residuals }) => residuals);
    this.coefficients = transpose(fits.map(({ coefficients }) => coefficients));
  }

  get counts(): Float64Array {
    return Float64Array.from(this.designs, ({ count }) => count);
  }

  /** Gives each node what `work` makes of its design, which is called once for each distinct one. */
  byDesign<Result>(work: (design: NodeDesign) => Result): Result[] {
    const results = new Map([...new Set(this.designs)].map((design) => [design, work(design)]));
    return this.designs.map((design) => results.get(design)!);
  }

  /** [node][scan], for missing scans too. @param coefficients [column][node]. */
  fitted(coefficients = this.coefficients): Rows {
    const fitted = zeros(this.nodes.length, this.values[0].length);
    fitted.forEach((nodeCoefficients, node) =>
      this.data.basis.forEach((column, at) =>
        addScaled(nodeCoefficients, coefficients[at][node], column),
      ),
    );
    return fitted;
  }

  /** With the sandwich's terms. The df is 0 at a node where a unit that matters is fitted exactly. */
  estimate(contrast: Float64Array): CurveEstimate {
    const allowances = this.byDesign((design) =>
      allowForFit(design.scanWeights(contrast), design.basis, this.data),
    );
    return {
      effect: multiplyVector(transpose(this.coefficients), contrast),
      influence: sumsByUnit(this.residuals, this.data, (node) => allowances[node].weights),
      df: Float64Array.from(allowances, ({ df }) => df),
    };
  }

  /** [node][scan]: the residuals of the model in which each row of `contrast` is 0. */
  nullResiduals(contrast: Rows): Rows {
    const directions = this.byDesign((design) =>
      OrthonormalBasis.of(contrast.map((row) => design.scanWeights(row))),
    );
    return copyRows(this.residuals).map((nodeResiduals, node) => {
      const values = this.values[node];
      for (const direction of directions[node].vectors.slice(0, directions[node].rank)) {
        let along = 0;
        for (let scan = 0; scan < nodeResiduals.length; scan++)
          along += direction[scan] * (values[scan] || 0);
        addScaled(nodeResiduals, along, direction);
      }
      return nodeResiduals;
    });
  }

  /** The same by weighted least squares, so that the errors of variable scans stay out of the others' residuals. */
  weightedNullResiduals(contrast: Rows, variances: Float64Array): Rows {
    const free = freeColumns(this.data.basis, contrast);
    const spans = new Map<NodeDesign, OrthonormalBasis>();
    const deviations = variances.map(Math.sqrt);
    return this.nullResiduals(contrast).map((residuals, node) => {
      const values = this.values[node];
      const standardise = (column: Float64Array): Float64Array =>
        column.map((entry, scan) => (Number.isNaN(values[scan]) ? 0 : entry / deviations[scan]));
      const design = this.designs[node];
      if (!spans.has(design)) spans.set(design, OrthonormalBasis.of(free.map(standardise)));
      const standard = standardise(residuals);
      spans.get(design)!.removeFrom(standard);
      return standard.map((residual, scan) => residual * deviations[scan]);
    });
  }

  /** Onto all the tract's nodes. */
  spread(values: ArrayLike<number>, outside = NaN): Float64Array {
    return scatter(values, this.nodes, new Float64Array(this.data.positions.length).fill(outside));
  }

  spreadEstimate({ effect, influence, df }: CurveEstimate): CurveEstimate {
    const whole = new Array<Float64Array>(this.data.positions.length).fill(
      new Float64Array(this.data.unitCount),
    );
    this.nodes.forEach((node, at) => (whole[node] = influence[at]));
    return { effect: this.spread(effect), influence: whole, df: this.spread(df) };
  }
}
