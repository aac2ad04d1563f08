// The method of moments as an estimator of the varying-coefficient model of tracts.
import { InputError, type Warn } from '../../../../../common/errors.js';
import { grouped } from '../../../../../common/wording.js';
import { type Rows, transpose, zeros } from '../../../../../math/matrices.js';
import {
  type CurveData,
  type CurveFit,
  type Estimator,
  scoreTermsAlong,
} from '../../../../../stats/functional/estimator.js';
import type { CurveEstimate } from '../../../../../stats/resampling/curves/bands.js';
import { NodeFits } from '../../../shared/model/node-fits.js';
import { BandwidthSearch } from '../bandwidths.js';
import { type DeviationSettings, findDeviations } from '../deviations.js';
import { GmmFit, type GmmSettings } from './gmm.js';
import { tractLattice } from './lattice.js';

type Settings = GmmSettings & DeviationSettings & { minObservations: number };

interface GmmCurveFit extends CurveFit {
  /** [row][node][unit]. */
  scores(contrast: Rows): Rows[];
}

/** The deviations' components need a matrix of nodes × nodes. */
const MOST_NODES = 1000;

function fitCurves(
  data: CurveData,
  search: BandwidthSearch,
  settings: Settings,
  warn: Warn,
): GmmCurveFit {
  if (data.positions.length > MOST_NODES)
    throw new InputError(`it has over ${grouped(MOST_NODES)} distinct positions`);
  const nodeFits = new NodeFits(data, settings.minObservations);
  const fit = new GmmFit(
    { ...data, lattice: tractLattice(nodeFits.positions), rows: transpose(nodeFits.values) },
    settings,
  );
  fit.warnIfSingular('node', warn);
  const coefficients = fit.coefficients();
  const { described, smoother, isAtEdge } = findDeviations(
    nodeFits,
    coefficients,
    search,
    settings,
  );
  const { model, blends } = fit.weighting;
  // A joint test asks again for the scores of the metric's own test.
  let last: { contrast: Rows; scores: Rows[] } | undefined;
  const findScores = (contrast: Rows): Rows[] =>
    fit.scores(contrast).map((terms) => {
      const whole = zeros(data.positions.length, data.unitCount);
      transpose(terms).forEach((nodeTerms, at) => (whole[nodeFits.nodes[at]] = nodeTerms));
      return whole;
    });
  return {
    ...described,
    n: nodeFits.spread(nodeFits.counts, 0),
    coefficients: coefficients.map((curve) => nodeFits.spread(curve)),
    scanVariances: model.variances,
    tuning: {
      bandwidth: fit.smoothing.bandwidth,
      bandwidth_at_edge: fit.smoothing.isAtEdge,
      individual_bandwidth: smoother.bandwidth,
      individual_bandwidth_at_edge: isAtEdge,
      variance_model_df: model.df,
      ...(blends?.components !== undefined && { moment_components: blends.components }),
    },
    estimate: (weights): CurveEstimate => {
      const { effect, terms, df } = fit.estimate(weights);
      return nodeFits.spreadEstimate({ effect, influence: transpose(terms), df });
    },
    scores: (contrast) => {
      if (last?.contrast !== contrast) last = { contrast, scores: findScores(contrast) };
      return last.scores;
    },
  };
}

export function gmmEstimator(settings: Settings): Estimator<GmmCurveFit> {
  const search = new BandwidthSearch();
  return {
    fit: (data, warn) => fitCurves(data, search, settings, warn),
    terms: (metrics) =>
      scoreTermsAlong(metrics.flatMap(({ fit, contrast }) => fit.scores(contrast))),
  };
}
