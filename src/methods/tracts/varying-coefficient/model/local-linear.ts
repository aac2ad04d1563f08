// FADTTS's estimator and statistic (Zhu et al. 2011; Zhu, Li and Kong 2012): least squares at each
// node, then smoothing. Both are linear, so a flip of residuals is refitted by a few sums.
import { InputError } from '../../../../common/errors.js';
import { grouped } from '../../../../common/wording.js';
import { factorCholesky } from '../../../../math/linear/cholesky.js';
import { copyRows, flatGram, type Rows, zeros } from '../../../../math/matrices.js';
import { addScaled, range, scale } from '../../../../math/vectors.js';
import {
  type CurveData,
  type CurveFit,
  type Estimator,
  sumsByUnit,
  type Tested,
} from '../../../../stats/functional/estimator.js';
import { Smoother } from '../../../../stats/functional/smoother.js';
import type { CurveEstimate } from '../../../../stats/resampling/curves/bands.js';
import type { FlipTerms } from '../../../../stats/resampling/curves/flip-test.js';
import { NodeFits } from '../../shared/model/node-fits.js';
import { BandwidthSearch } from './bandwidths.js';
import {
  type Deviations,
  type DeviationSettings,
  findDeviations,
  withoutGaps,
} from './deviations.js';

export interface LocalLinearSettings extends DeviationSettings {
  /** By default it is chosen. */
  bandwidth?: number;
  biasCorrection: boolean;
  minObservations: number;
}

const MOST_NODES = 1000;

/** One metric's part of a node's `FlipTerms`. */
interface MetricTerms {
  tested: Rows;
  fitted: Rows;
  /** Its squares sum to the variance. */
  deviations: Float64Array;
}

class LocalLinearFit implements CurveFit {
  readonly n: Float64Array;
  readonly tuning: CurveFit['tuning'];
  readonly coefficients: Rows;
  readonly deviations: Rows;
  readonly components: CurveFit['components'];
  readonly noise: Float64Array;
  private readonly smoother: Smoother;
  private readonly individuals: Deviations;
  /** [node][scan]. Their squares sum to the variance. */
  private readonly scaledDeviations: Rows;
  /** A joint test asks again for the terms of the metric's own test. */
  private last?: { contrast: Rows; terms: (MetricTerms | undefined)[] };

  constructor(
    readonly fits: NodeFits,
    search: BandwidthSearch,
    settings: LocalLinearSettings,
  ) {
    const { positions, counts } = fits;
    const chosen = settings.bandwidth === undefined ? search.forCoefficients(fits) : undefined;
    const bandwidth = settings.bandwidth ?? chosen!.smoother.bandwidth;
    // A local line less its bias, as a local cubic estimates that, is the local cubic.
    const degree = settings.biasCorrection ? 3 : 1;
    this.smoother = new Smoother(positions, bandwidth, { degree, weights: counts });
    const coefficients = fits.coefficients.map((curve) => this.smoother.apply(curve));
    this.individuals = findDeviations(fits, coefficients, search, settings);
    ({
      deviations: this.deviations,
      components: this.components,
      noise: this.noise,
    } = this.individuals.described);
    this.scaledDeviations = copyRows(this.individuals.byNode);
    this.scaledDeviations.forEach((nodeDeviations, node) => {
      const values = fits.values[node];
      const root = Math.sqrt(counts[node]);
      for (let scan = 0; scan < nodeDeviations.length; scan++)
        nodeDeviations[scan] = Number.isNaN(values[scan]) ? 0 : nodeDeviations[scan] / root;
    });
    this.n = fits.spread(counts, 0);
    this.coefficients = coefficients.map((curve) => fits.spread(curve));
    this.tuning = {
      bandwidth,
      bandwidth_at_edge: chosen?.isAtEdge ?? false,
      individual_bandwidth: this.individuals.smoother.bandwidth,
      individual_bandwidth_at_edge: this.individuals.isAtEdge,
    };
  }

  estimate(weights: Float64Array): CurveEstimate {
    const { effect, influence, df } = this.fits.estimate(weights);
    return this.fits.spreadEstimate({
      effect: this.smoother.apply(effect),
      influence: this.smoother.applyByNode(influence),
      df,
    });
  }

  termsFor(contrast: Rows, variances?: Float64Array): (MetricTerms | undefined)[] {
    if (this.last?.contrast !== contrast)
      this.last = { contrast, terms: this.findTerms(contrast, variances) };
    return this.last.terms;
  }

  private findTerms(contrast: Rows, variances?: Float64Array): (MetricTerms | undefined)[] {
    const { fits } = this;
    const residuals = variances
      ? fits.weightedNullResiduals(contrast, variances)
      : fits.nullResiduals(contrast);
    const smooth = this.individuals.smoother.applyByNode(withoutGaps(residuals, fits));
    const designs = fits.byDesign((design) => {
      const weights = contrast.map((row) => design.scanWeights(row));
      const factor = flatGram(weights);
      factorCholesky(factor, weights.length);
      return {
        weights,
        factor,
        basis: design.basis.map((column) => column.map((entry) => entry / Math.sqrt(design.count))),
      };
    });
    const estimates = contrast.map((_, row) =>
      this.smoother.applyByNode(
        sumsByUnit(residuals, fits.data, (node) => designs[node].weights[row]),
      ),
    );
    const fitted = designs[0].basis.map((_, column) =>
      sumsByUnit(smooth, fits.data, (node) => designs[node].basis[column]),
    );
    const terms = new Array<MetricTerms | undefined>(this.n.length);
    designs.forEach(({ factor }, node) => {
      // The rows of the contrast are made uncorrelated, with the variance of one scan.
      const tested = estimates.map((columnEstimates) => columnEstimates[node]);
      tested.forEach((testedRow, row) => {
        for (const column of range(row))
          addScaled(testedRow, -factor[row * tested.length + column], tested[column]);
        scale(testedRow, 1 / factor[row * (tested.length + 1)]);
      });
      terms[fits.nodes[node]] = {
        tested,
        deviations: this.scaledDeviations[node],
        fitted: fitted.map((columnTerms) => columnTerms[node]),
      };
    });
    return terms;
  }
}

function jointTerms(metrics: readonly Tested<LocalLinearFit>[]): (node: number) => FlipTerms {
  const all = metrics.map(({ fit, contrast, variances }) => fit.termsFor(contrast, variances));
  const { basis, unitCount, profiles } = metrics[0].fit.fits.data;
  const nothing: MetricTerms = {
    tested: zeros(metrics[0].contrast.length, unitCount),
    fitted: zeros(basis.length, unitCount),
    deviations: new Float64Array(profiles.length),
  };
  return (node) => {
    const nodeTerms = all.map((terms) => terms[node] ?? nothing);
    const byRow = (part: 'tested' | 'fitted'): Rows[] =>
      nothing[part].map((_, row) => nodeTerms.map((terms) => terms[part][row]));
    return {
      tested: byRow('tested'),
      fitted: byRow('fitted'),
      covariance: flatGram(nodeTerms.map(({ deviations }) => deviations)),
    };
  };
}

export function localLinear(settings: LocalLinearSettings): Estimator<LocalLinearFit> {
  const search = new BandwidthSearch();
  return {
    fit: (data: CurveData) => {
      if (data.positions.length > MOST_NODES)
        throw new InputError(`it has over ${grouped(MOST_NODES)} distinct positions`);
      return new LocalLinearFit(new NodeFits(data, settings.minObservations), search, settings);
    },
    terms: jointTerms,
  };
}
