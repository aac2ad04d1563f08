// One value a row, a shape or some columns, and the tables and figures of a fit to them.
import { InputError, type Warn } from '../../../common/errors.js';
import { groupedBy } from '../../../common/grouping.js';
import { shortNumber } from '../../../common/wording.js';
import type { PointSet } from '../../../io/points/point-set.js';
import type { Rows } from '../../../math/matrices.js';
import { mean, range, type Vector } from '../../../math/vectors.js';
import { termName } from '../../../stats/design/contrasts.js';
import type { Design } from '../../../stats/design/design.js';
import { type Table, typedColumn } from '../../../stats/design/table.js';
import { type Manifold, meanOf } from '../../../stats/manifolds/manifold.js';
import { NEEDS } from '../../../stats/manifolds/named.js';
import { procrustesMean } from '../../../stats/manifolds/shapes.js';
import { type Records } from '../../method.js';
import { type Landmarks, landmarksOf, outlineRecords } from '../landmarks.js';
import type { Specimens } from '../method.js';
import { type Parsed, spaceOptions } from '../options.js';
import { type CurvedStudy, spaceFor } from './study.js';

export interface Values {
  space: Manifold;
  points: Rows;
  ids: string[];
  base: Vector;
  reference?: Vector;
  /** The names of a value's numbers, and a point's own. */
  parts: string[];
  valuesOf(point: Vector): Vector;
  /** Set for landmarks. */
  landmarks?: Landmarks;
}

export function readValues(
  specimens: Specimens,
  options: Parsed<typeof spaceOptions> & { link?: string },
  warn: Warn,
): Values {
  const sets = specimens.sample.pick(specimens.sets);
  if (!options.response) {
    if ((options.space ?? 'shape') !== 'shape' || options.link === 'stereographic')
      throw new InputError(
        'Landmarks are shapes, with the exponential link. Leave "space" and "link" out.',
        'space',
      );
    const landmarks = landmarksOf(specimens, warn);
    const { space, points, labels } = landmarks;
    return {
      ...landmarks,
      landmarks,
      base: procrustesMean(space, points),
      parts: labels.flatMap((label) => range(space.axes).map((axis) => `${label} ${'xyz'[axis]}`)),
    };
  }
  const { space, spec, order } = spaceFor(options.response, options);
  const read = ({ values, place }: PointSet): Vector => {
    const point =
      values.length === order.length
        ? space.read(Float64Array.from(order, (at) => values[at]))
        : undefined;
    if (point) return point;
    throw new InputError(
      `${place}: the response is not ${NEEDS[spec.name]}. Correct it, or "space".`,
      'response',
    );
  };
  const points = sets.map(read);
  const parts = order.map((at) => options.response![at]);
  return {
    space,
    points,
    parts,
    ids: sets.map(({ id }) => id),
    base: meanOf(space, points, 1e-6),
    reference: specimens.reference && read(specimens.reference),
    valuesOf: (point) => space.write(point),
  };
}

export interface Scenario {
  group: string;
  name: string;
  at: number;
  /** On the design's columns, after the intercept. */
  row: Vector;
}

/** Each term in turn at its levels, or from its 5th to its 95th percentile, with the others at their means. */
export function scenarios(design: Design, table: Table, steps = 3): Scenario[] {
  const usual = Float64Array.from(design.columns, ({ values }) => mean(values));
  const effects = design.terms
    .filter(({ variables }) => variables.length === 1)
    .flatMap((term) => {
      const group = termName(design, term);
      const places = term.columns.map(({ index }) => index);
      const rowWith = (of: (column: number) => number): Vector =>
        usual
          .map((usualValue, column) => (places.includes(column) ? of(column) : usualValue))
          .slice(1);
      const [{ isFactor, levels, column: source }] = term.variables;
      if (isFactor)
        return levels!.map((name, at) => ({
          group,
          name,
          at,
          row: rowWith((column) => Number(term.columns[places.indexOf(column)].levels[0] === name)),
        }));
      // A transformed covariate is shown on its own scale.
      const sourceColumn = source === undefined ? undefined : typedColumn(table, source);
      const { values } = sourceColumn?.kind === 'number' ? sourceColumn : design.columns[places[0]];
      const order = range(design.rowCount).sort((first, second) => values[first] - values[second]);
      const rows = new Set(
        range(steps).map(
          (step) => order[Math.round((0.05 + (0.9 * step) / (steps - 1)) * (order.length - 1))],
        ),
      );
      return groupedBy([...rows], (row) => values[row]).map(([row]) => ({
        group,
        name: shortNumber(values[row], 4),
        at: values[row],
        row: rowWith((column) => design.columns[column].values[row]),
      }));
    });
  return effects.length > 0
    ? effects
    : [{ group: 'all', name: 'mean', at: 0, row: usual.slice(1) }];
}

export function predictionRecords(
  values: Values,
  design: Design,
  { centres, spreads, table }: CurvedStudy,
  predict: (covariates: Vector) => Vector,
): Records {
  const { landmarks, parts } = values;
  return scenarios(design, table, landmarks ? 3 : 11).flatMap(
    ({ group, name, at, row }): Records => {
      const predicted = values.valuesOf(
        predict(row.map((value, column) => (value - centres[column]) / spreads[column])),
      );
      return landmarks
        ? outlineRecords(group, name, predicted, landmarks.space.axes, landmarks.labels)
        : parts.map((part, place) => ({ group, name, at, part, value: predicted[place] }));
    },
  );
}

export function describeTests(tests: readonly { contrast: string; p: number }[]): string[] {
  return tests.map(
    ({ contrast, p }) => `${contrast}: ${Number.isNaN(p) ? 'no p' : `p = ${shortNumber(p)}`}.`,
  );
}
