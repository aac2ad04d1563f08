// Regression of curves under the elastic distance (Steyer, Stöcker and Greven 2023). Each aligned curve
// becomes a vector of coefficients, on which the fit is least squares.
import type { Progress } from '../../../../common/progress.js';
import { solveGeneral } from '../../../../math/linear/elimination.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import {
  centred,
  combine,
  flatten,
  innerProducts,
  multiply,
  type Rows,
  rowsOf,
  transpose,
} from '../../../../math/matrices.js';
import { addScaled, norm, plus, type Vector } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { align, type Alignment } from '../../../../stats/elastic/align.js';
import { alternate, type ElasticMean } from '../../../../stats/elastic/mean.js';
import {
  basisRow,
  gramRoot,
  sizeOf,
  SplineFit,
  STEPS,
  withCoefficients,
} from '../../../../stats/elastic/spline-fit.js';
import {
  curveOf,
  type Polygon,
  polygonOf,
  type Spline,
  velocityOf,
  type VelocitySpline,
  warped,
} from '../../../../stats/elastic/velocity.js';
import type { IntrinsicTest } from '../../../../stats/manifolds/design.js';
import { mapItems } from '../../../../stats/tasks/map.js';
import type { Task } from '../../../../stats/tasks/run-task.js';
import { SEARCH } from '../../shared/model/distances.js';

export type RegressionMethod =
  'quotient' | 'frechet' | 'prealign-velocity' | 'prealign-curve' | 'iterate-curve';

export interface CurveProblem {
  polygons: Polygon[];
  spline: Spline;
  method: RegressionMethod;
  /** All were aligned to this, their mean. */
  origin: Pick<ElasticMean, 'velocity' | 'alignments'>;
}

export interface CurveFit {
  /** [column]: flat coefficients of the velocity, or for the curve fits of 101 points. Fréchet regression has none. */
  effects?: Rows;
  codes: Rows;
  predict(row: Vector): VelocitySpline;
  alignments: Alignment[];
  converged: boolean;
}

const LEAST_GAIN = 5e-3;

export const isOnCurves = (method: RegressionMethod): boolean => method.endsWith('curve');

function coderOf({ polygons, spline, method }: CurveProblem): {
  encode(alignments: readonly Alignment[]): Rows;
  decode(code: Vector): VelocitySpline;
} {
  const axes = polygons[0].points[0].length;
  const closed = (velocity: VelocitySpline): VelocitySpline => {
    const curve = spline.isClosed && curveOf(velocity, 60);
    return curve ? velocityOf(polygonOf(curve.points), true, curve.times) : velocity;
  };
  if (!isOnCurves(method))
    return {
      encode: (alignments) =>
        polygons.map((polygon, at) =>
          flatten(
            new SplineFit(spline, axes)
              .add(polygon, alignments[at].times, 'resampled')
              .solve()
              .coefficients.slice(0, sizeOf(spline)),
          ),
        ),
      decode: (code) => closed(withCoefficients(spline, rowsOf(code, axes))),
    };
  // Splines of one degree more are the integrals of the velocity's.
  const sums = new Float64Array(sizeOf(spline));
  const integrals = Array.from(STEPS, (time, at) => {
    if (at > 0) addScaled(sums, 1, basisRow(spline, time - STEPS[1] / 2));
    return Float64Array.of(1, ...sums);
  });
  const span = OrthonormalBasis.of(transpose(integrals));
  return {
    encode: (alignments) =>
      polygons.map((polygon, at) =>
        flatten(
          transpose(
            transpose(centred(warped(polygon, alignments[at].times, STEPS))).map((axis) =>
              span.projectionOf(axis),
            ),
          ),
        ),
      ),
    decode: (code) => closed(velocityOf(polygonOf(rowsOf(code, axes)), spline.isClosed, STEPS)),
  };
}

/** [column][curve]: each curve's weight in each least-squares coefficient. */
const pullsOf = (design: Rows): Rows =>
  transpose(solveGeneral(innerProducts(transpose(design)), design));

interface FrechetMean {
  velocity: VelocitySpline;
  converged: boolean;
}

/** Fréchet regression: a weighted mean of the curves for each distinct row of the design. */
function frechetRegression(
  problem: CurveProblem,
  design: Rows,
): {
  rows: Rows;
  meanAt: (row: Vector) => FrechetMean;
  fitFrom: (means: readonly FrechetMean[]) => CurveFit;
} {
  const { polygons, origin } = problem;
  const coder = coderOf(problem);
  const pulls = pullsOf(design);
  const rows = [...new Map(design.map((row) => [String(row), row])).values()];
  const meanAt = (row: Vector): FrechetMean => {
    const weights = combine(row, pulls);
    let from = origin.alignments;
    let code = combine(weights, coder.encode(origin.alignments));
    let change = Infinity;
    for (let turn = 0; turn < 20 && change > 0.01; turn++) {
      const target = coder.decode(code);
      from = polygons.map((polygon, at) =>
        align(target, polygon, { ...SEARCH, sweeps: 5, start: from[at].times }),
      );
      const next = combine(weights, coder.encode(from));
      change = norm(plus(next, -1, code)) / norm(next);
      code = next;
    }
    return { velocity: coder.decode(code), converged: change <= 0.01 };
  };
  const fitFrom = (means: readonly FrechetMean[]): CurveFit => {
    const fitted = new Map(rows.map((row, at) => [String(row), means[at].velocity]));
    const alignments = polygons.map((polygon, at) =>
      align(fitted.get(String(design[at]))!, polygon, SEARCH),
    );
    return {
      predict: (row) => meanAt(row).velocity,
      alignments,
      converged: means.every(({ converged }) => converged),
      codes: coder.encode(alignments),
    };
  };
  return { rows, meanAt, fitFrom };
}

function leastSquaresFit(problem: CurveProblem, design: Rows, progress?: Progress): CurveFit {
  const { polygons, method, origin } = problem;
  const coder = coderOf(problem);
  const pulls = pullsOf(design);
  const round = (
    from: readonly Alignment[],
    targetOf: (effects: Rows, at: number) => VelocitySpline,
  ): Required<Pick<CurveFit, 'effects' | 'codes' | 'alignments'>> => {
    const codes = coder.encode(from);
    const effects = multiply(pulls, codes);
    return {
      effects,
      codes,
      alignments: polygons.map((polygon, at) =>
        align(targetOf(effects, at), polygon, { ...SEARCH, sweeps: 5, start: from[at].times }),
      ),
    };
  };
  type Round = ReturnType<typeof round>;
  const predictedCurve = (effects: Rows, at: number): VelocitySpline =>
    coder.decode(combine(design[at], effects));
  const fit = method.startsWith('prealign')
    ? { ...round(origin.alignments, predictedCurve), converged: true }
    : alternate<Round>(
        (last) => round((last ?? origin).alignments, predictedCurve),
        LEAST_GAIN,
        progress,
      );
  return { ...fit, predict: (row) => coder.decode(combine(row, fit.effects)) };
}

/** @param design [curve][column], of full rank. */
export function fitCurves(problem: CurveProblem, design: Rows): CurveFit {
  if (problem.method !== 'frechet') return leastSquaresFit(problem, design);
  const { rows, meanAt, fitFrom } = frechetRegression(problem, design);
  return fitFrom(rows.map(meanAt));
}

/** The same fit as long work: it shows progress, and Fréchet regression keeps its means. */
export async function runCurveFit(
  problem: CurveProblem,
  design: Rows,
  checkpoint: Task['checkpoint'],
  context: ModelContext,
): Promise<CurveFit> {
  if (problem.method !== 'frechet') return leastSquaresFit(problem, design, context.progress);
  const { rows, meanAt, fitFrom } = frechetRegression(problem, design);
  const task = { key: 'Fitting', count: rows.length, checkpoint };
  return fitFrom(await mapItems(context, task, (at) => meanAt(rows[at])));
}

/** The curves, aligned under the model without the tested terms, so that the alignment cannot make an effect. */
export function alignedUnderNull(
  problem: CurveProblem,
  { covariates, weights }: IntrinsicTest,
): Rows {
  const root = gramRoot(problem.spline);
  const { codes } = fitCurves(
    { ...problem, method: 'quotient' },
    covariates.map((row) => Float64Array.of(1, ...row.slice(0, -weights.length))),
  );
  return codes.map((code) => isometric(code, root));
}

/** Coefficients of a velocity, as a vector with its L2 norm. */
export function isometric(code: Vector, root: Rows): Vector {
  const axes = code.length / root.length;
  return flatten(multiply(root, rowsOf(code, axes)));
}

export function curveDistance(first: VelocitySpline, second: VelocitySpline): number {
  return align(first, polygonOf(curveOf(second, 50).points), SEARCH).distance;
}
