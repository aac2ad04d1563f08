// The intrinsic regression of one response, such as a shape: its tests, and those of its centre.
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { innerProducts, multiplyVector, type Rows, transpose } from '../../../../math/matrices.js';
import { logUpperWeightedChiSquared } from '../../../../math/probability/weighted-chi-squared.js';
import { dot, range, type Vector } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import {
  fewestSubjects,
  type IntrinsicTest,
  countOf,
  type IntrinsicDesign,
} from '../../../../stats/manifolds/design.js';
import type { Manifold } from '../../../../stats/manifolds/manifold.js';
import type { Shuffler } from '../../../../stats/resampling/shuffler.js';
import { permuteTrace } from '../../../../stats/resampling/trace-test.js';
import { mapItems } from '../../../../stats/tasks/map.js';
import { estimate, type Estimate } from './estimate.js';
import type { IntrinsicSettings } from './field-fit.js';
import { flippedMaxima, flippedP } from './flips.js';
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

/** A test before any resampling, as plain data. */
export interface FittedTest {
  verdict: Verdict;
  /** What flips of the subjects' signs are to calibrate: a score's terms, or else residuals. */
  score?: WhiteTest;
  trace?: { residuals: Rows; nuisance: Rows; tested: Rows };
}

function modelOf(
  { space, points, design, settings }: SingleProblem,
  base: Vector,
): Pick<SingleFit, 'model' | 'link'> {
  const link = new CurvedLink(space, points, base, settings.link);
  return { link, model: new IntrinsicRegression(link, design) };
}

export function fitSingle(problem: SingleProblem, base: Vector): SingleFit {
  const { model, link } = modelOf(problem, base);
  return { ...estimate(model, problem.settings, problem.seed), model, link };
}

/** The same fit, kept for a run that resumes. */
export async function runSingleFit(
  problem: SingleProblem,
  base: Vector,
  context: ModelContext,
): Promise<SingleFit> {
  const { model, link } = modelOf(problem, base);
  const [estimated] = await mapItems(
    context,
    { key: 'Fitting', count: 1, checkpoint: 'whole' },
    () => estimate(model, problem.settings, problem.seed),
  );
  return { ...estimated, model, link };
}

function verdictOf(
  white: WhiteTest | undefined,
  test: 'score' | 'wald',
  converged: boolean,
): Verdict {
  if (!white) return { test, stat: NaN, df: NaN, p: NaN, converged };
  return {
    test,
    stat: white.statistic,
    df: white.terms.length,
    p: Math.exp(white.logP),
    converged,
  };
}

/** With too few subjects to estimate the terms' covariance, the residuals' plain sums of squares are compared. */
function scoreTest(model: IntrinsicRegression, tested: number[], shuffler?: Shuffler): FittedTest {
  const score = scoreTerms(model, tested);
  const { design, link } = model;
  if (
    !shuffler ||
    countOf(design.subjects) >= fewestSubjects(link.dimension, tested.length, design)
  ) {
    const white = whiten(score, 'score');
    return { verdict: verdictOf(white, 'score', score.converged), score: white };
  }
  const residuals: Rows = [];
  const columns: Rows = model.columns();
  model.forEach(score.parameters, 0, ({ residual }) => residuals.push(residual));
  return {
    verdict: {
      test: 'trace',
      stat: NaN,
      df: link.dimension * tested.length,
      p: NaN,
      converged: score.converged,
    },
    trace: {
      residuals,
      nuisance: columns.filter((_, block) => !tested.includes(block)),
      tested: columns.filter((_, block) => tested.includes(block)),
    },
  };
}

/** Gives a score or trace test its p from flips, if there are any. */
export async function calibrate(
  { verdict, score, trace }: FittedTest,
  { design, shuffler }: SingleProblem,
  context: ModelContext,
): Promise<Verdict> {
  if (trace) {
    const { residuals, nuisance, tested } = trace;
    const { ratio, p } = await permuteTrace(
      context,
      residuals,
      [nuisance, tested],
      shuffler,
      design.subjects,
    );
    return { ...verdict, stat: ratio, p };
  }
  if (!score || !shuffler) return verdict;
  const [flipped] = await flippedMaxima([[score]], shuffler, context);
  return { ...verdict, p: flippedP(score.statistic, flipped) };
}

export function testContrast(
  { design, settings, shuffler }: SingleProblem,
  fit: SingleFit,
  { weights, covariates }: IntrinsicTest,
): FittedTest {
  if (settings.test === 'wald') {
    const onBlocks = weights.map((row) => [...range(fit.model.centreCount).map(() => 0), ...row]);
    const white = whiten(waldTerms(fit.model, fit, onBlocks), 'wald');
    return { verdict: verdictOf(white, 'wald', fit.converged) };
  }
  const model = new IntrinsicRegression(fit.link, { ...design, covariates });
  return scoreTest(model, range(model.blocks).slice(-weights.length), shuffler);
}

/** Is the one centre `template`? */
export function testCentre(
  problem: SingleProblem,
  first: SingleFit,
  template: Vector,
  test: 'score' | 'wald' | 'geodesic',
): FittedTest {
  const { space, shuffler } = problem;
  if (test === 'score') return scoreTest(modelOf(problem, template).model, [0], shuffler);
  // A second fit, from the centre itself, has its covariance in the normal chart there.
  first.link.setCentres([first.model.blockOf(first.parameters, 0)]);
  const fit = fitSingle(problem, first.link.mean(0, new Float64Array(space.dimension)));
  const away = multiplyVector(fit.link.frame, space.log(fit.link.base, template));
  const total = away.map((shift, at) => fit.parameters[at] - shift);
  const terms = transpose(fit.influences).slice(0, space.dimension);
  if (test === 'wald')
    return { verdict: verdictOf(whiten({ total, terms }, 'wald'), 'wald', fit.converged) };
  const weights = eigendecomposition(innerProducts(terms), () => 0).values.filter(
    (eigenvalue, _, [largest]) => eigenvalue > 1e-12 * largest,
  );
  return {
    verdict: {
      test,
      stat: dot(total, total),
      df: space.dimension,
      p: Math.exp(logUpperWeightedChiSquared(dot(total, total), weights)),
      converged: fit.converged,
    },
  };
}
