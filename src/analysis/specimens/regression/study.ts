// From a formula and its contrasts to what the models of curved spaces take.
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, quote } from '../../../common/wording.js';
import { TENSOR_ORDERS, TENSOR_PARTS } from '../../../io/nifti/tensor-order.js';
import { range, standardDeviation } from '../../../math/vectors.js';
import type { DesignColumn } from '../../../stats/design/design.js';
import { partitionDesign } from '../../../stats/design/partition.js';
import { type Standardised, standardised } from '../../../stats/design/standardised.js';
import type { Table } from '../../../stats/design/table.js';
import type { GlmStudy } from '../../../stats/glm/study.js';
import {
  fewestSubjects,
  type IntrinsicTest,
  countOf,
  type IntrinsicDesign,
} from '../../../stats/manifolds/design.js';
import type { Manifold } from '../../../stats/manifolds/manifold.js';
import { NEEDS, spaceOf, type SpaceSpec } from '../../../stats/manifolds/named.js';
import { Shuffler } from '../../../stats/resampling/shuffler.js';
import { Sample } from '../../inputs/sample.js';
import { fullDesign } from '../../whole/columns.js';
import { groupsOf, labelsOf } from '../method.js';
import { type Parsed, spaceOptions } from '../options.js';

export interface CurvedStudy extends Standardised {
  design: IntrinsicDesign;
  tests: IntrinsicTest[];
  table: Table;
  /** The design's, after the intercept. */
  columns: DesignColumn[];
}

export function curvedStudy(
  { design, contrasts }: GlmStudy,
  sample: Sample,
  options: Partial<Record<'subject' | 'centres', string>> & { centreCovariates?: boolean },
): CurvedStudy {
  const subjects = options.subject
    ? labelsOf(groupsOf(sample, options.subject))
    : range(design.rowCount);
  const centres = labelsOf(groupsOf(sample, options.centres));
  const levels = range(countOf(centres) - 1).map((centre) => ({
    name: `${options.centres}`,
    values: Float64Array.from(centres, (label) => Number(label === centre)),
  }));
  fullDesign({ ...design, columns: [...design.columns, ...levels] }, 2);
  const scaled = standardised(design, options.centreCovariates);
  const tests = (design.columns.length > 1 ? contrasts : []).map((contrast): IntrinsicTest => {
    if (contrast.weights.some(([intercept]) => intercept !== 0))
      throw new InputError(
        `Contrast ${quote(contrast.name)} weighs the intercept, which has no zero in a curved space. Test a difference or a slope.`,
        'contrasts',
      );
    const { nuisance, tested } = partitionDesign(design, contrast);
    const columns = [...nuisance, ...tested]
      .map(({ fixed }) => ({ values: fixed }))
      .filter(({ values }) => standardDeviation(values) > 0);
    return {
      name: contrast.name,
      weights: contrast.weights.map((row) =>
        row.slice(1).map((weight, at) => weight / scaled.spreads[at]),
      ),
      covariates: standardised(
        { ...design, columns: [design.columns[0], ...columns] },
        options.centreCovariates,
      ).covariates,
    };
  });
  return {
    ...scaled,
    table: sample.table,
    tests,
    columns: design.columns.slice(1),
    design: { covariates: scaled.covariates, subjects, centres },
  };
}

export function subjectFlips(
  { subjects }: IntrinsicDesign,
  resamples: number,
  seed: number,
): Shuffler | undefined {
  return resamples > 0
    ? new Shuffler({ kind: 'flip' }, range(countOf(subjects)), resamples, seed)
    : undefined;
}

export function requireSubjects(
  { design, tests }: CurvedStudy,
  dimension: number,
  remedy: string,
): void {
  const count = countOf(design.subjects);
  const fewest = Math.max(
    ...tests.map(({ weights }) => fewestSubjects(dimension, weights.length, design)),
  );
  if (count < fewest)
    throw new InputError(
      `There are ${counted(count, 'subject')}, and these tests need at least ${fewest}. ${remedy}`,
    );
}

/** The space of values with these parts; and for each of its own numbers, the place of that part. */
export function spaceFor(
  parts: readonly string[],
  { space: name = 'tensor', tensorOrder, link }: Parsed<typeof spaceOptions> & { link?: string },
): { spec: SpaceSpec; space: Manifold; order: number[] } {
  const spec = { name, size: parts.length };
  const space = name === 'shape' ? undefined : spaceOf(spec);
  if (!space)
    throw new InputError(
      `A value has ${counted(parts.length, 'number')}, but "space: ${name}" needs ${NEEDS[name]}. Correct one or the other.`,
      'space',
    );
  if (link === 'stereographic' && name !== 'direction' && name !== 'angle')
    throw new InputError(
      'The stereographic link is for directions and angles. Leave "link" out.',
      'link',
    );
  if (!name.endsWith('tensor') || parts.length !== 6)
    return { spec, space, order: range(parts.length) };
  const named = TENSOR_PARTS.map((part) =>
    parts.findIndex((name) => name.toLowerCase().endsWith(part)),
  );
  if (named.includes(-1) && !tensorOrder)
    throw new InputError(
      'Nothing says in what order the six numbers of a tensor are. Set "tensor-order" to fsl, mrtrix or nifti.',
      'tensorOrder',
    );
  return {
    spec,
    space,
    order: named.includes(-1)
      ? range(6).map((part) => TENSOR_ORDERS[tensorOrder!].indexOf(part))
      : named,
  };
}

export function warnOfWald(test: string, warn: Warn): void {
  if (test === 'wald')
    warn(
      'The Wald test is too bold unless subjects far outnumber the coefficients that it tests. The default is not.',
    );
}
