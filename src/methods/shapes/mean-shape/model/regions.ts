// Confidence regions for a mean shape. Each is the candidates whose statistic is at most a bootstrap bound.
import { centreOf, innerProducts, multiplyVector, type Rows } from '../../../../math/matrices.js';
import { plus, type Vector } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { distance } from '../../../../stats/manifolds/manifold.js';
import {
  procrustesMean,
  shapes,
  type ShapeSpace,
  tangentOf,
} from '../../../../stats/manifolds/shapes.js';
import { bootstrapRoutine, eachResample, redrawn } from '../../../../stats/resampling/bootstrap.js';
import { covarianceOfMean, mahalanobis } from '../../../../stats/shapes/james.js';
import { pivotOf, pivotStatistic } from '../../../../stats/shapes/pivot.js';
import { shapeRatio } from '../../shared/model/empirical-likelihood.js';

export type RegionName = 'pivotal' | 'hotelling' | 'empirical-likelihood' | 'distance';

type Region = { mean: Vector; statistic(candidate: Vector): number };

const REGIONS: Record<RegionName, (space: ShapeSpace, points: Rows, near?: Vector) => Region> = {
  pivotal(_, points) {
    const pivot = pivotOf(points);
    return { mean: pivot.mean, statistic: (candidate) => pivotStatistic(pivot, candidate) };
  },
  hotelling(space, points, near) {
    const mean = procrustesMean(space, points, near);
    const frame = space.basis(mean);
    const tangents = innerProducts(
      points.map((point) => tangentOf(space, mean, point)),
      frame,
    );
    const centre = centreOf(tangents);
    const covariance = covarianceOfMean(tangents);
    return {
      mean,
      statistic: (candidate) =>
        mahalanobis(
          covariance,
          plus(multiplyVector(frame, tangentOf(space, mean, candidate)), -1, centre),
        ),
    };
  },
  'empirical-likelihood': (space, points, near) => ({
    mean: procrustesMean(space, points, near),
    statistic: (candidate) => shapeRatio(points, candidate),
  }),
  distance(space, points, near) {
    const mean = procrustesMean(space, points, near);
    const spread =
      points.reduce((sum, point) => sum + distance(space, mean, point) ** 2, 0) /
      points.length ** 2;
    return { mean, statistic: (candidate) => distance(space, mean, candidate) ** 2 / spread };
  },
};

interface RegionProblem extends Pick<ShapeSpace, 'landmarks' | 'axes'> {
  points: Rows;
  name: RegionName;
  sampleMean: Vector;
}

/** Only so many of the first resamples give their means, which are for drawing. */
const KEPT_MEANS = 200;

export const regionBootstrap = bootstrapRoutine(
  ['methods/shapes/mean-shape/model/regions.js', 'regionBootstrap'],
  ({ landmarks, axes, points, name, sampleMean }: RegionProblem) => {
    const space = shapes(landmarks, axes);
    return (random, resample): { statistic: number; mean?: Vector } => {
      const region = REGIONS[name](space, redrawn(points, random), sampleMean);
      const statistic = region.statistic(sampleMean);
      return resample < KEPT_MEANS ? { statistic, mean: region.mean } : { statistic };
    };
  },
);

/** With each resample's statistic at the sample's mean, and the means of the first resamples. */
export async function meanRegion(
  space: ShapeSpace,
  points: Rows,
  name: RegionName,
  resamples: number,
  context: ModelContext,
): Promise<Region & { draws: number[]; means: Rows }> {
  const { landmarks, axes } = space;
  const region = REGIONS[name](space, points);
  const drawn = await eachResample(context, resamples, regionBootstrap, {
    landmarks,
    axes,
    points,
    name,
    sampleMean: region.mean,
  });
  return {
    ...region,
    draws: drawn.map(({ statistic }) => statistic),
    means: drawn.flatMap(({ mean }) => (mean ? [mean] : [])),
  };
}
