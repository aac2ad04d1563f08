// The extrinsic mean of axes at several landmarks, its test, and its bootstrap regions.
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { innerProducts, multiplyVector, type Rows, transpose } from '../../../../math/matrices.js';
import { dot, times, type Vector } from '../../../../math/vectors.js';
import { bootstrapRoutine, redrawn } from '../../../../stats/resampling/bootstrap.js';
import { mahalanobis } from '../../../../stats/shapes/james.js';

export interface MeanAxis {
  axis: Vector;
  /** Between the two largest eigenvalues. Near 0 there is no one mean. */
  gap: number;
  /** The other eigenvectors; and [each of those][observation], the terms of the mean's error. */
  frame: Rows;
  terms: Rows;
}

export function meanAxis(axes: Rows): MeanAxis {
  const {
    values,
    vectors: [axis, ...frame],
  } = eigendecomposition(innerProducts(transpose(axes)));
  const along = multiplyVector(axes, axis);
  const terms = innerProducts(frame, axes).map((products, at) =>
    products.map((value, row) => (value * along[row]) / (values[0] - values[at + 1])),
  );
  return { axis, frame, terms, gap: (values[0] - values[1]) / axes.length };
}

/** Of several landmarks together. A candidate is first given its mean's sign, on which the joint statistic depends. */
export function axisStatistic(means: readonly MeanAxis[], candidates: Rows): number {
  const away = means.flatMap(({ axis, frame }, at) => [
    ...multiplyVector(frame, times(dot(axis, candidates[at]) < 0 ? -1 : 1, candidates[at])),
  ]);
  return mahalanobis(innerProducts(means.flatMap(({ terms }) => terms)), Float64Array.from(away));
}

export interface AxisDraw {
  /** [landmark][part], flat: the mean axes in affine coordinates. */
  affine: number[];
  /** At the sample's means: for each landmark, and if asked for all. */
  each: number[];
  joint: number;
}

/** @param shapes [observation][landmark]. */
export function meanAxes(shapes: readonly Rows[]): MeanAxis[] {
  return shapes[0].map((_, landmark) => meanAxis(shapes.map((shape) => shape[landmark])));
}

export const axisBootstrap = bootstrapRoutine(
  ['methods/shapes/projective-shape/model/mean.js', 'axisBootstrap'],
  ({ shapes, isJoint }: { shapes: readonly Rows[]; isJoint: boolean }) => {
    const centres = meanAxes(shapes).map(({ axis }) => axis);
    const size = centres[0].length - 1;
    return (random): AxisDraw => {
      const drawn = redrawn(shapes, random);
      const means = meanAxes(drawn);
      const isSingular = new Set(drawn).size <= size;
      const affine: number[] = [];
      for (const { axis } of means)
        for (let part = 0; part < size; part++) affine.push(axis[part] / axis[size]);
      return {
        affine,
        each: means.map((sampleMean, at) =>
          isSingular ? Infinity : axisStatistic([sampleMean], [centres[at]]),
        ),
        joint: isJoint ? axisStatistic(means, centres) : NaN,
      };
    };
  },
);
