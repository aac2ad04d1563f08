import { type Method, type Records, type Result } from '../../../analysis/method.js';
import { curveRecords } from '../../../analysis/specimens/curves.js';
import { outlineRecords } from '../../../analysis/specimens/landmarks.js';
import {
  dropGaps,
  groupsOf,
  labelsOf,
  requireColumns,
  type Specimens,
  specimenStudy,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { fullDesign } from '../../../analysis/whole/columns.js';
import { InputError } from '../../../common/errors.js';
import { counted, listSome, shortNumber } from '../../../common/wording.js';
import { combine, flatten, multiply, rowsOf, transpose } from '../../../math/matrices.js';
import { argmin, norm, range, sum, times, type Vector } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { curveOf } from '../../../stats/elastic/velocity.js';
import { assignFolds } from '../../../stats/resampling/folds.js';
import { mapOnThreads } from '../../../stats/tasks/map.js';
import { type Outlined, readOutlines } from './inputs.js';
import { boost, factorise, foldLosses } from './model/boost.js';
import { findPole } from './model/pole.js';
import { GRID } from './model/responses.js';
import { type BoostedTerm, boostedTerms } from './model/terms.js';
import { shapeBoostingOptions } from './options.js';

type Options = Parsed<typeof shapeBoostingOptions>;

const MOST_DIRECTIONS = 2;

async function fitModel(
  { outlines, shown, labels, mirror }: Outlined,
  terms: readonly BoostedTerm[],
  ids: readonly string[],
  units: number[],
  options: Options,
  context: ModelContext,
): Promise<Result> {
  const geometry = {
    kind: options.elastic ? 'velocity' : options.space,
    isClosed: options.closed,
  } as const;
  const { pole, frame, converged } = findPole(outlines, geometry, mirror, context.progress);
  if (!converged)
    context.warn('The mean did not converge, so the effects are unreliable. Use fewer knots.');
  const problem = {
    ...options,
    iterations: options.maxIterations,
    outlines,
    geometry,
    pole,
    frame,
    terms: terms.map(({ rows }) => rows),
    folds: assignFolds(units, Math.max(1, options.folds), context.seed),
  };
  const heldOut = transpose(
    await mapOnThreads(
      context,
      { key: 'Cross-validating', count: options.folds },
      foldLosses,
      problem,
    ),
  ).map((losses) => sum(losses) / ids.length);
  const iterations = options.folds > 0 ? argmin(heldOut) : options.maxIterations;
  if (options.folds > 0 && iterations === options.maxIterations)
    context.warn(
      'The held-out error was still falling at the last step. Raise "max-iterations" or "step".',
    );
  const { effects, path, fitted, distances } = boost(
    { ...problem, iterations },
    undefined,
    context.progress,
  );
  const total = ids.map((_, row) =>
    combine(
      terms.map(() => 1),
      effects.map((effect) => effect[row]),
    ),
  );
  const drawn = (group: string, name: string, tangent: Vector): Records => {
    const angle = geometry.kind === 'form' ? 0 : norm(tangent);
    const step = combine(tangent, frame);
    const points = multiply(
      shown,
      rowsOf(combine([Math.cos(angle), angle > 0 ? Math.sin(angle) / angle : 1], [pole, step]), 2),
    );
    return options.elastic
      ? curveRecords(
          group,
          name,
          curveOf({ degree: 0, knots: GRID, coefficients: points, isClosed: options.closed }, 1)
            .points,
        )
      : outlineRecords(group, name, flatten(points), 2, labels);
  };
  const factors = [
    { name: 'all', values: ids.map((_, row) => row + 1), effect: total },
    ...terms.map((term, at) => ({ ...term, effect: effects[at] })).slice(1),
  ].map((term) => ({ ...term, ...factorise(term.effect) }));
  const whole = sum(factors[0].variances);
  const main = factors.flatMap((factor) =>
    factor.directions
      .slice(0, MOST_DIRECTIONS)
      .map((direction, at) => ({
        ...factor,
        direction,
        at,
        group: `${factor.name}, direction ${at + 1}`,
      }))
      .filter(({ at }) => factor.variances[at] > 0.01 * whole),
  );
  const shares = factors
    .slice(1)
    .map(({ name: term, variances }) => ({ term, share: sum(variances) / whole || 0 }));
  const r2 = 1 - heldOut[iterations] / heldOut[0];
  return {
    tables: {
      variances: factors.flatMap(({ name: term, variances }) =>
        variances.map((variance, at) => ({
          term,
          direction: at + 1,
          variance,
          share: variance / whole,
        })),
      ),
      directions:
        main.length > 0
          ? main.flatMap(({ group, direction }) =>
              [-1, 0, 1].flatMap((side) =>
                drawn(
                  group,
                  ['less', 'mean', 'more'][side + 1],
                  times(2 * side * Math.sqrt(whole), direction),
                ),
              ),
            )
          : drawn('all', 'mean', total[0]),
      effects: main.flatMap(({ group, values, scores, at }) =>
        ids.map((id, row) => ({ group, id, name: values[row], effect: scores[at][row] })),
      ),
      fitted: total.flatMap((fitted, row) => drawn('all', ids[row], fitted)),
      specimens: ids.map((id, row) => ({ id, distance: distances[row] })),
      path: range(Math.max(heldOut.length, fitted.length)).map((step) => ({
        step,
        term: terms[path[step - 1]]?.name,
        fitted: fitted[step] / ids.length,
        held_out: heldOut[step],
      })),
    },
    results: { converged, iterations, held_out_r2: r2, shares },
    findings: [
      `Kept ${counted(iterations, 'step')}${options.folds > 0 ? `, which explain ${shortNumber(100 * r2)}% of the held-out variance` : ''}.`,
      ...shares
        .filter(({ share }) => share > 0)
        .map(
          ({ term, share }) => `${term}: ${shortNumber(100 * share)}% of the predictor's variance.`,
        ),
    ],
  };
}

export function shapeBoostingMethod(options: Options): Method<Specimens, TablePlan> {
  const { subject, time, folds, maxIterations } = options;
  return {
    extras: time ? [time] : [],
    plan(specimens, warn) {
      const { sample } = specimens;
      requireColumns(sample, { subject });
      dropGaps(specimens);
      const { design } = specimenStudy(sample, options, warn, {
        relatedRows: 'subject',
        onlyAdjusts: true,
      });
      fullDesign(design, 2);
      const outlined = readOutlines(specimens, options, warn);
      const terms = boostedTerms(design, options.smoothTerms ?? []);
      const ids = sample.pick(specimens.sets).map(({ id }) => id);
      const units = subject ? labelsOf(groupsOf(sample, subject)) : range(ids.length);
      if (folds === 1 || folds > new Set(units).size)
        throw new InputError(
          `"folds" must be 0, or from 2 to the ${counted(new Set(units).size, 'subject')}. Correct it.`,
          'folds',
        );
      const each =
        maxIterations * ids.length * (options.elastic ? 1e5 : 500 * outlined.shown.length);
      return {
        description: [
          `Terms: ${listSome(
            terms.slice(1).map(({ name }) => name),
            12,
          )}`,
        ],
        tables: ['variances', 'directions', 'effects', 'fitted', 'specimens', 'path'],
        pieces: folds,
        work: workOf(each, each * folds),
        run: (context) => fitModel(outlined, terms, ids, units, options, context),
        report: async (view) => (await import('./report.js')).boostingReport(view, options),
      };
    },
  };
}

export const analysis = specimenSource('curves', shapeBoostingMethod);
