import { type Records } from '../../../analysis/method.js';
import { curveRecords } from '../../../analysis/specimens/curves.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import type { Scenario } from '../../../analysis/specimens/regression/values.js';
import { counted } from '../../../common/wording.js';
import { mean, quantile, range, sum } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { termName } from '../../../stats/design/contrasts.js';
import type { Design } from '../../../stats/design/design.js';
import { sizeOf } from '../../../stats/elastic/spline-fit.js';
import { mapOnThreads } from '../../../stats/tasks/map.js';
import { isOnCurves } from './model/regression.js';
import { bootstrapFits, coefficientTest, type RefitProblem } from './model/resampling.js';
import { elasticRegressionOptions } from './options.js';

const IN_CLOUD = 20;
const FEW_SUBJECTS = 50;

export async function bootstrapTables(
  problem: RefitProblem,
  design: Design,
  places: readonly Scenario[],
  { bootstrap, alpha }: Parsed<typeof elasticRegressionOptions>,
  context: ModelContext,
): Promise<Record<string, Records>> {
  const draws = await mapOnThreads(
    context,
    { key: 'Bootstrap', count: bootstrap },
    bootstrapFits,
    problem,
  );
  if (draws.length === 0) return {};
  const failed = draws.filter(({ converged }) => !converged).length;
  const redraws = sum(draws.map((draw) => draw.redraws));
  if (failed > 0) context.warn(`${counted(failed, 'bootstrap fit')} did not converge.`);
  if (redraws > 0.05 * bootstrap)
    context.warn(
      `${counted(redraws, 'bootstrap sample')} lacked some level of the design, and were drawn again.`,
    );
  if (problem.units.length < FEW_SUBJECTS)
    context.warn(
      `With under ${FEW_SUBJECTS} subjects the regions are rough: with 20, the 95% region held the mean in 88% of simulations.`,
    );
  const size = sizeOf(problem.spline);
  const axes = problem.polygons[0].points[0].length;
  const radii = places.map((_, at) =>
    quantile(
      draws.map(({ distances }) => distances[at]),
      1 - alpha,
    ),
  );
  const knots = (
    draws[0].effects && !isOnCurves(problem.method) ? design.columns.slice(1) : []
  ).flatMap(({ name: term }, column) =>
    range(size).map((knot) => {
      const { stat, p } = coefficientTest(
        draws.map(({ effects }) => effects![column + 1].subarray(knot * axes, (knot + 1) * axes)),
      );
      return { term, knot: knot + 1, stat, p, p_fwe: Math.min(1, size * p) };
    }),
  );
  return {
    knots,
    regions: places.map(({ group, name }, at) => ({ group, name, radius: radii[at] })),
    cloud: places.flatMap(({ group, name }, at) =>
      draws
        .filter(({ distances }) => distances[at] <= radii[at])
        .slice(0, IN_CLOUD)
        .flatMap(({ curves }, draw) => curveRecords(group, `${name} ${draw + 1}`, curves[at])),
    ),
    importance: problem.terms.map((_, at) => ({
      term: termName(design, design.terms[at + 1]),
      added_error: mean(draws.map(({ losses }) => losses[at]).filter(Number.isFinite)),
    })),
  };
}
