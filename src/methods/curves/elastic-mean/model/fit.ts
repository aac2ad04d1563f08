// The mean of some curves by any of the methods, and the means of groups of them.
import type { Progress } from '../../../../common/progress.js';
import type { Routine } from '../../../../compute/routine.js';
import type { Rows } from '../../../../math/matrices.js';
import { evenPositions } from '../../../../math/vectors.js';
import type { Alignment } from '../../../../stats/elastic/align.js';
import { elasticMean, meanSquare } from '../../../../stats/elastic/mean.js';
import type { Fitting } from '../../../../stats/elastic/spline-fit.js';
import {
  curveOf,
  placedAt,
  type Polygon,
  type Spline,
} from '../../../../stats/elastic/velocity.js';
import { SEARCH } from '../../shared/model/distances.js';
import type { CovarianceSettings } from './hermitian.js';
import { procrustesCurveMean, type ProcrustesMean } from './procrustes.js';

export interface MeanCurveSettings extends CovarianceSettings {
  method: 'spline' | 'procrustes' | 'inelastic';
  clock: 'length' | 'equal';
  spline: Spline;
  fitting?: Fitting;
}

export interface MeanFit extends Pick<
  ProcrustesMean,
  'functions' | 'values' | 'variance' | 'converged'
> {
  points: Rows;
  curves: (Alignment & { polygon: Polygon; angle?: number })[];
}

export function fitMean(
  given: readonly Polygon[],
  settings: MeanCurveSettings,
  progress?: Progress,
): MeanFit {
  const polygons = given.map((curve) =>
    settings.clock === 'equal' ? { ...curve, times: evenPositions(curve.points.length) } : curve,
  );
  if (settings.method !== 'spline') {
    const fit = procrustesCurveMean(
      polygons,
      settings.spline,
      settings.method === 'procrustes',
      settings,
      progress,
    );
    return { ...fit, points: placedAt(curveOf(fit.functions[0]).points, new Float64Array(2)) };
  }
  const { velocity, alignments, points, converged } = elasticMean(polygons, settings.spline, {
    ...SEARCH,
    fitting: settings.fitting,
    searches: 2,
    progress,
  });
  return {
    functions: [velocity],
    values: [],
    variance: meanSquare(alignments),
    converged,
    points,
    curves: alignments.map((alignment, at) => ({ ...alignment, polygon: polygons[at] })),
  };
}

/** An item is a group. */
export const groupMeans: Routine<
  { polygons: Polygon[]; groups: number[][]; settings: MeanCurveSettings },
  Pick<MeanFit, 'points' | 'variance' | 'converged'>
> = {
  home: ['methods/curves/elastic-mean/model/fit.js', 'groupMeans'],
  prepare:
    ({ polygons, groups, settings }) =>
    (group) => {
      const { points, variance, converged } = fitMean(
        groups[group].map((row) => polygons[row]),
        settings,
      );
      return { points, variance, converged };
    },
};
