import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  fitElasticDistance,
  fitElasticMean,
  fitElasticRegression,
  fitFieldAlignment,
  fitGeodesicRegression,
  fitIntrinsicRegression,
  fitMeanShape,
  fitProjectiveShape,
  fitShapeBoosting,
  fitShapeClusters,
  fitShapeTest,
} from '../../src/index.js';
import { forAllAsync } from '../support/numbers.js';

const few = { resamples: 10, threads: 1 };
const FITS = [
  [fitMeanShape, few],
  [fitShapeTest, { ...few, group: 'g' }],
  [fitShapeClusters, { clusters: 1, factors: 0, maxIterations: 5 }],
  [fitGeodesicRegression, { ...few, formula: '~ g', loss: 'tukey' }],
  [fitIntrinsicRegression, { ...few, formula: '~ g' }],
  [fitProjectiveShape, { ...few, frameLandmarks: [1, 2, 3, 4] }],
  [fitFieldAlignment, { sweeps: 100, chains: 1, threads: 1 }],
  [fitElasticDistance, { closed: true, knots: 4, threads: 1 }],
  [fitElasticMean, { method: 'procrustes', knots: 4 }],
  [fitElasticRegression, { ...few, formula: '~ g', knots: 4 }],
  [fitShapeBoosting, { formula: '~ g', folds: 0, maxIterations: 3 }],
].map(([fit, options]) => [fit.name, fit, options]);

const coordinate = fc.integer({ min: -1, max: 2 });
const studies = fc
  .tuple(fc.integer({ min: 2, max: 5 }), fc.integer({ min: 1, max: 10 }), fc.boolean())
  .chain(([size, count, areAlike]) =>
    fc
      .array(fc.array(fc.tuple(coordinate, coordinate), { minLength: size, maxLength: size }), {
        minLength: count,
        maxLength: count,
      })
      .map((own) => (areAlike ? own.map(() => own[0]) : own)),
  );

it.each(FITS)('%s answers or refuses any small or degenerate study', (_, fit, options) =>
  forAllAsync(
    studies,
    async (points) => {
      const result = await fit(
        { points, covariates: { g: points.map((_, at) => at % 2) } },
        options,
      ).catch((error) => (error.name === 'InputError' ? undefined : Promise.reject(error)));
      // Specimens that are all alike never differ.
      if (points.every((own) => own === points[0]))
        expect((result?.tables.tests ?? []).filter(({ p }) => p < 0.5)).toEqual([]);
    },
    25,
  ),
);
