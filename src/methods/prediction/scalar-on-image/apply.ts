// Predicts for new subjects from a saved model.
import type { Sample } from '../../../analysis/inputs/sample.js';
import { type DesignedStudy, type Method } from '../../../analysis/method.js';
import { warnOfGaps } from '../../../analysis/whole/gaps.js';
import { rowNames, type WholePlan } from '../../../analysis/whole/method.js';
import { blame, InputError, type Warn } from '../../../common/errors.js';
import { counted, listSome, quote, shortNumber } from '../../../common/wording.js';
import type { Row } from '../../../domain/field.js';
import { matchGrid } from '../../../domain/grid.js';
import { VoxelDomain } from '../../../domain/voxel-domain.js';
import { bridgeStretches, centre, type WholeSpace } from '../../../domain/whole-field.js';
import { multiplyVector, type Rows, transpose } from '../../../math/matrices.js';
import { dot, range } from '../../../math/vectors.js';
import { buildDesign } from '../../../stats/design/design.js';
import { formulaNames, parseFormula } from '../../../stats/design/formula.js';
import { findColumn, labelColumn, textColumn } from '../../../stats/design/table.js';
import { BOUNDED_FAMILIES } from '../../../stats/families.js';
import { accuracyOf } from './model/accuracy.js';
import { complete } from './model/bilinear/completion.js';
import { predictFromFeatures } from './model/features/learner.js';
import type { SavedModel } from './saved-model.js';

/** These take their meaning from the rows that they are given. */
export const FITTED_FUNCTIONS = /\b(center|scale|poly|ns|within|between)\s*\(/;

/** [subject][column], coded as in training: rows that hold every level are added for the purpose. */
function designFor({ formula, factors, columns }: SavedModel, { table }: Sample): Rows {
  const fitted = FITTED_FUNCTIONS.exec(formula)?.[1];
  if (fitted)
    throw new InputError(
      `The model's formula uses ${fitted}(), which would mean something else for new rows. Fit it again with plain terms, or I().`,
      'model',
    );
  const parsed = blame('model', () => parseFormula(formula));
  const names = formulaNames(parsed);
  for (const [name, levels] of Object.entries(factors)) {
    const cells = labelColumn(table, name);
    const row = cells.findIndex((cell) => !levels.includes(cell!));
    if (row >= 0)
      throw new InputError(
        `${table.source}, line ${table.rows[row].line}: the model has not seen ${quote(cells[row]!)} in ${quote(name)}, only ${listSome(levels)}. Correct it, or leave the row out with "where".`,
      );
  }
  const cells = names.map((name) => textColumn(table, name) as string[]);
  const extra = range(Math.max(0, ...Object.values(factors).map(({ length }) => length))).map(
    (turn) => ({
      line: 0,
      cells: names.map((name, at) =>
        Object.hasOwn(factors, name) ? factors[name][turn % factors[name].length] : cells[at][0],
      ),
    }),
  );
  const rows = table.rows.map(({ line }, row) => ({
    line,
    cells: cells.map((column) => column[row]),
  }));
  const design = buildDesign(parsed, {
    source: table.source,
    columns: names,
    rows: [...rows, ...extra],
  });
  if (design.columns.map(({ name }) => name).join() !== columns.join())
    throw new InputError(
      `${table.source} does not give the model's columns: ${listSome(columns)}. Check that its numbers are numbers.`,
    );
  return transpose(design.columns.map(({ values }) => values)).slice(0, rows.length);
}

function locate({ grid, vertices, stretches, places }: SavedModel, space: WholeSpace): Int32Array {
  const { domain } = space;
  if (stretches && space.stretches)
    return Int32Array.from(
      stretches.flatMap(({ tract, metric, nodes }) => {
        const match = space.stretches!.find(
          (other) => other.tract === tract && other.metric === metric,
        );
        if (!match || match.nodes.some((node) => !nodes.includes(node)))
          throw new InputError(
            `The model needs ${quote(metric)} of ${quote(tract)}, at its ${counted(nodes.length, 'node')} and no others. Give profiles like those it was fitted to.`,
            'profiles',
          );
        return nodes.map((node) =>
          match.nodes.includes(node) ? match.start + match.nodes.indexOf(node) : -1,
        );
      }),
    );
  const turned = grid && domain.grid ? matchGrid(grid, domain.grid).reorientation : undefined;
  if (turned) return new VoxelDomain(grid!, Int32Array.from(places)).voxelsIn(turned);
  if (!domain.lattice && vertices === domain.size) return Int32Array.from(places);
  const wanted = grid
    ? `images on its grid of ${grid.shape.join('×')}`
    : vertices
      ? `values on ${counted(vertices, 'vertex')}`
      : 'profiles';
  throw new InputError(
    `The model was fitted to ${wanted}, and these are not such. Give data like its own.`,
    'model',
  );
}

function predict(model: SavedModel, rows: readonly Row[], design: Rows, warn: Warn): Float64Array {
  const { completion, features, stretches, means, divisors, family } = model;
  const arrays = (matrix: number[][]): Rows => matrix.map((line) => Float64Array.from(line));
  const [map, coefficients] = arrays([model.map, model.coefficients]);
  if (completion) for (const row of rows) complete(row, completion);
  if (!features) {
    bridgeStretches(rows, stretches);
    warnOfGaps(rows, warn);
    centre(rows, means);
    return multiplyVector(design, coefficients).map((value, at) =>
      BOUNDED_FAMILIES[family].mean(
        value +
          dot(map, rows[at].map((intensity, place) => intensity / divisors[place]) as Float64Array),
      ),
    );
  }
  const index = {
    directions: arrays(features.directions),
    ridges: arrays(features.ridges),
    link: Float64Array.from(features.link),
    covariates: coefficients,
  };
  return predictFromFeatures(
    { ...features, curves: arrays(features.curves), index },
    family,
    rows.map((row) => row.map((value, at) => (value - means[at]) / divisors[at])),
    design.map((row) => row.map((value, at) => value - features.centres[at])),
  );
}

/** NaN where the table does not say. */
function knownOutcomes({ outcome, levels }: SavedModel, { table }: Sample): Float64Array {
  const cells =
    findColumn(table, outcome) === undefined
      ? table.rows.map(() => undefined)
      : labelColumn(table, outcome);
  return Float64Array.from(cells, (cell) =>
    !levels ? Number(cell) : levels.includes(cell!) ? levels.indexOf(cell!) : NaN,
  );
}

export function applyModel(model: SavedModel): Method<DesignedStudy, WholePlan> {
  return {
    requireValues(sample) {
      for (const name of blame('model', () => formulaNames(parseFormula(model.formula))))
        blame('table', () => sample.requireValues(name));
    },
    plan({ sample }) {
      const design = designFor(model, sample);
      const observed = knownOutcomes(model, sample);
      const names = rowNames(sample);
      return {
        description: [`predicts ${model.outcome} from a saved ${model.method} model`],
        maps: [],
        tables: ['predictions'],
        check: (space) => ({
          bytes: 8 * locate(model, space).length * design.length,
          serialSeconds: 1,
          parallelSeconds: 0,
        }),
        locate: (space) => locate(model, space),
        run({ warn }, { rows }) {
          const predicted = predict(model, rows, design, warn);
          const isKnown = (_: number, row: number): boolean => !Number.isNaN(observed[row]);
          const outcome = observed.filter(isKnown);
          const accuracy =
            outcome.length > 0
              ? accuracyOf({ outcome, family: model.family }, predicted.filter(isKnown))
              : undefined;
          return Promise.resolve({
            maps: {},
            tables: {
              predictions: names.map((id, row) => ({
                id,
                outcome: observed[row],
                predicted: predicted[row],
              })),
            },
            results: { accuracy },
            findings: [
              `Predicted ${model.outcome}${accuracy ? `, with an RMS error of ${shortNumber(accuracy.rmse)} in the ${counted(outcome.length, 'row')} where it is known` : ''}.`,
            ],
          });
        },
        report: async (view) => (await import('./report.js')).appliedReport(view, model),
      };
    },
  };
}
