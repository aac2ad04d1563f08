// The intrinsic regression of one response, such as a shape: its tests, and those of its centre.
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { innerProducts, multiplyVector, type Rows, transpose } from '../../../../math/matrices.js';
import { logUpperWeightedChiSquared } from '../../../../math/probability/weighted-chi-squared.js';
import { dot, range, type Vector } from '../../../../math/vectors.js';
import {
  fewestSubjects,
  type IntrinsicTest,
  countOf,
  type IntrinsicDesign,
} from '../../../../stats/manifolds/design.js';
import type { Manifold } from '../../../../stats/manifolds/manifold.js';
import type { Shuffler } from '../../../../stats/resampling/shuffler.js';
import { permuteTrace } from '../../../../stats/resampling/trace-test.js';
import { estimate, type Estimate } from './estimate.js';
import type { IntrinsicSettings } from './field-fit.js';
import { CurvedLink } from './links.js';
import { IntrinsicRegression } from './regression.js';
import { scoreTerms, waldTerms, whiten, type WhiteTest } from './tests.js';

export interface SingleProblem {
  space: Manifold;
  points: Rows;
  design: IntrinsicDesign;
  settings: IntrinsicSettings;
  /** It flips subjects' signs. */
  shuffler?: Shuffler;
  seed: number;
}

export interface Verdict {
  test: 'score' | 'wald' | 'trace' | 'geodesic';
  stat: number;
  df: number;
  p: number;
  converged: boolean;
}

export type SingleFit = Estimate & { model: IntrinsicRegression; link: CurvedLink };

export function fitSingle(
  { space, points, design, settings, seed }: SingleProblem,
  base: Vector,
): SingleFit {
  const link = new CurvedLink(space, points, base, settings.link);
  const model = new IntrinsicRegression(link, design);
  return { ...estimate(model, settings, seed), model, link };
}

/** Each flip's statistic, with the data's own for those that flip none or all. */
export function flippedStatistics({ statistic, terms }: WhiteTest, shuffler: Shuffler): Vector {
  return Float64Array.from(range(shuffler.count), (index) => {
    const { signs } = shuffler.at(index);
    const sums = multiplyVector(terms, Float64Array.from(signs));
    return signs.every((sign) => sign === signs[0]) ? statistic : dot(sums, sums);
  });
}

function verdictOf(
  white: WhiteTest | undefined,
  test: 'score' | 'wald',
  converged: boolean,
  shuffler?: Shuffler,
): Verdict {
  if (!white) return { test, stat: NaN, df: NaN, p: NaN, converged };
  const { statistic: stat, terms, logP } = white;
  const p =
    test === 'score' && shuffler
      ? flippedStatistics(white, shuffler).filter((flipped) => flipped >= stat).length /
        shuffler.count
      : Math.exp(logP);
  return { test, stat, df: terms.length, p, converged };
}

/** With too few subjects to estimate the terms' covariance, the residuals' plain sums of squares are compared. */
function scoreVerdict(model: IntrinsicRegression, tested: number[], shuffler?: Shuffler): Verdict {
  const score = scoreTerms(model, tested);
  const { design, link } = model;
  if (
    !shuffler ||
    countOf(design.subjects) >= fewestSubjects(link.dimension, tested.length, design)
  )
    return verdictOf(whiten(score, 'score'), 'score', score.converged, shuffler);
  const residuals: Rows = [];
  const columns: Rows = model.columns();
  model.forEach(score.parameters, 0, ({ residual }) => residuals.push(residual));
  const { ratio, p } = permuteTrace(
    residuals,
    [false, true].map((isTested) =>
      columns.filter((_, block) => tested.includes(block) === isTested),
    ),
    shuffler,
    design.subjects,
  );
  return {
    test: 'trace',
    stat: ratio,
    df: link.dimension * tested.length,
    p,
    converged: score.converged,
  };
}

export function testContrast(
  { design, settings, shuffler }: SingleProblem,
  fit: SingleFit,
  { weights, covariates }: IntrinsicTest,
): Verdict {
  if (settings.test === 'wald')
    return verdictOf(
      whiten(
        waldTerms(
          fit.model,
          fit,
          weights.map((row) => [...range(fit.model.centreCount).map(() => 0), ...row]),
        ),
        'wald',
      ),
      'wald',
      fit.converged,
    );
  const model = new IntrinsicRegression(fit.link, { ...design, covariates });
  return scoreVerdict(model, range(model.blocks).slice(-weights.length), shuffler);
}

/** Is the one centre `template`? */
export function testCentre(
  problem: SingleProblem,
  first: SingleFit,
  template: Vector,
  test: 'score' | 'wald' | 'geodesic',
): Verdict {
  const { space, points, design, settings, shuffler } = problem;
  if (test === 'score')
    return scoreVerdict(
      new IntrinsicRegression(new CurvedLink(space, points, template, settings.link), design),
      [0],
      shuffler,
    );
  // A second fit, from the centre itself, has its covariance in the normal chart there.
  first.link.setCentres([first.model.blockOf(first.parameters, 0)]);
  const fit = fitSingle(problem, first.link.mean(0, new Float64Array(space.dimension)));
  const away = multiplyVector(fit.link.frame, space.log(fit.link.base, template));
  const total = away.map((shift, at) => fit.parameters[at] - shift);
  const terms = transpose(fit.influences).slice(0, space.dimension);
  if (test === 'wald') return verdictOf(whiten({ total, terms }, 'wald'), 'wald', fit.converged);
  const weights = eigendecomposition(innerProducts(terms), () => 0).values.filter(
    (eigenvalue, _, [largest]) => eigenvalue > 1e-12 * largest,
  );
  return {
    test,
    stat: dot(total, total),
    df: space.dimension,
    p: Math.exp(logUpperWeightedChiSquared(dot(total, total), weights)),
    converged: fit.converged,
  };
}
