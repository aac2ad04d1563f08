// The examples of Zhong et al., with each subject's 60 to 70 times drawn from a grid of 200.
import { OrthonormalBasis } from '../../../src/math/linear/orthonormal-basis.js';
import { type Rows, transpose } from '../../../src/math/matrices.js';
import { logUpperNormal } from '../../../src/math/probability/distributions.js';
import type { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';
import type { FamilyName } from '../../../src/stats/families.js';
import { normals } from './predictors.js';

const normalLaw = (z: number): number => Math.exp(logUpperNormal(-z));
const ANGLES = Float64Array.from(range(200), (at) => (Math.PI * (at + 0.5)) / 200);

export const MEAN_CURVE = ANGLES.map((angle) => angle / Math.PI + Math.sin(angle));
export const LOADINGS = range(6).map((k) =>
  ANGLES.map(
    (angle) => (4 * (k % 2 ? Math.sin(k * angle) : Math.cos((k + 1) * angle))) / Math.sqrt(k + 1),
  ),
);
export const RIDGES = [
  (index: number) => Math.exp(-0.5 * (index - 1) ** 2) - 0.6,
  (index: number) => 2 * normalLaw(3 * index) - 1,
];

export function linkOf(family: FamilyName, sum: number): number {
  return family === 'binomial'
    ? (normalLaw(2 * sum - 0.6) + normalLaw(2 * sum - 0.4)) / 2
    : (2 * sum + 0.5) ** 2 / 5;
}

export function poisson(rate: number, random: Random): number {
  let count = 0;
  for (let left = rate + Math.log(random.uniform()); left > 0; count++)
    left += Math.log(random.uniform());
  return count;
}

/** @param isWhite The scores of the sample have a mean of exactly 0, and the identity as covariance. */
export function featureStudy(
  family: FamilyName,
  n: number,
  random: Random,
  isWhite = false,
): { tracts: { curve: { metrics: { z: Rows } } }; covariates: { y: number[] } } {
  let scores: Rows = range(n).map(() => normals(6, random));
  if (isWhite) {
    const { vectors } = OrthonormalBasis.of([new Float64Array(n).fill(1), ...transpose(scores)]);
    scores = transpose(vectors.slice(1).map((own) => own.map((value) => value * Math.sqrt(n))));
  }
  const y = scores.map((own) => {
    const mean = linkOf(
      family,
      RIDGES[0]((own[4] + own[5]) / 2) + RIDGES[1]((own[4] - own[5]) / 2),
    );
    if (family === 'poisson') return poisson(mean, random);
    return family === 'binomial' ? Number(random.uniform() < mean) : mean + 0.5 * random.normal();
  });
  const z = scores.map((own) => {
    const curve = new Float64Array(200).fill(NaN);
    for (const at of random.permutation(200).slice(0, 60 + random.below(11)))
      curve[at] = own.reduce(
        (sum, score, k) => sum + score * LOADINGS[k][at],
        MEAN_CURVE[at] + 0.5 * random.normal(),
      );
    return curve;
  });
  return { tracts: { curve: { metrics: { z } } }, covariates: { y } };
}
