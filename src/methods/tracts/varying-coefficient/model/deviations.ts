// Splits what the coefficient curves leave into each scan's smooth curve, and noise.
import { bridgeGaps, nodeShares } from '../../../../domain/tract.js';
import { covarianceOf, principalComponents } from '../../../../math/linear/components.js';
import { type Rows, transpose } from '../../../../math/matrices.js';
import type { CurveFit } from '../../../../stats/functional/estimator.js';
import { Smoother } from '../../../../stats/functional/smoother.js';
import type { NodeFits } from '../../shared/model/node-fits.js';
import type { BandwidthSearch, ChosenSmoother } from './bandwidths.js';

export interface DeviationSettings {
  /** By default it is chosen. */
  individualBandwidth?: number;
  components: number;
}

export interface Deviations extends ChosenSmoother {
  /** [node][scan], on the fitted nodes. */
  byNode: Rows;
  /** On all the tract's nodes. */
  described: Pick<CurveFit, 'deviations' | 'components' | 'noise'>;
}

/** @param curves [node][scan], of which those entries are ignored whose value is missing. */
export function withoutGaps(curves: Rows, { values, positions }: NodeFits): Rows {
  if (!values.some((nodeValues) => nodeValues.includes(NaN))) return curves;
  const byScan = transpose(curves);
  byScan.forEach((curve, scan) => {
    for (let node = 0; node < curve.length; node++)
      if (Number.isNaN(values[node][scan])) curve[node] = NaN;
    const bridged = bridgeGaps(curve, positions);
    for (let node = 0; node < curve.length; node++) curve[node] = bridged[node] || 0;
  });
  return transpose(byScan);
}

/** @param coefficients [column][node]: the final, smooth ones. */
export function findDeviations(
  fits: NodeFits,
  coefficients: Rows,
  search: BandwidthSearch,
  { individualBandwidth, components }: DeviationSettings,
): Deviations {
  const { positions, values, counts } = fits;
  const left = fits.fitted(coefficients);
  left.forEach((nodeResiduals, node) => {
    for (let scan = 0; scan < nodeResiduals.length; scan++)
      nodeResiduals[scan] = values[node][scan] - nodeResiduals[scan];
  });
  const residuals = withoutGaps(left, fits);
  const { smoother, isAtEdge } =
    individualBandwidth === undefined
      ? search.forIndividuals(residuals, positions)
      : { smoother: new Smoother(positions, individualBandwidth), isAtEdge: false };
  const byNode = smoother.applyByNode(residuals);
  const squares = counts.map((count, node) => {
    let sum = 0;
    for (let scan = 0; scan < left[node].length; scan++)
      sum += (left[node][scan] - byNode[node][scan] || 0) ** 2;
    return sum / (count - 1);
  });
  const noise = new Smoother(positions, smoother.bandwidth, { degree: 0, weights: counts }).apply(
    squares,
  );
  const covariance = covarianceOf(byNode, byNode[0].length);
  const { variances, functions } = principalComponents(
    covariance,
    nodeShares(positions),
    () => components,
  );
  return {
    smoother,
    isAtEdge,
    byNode,
    described: {
      deviations: transpose(byNode).map((curve) => fits.spread(curve)),
      components: {
        variances,
        functions: functions.map((eigenfunction) => fits.spread(eigenfunction)),
      },
      noise: fits.spread(noise.map(Math.sqrt)),
    },
  };
}
