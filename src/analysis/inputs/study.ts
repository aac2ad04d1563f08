// Builds a design, contrasts and labels for a sample, whether they came from files or from memory.
import { blame, InputError, type Warn } from '../../common/errors.js';
import { counted, quote } from '../../common/wording.js';
import { labelDistinct } from '../../math/vectors.js';
import {
  type Contrast,
  type ContrastSpec,
  defaultContrasts,
  parseContrast,
  warnOfConditionalEffect,
} from '../../stats/design/contrasts.js';
import { buildDesign, type Design, designFromMatrix } from '../../stats/design/design.js';
import { type Formula, formulaNames, parseFormula } from '../../stats/design/formula.js';
import { findColumn, labelColumn, type Table } from '../../stats/design/table.js';
import type { DesignedStudy, Needs, Study } from '../method.js';
import { warnOfDesign } from './design-warnings.js';
import { repeatedIdentifier } from './identifiers.js';
import { warnOfRepeatedIdentifiers, warnOfUnusedClusters } from './related-rows.js';
import type { Sample } from './sample.js';

/** Something with one entry for each row of the whole table. */
export interface PerRow<Value> {
  source: string;
  values: Value[];
}

/** A column's name, or the labels themselves. */
export type Labels = string | PerRow<string | number>;

export interface StudySpec {
  model: Formula | PerRow<number[]>;
  contrasts?: [name: string, spec: ContrastSpec][];
  /** Rows of ones and zeros that choose among the contrasts. */
  jointTests?: PerRow<number[]>;
  /** The image covariates that the model uses. */
  images: string[];
  blocks?: Labels;
  varianceGroups?: Labels;
}

const MOST_CONTRASTS = 500;
const LIKELY_CATEGORY =
  /(^|[^a-z])(site|scanner|group|cohort|batch|diagnosis|dx|centre|center|subject|family)([^a-z]|$)/i;

export function chooseModel(
  formula: string | undefined,
  matrix: PerRow<number[]> | undefined,
  offeredImages: readonly string[],
  warn: Warn,
): Pick<StudySpec, 'model' | 'images'> {
  if (matrix && formula !== undefined) {
    throw new InputError('"design" takes the place of "formula". Give only one of them.', 'design');
  }
  if (matrix) return { model: matrix, images: [...offeredImages] };
  const model = blame('formula', () => parseFormula(formula ?? '~ 1'));
  const names = formulaNames(model);
  for (const name of offeredImages.filter((image) => !names.includes(image))) {
    warn(`The image covariate ${quote(name)} is not in the formula, so it is not used.`);
  }
  return { model, images: offeredImages.filter((image) => names.includes(image)) };
}

/** Leaves out the rows that lack a value which the study needs. */
export function dropIncompleteRows(
  sample: Sample,
  { model, images, blocks, varianceGroups }: StudySpec,
): void {
  for (const name of 'terms' in model ? formulaNames(model) : []) {
    if (!images.includes(name)) blame('formula', () => sample.requireValues(name));
    else if (findColumn(sample.whole, name) !== undefined) {
      throw new InputError(
        `${quote(name)} is both an image covariate and a column. Rename one.`,
        'imageCovariates',
      );
    }
  }
  for (const [option, labels] of Object.entries({ blocks, varianceGroups })) {
    if (typeof labels === 'string') blame(option, () => sample.requireValues(labels));
  }
}

export function narrowSample(sample: Sample, spec: StudySpec, needs: Needs): void {
  dropIncompleteRows(sample, spec);
  needs.requireValues?.(sample);
}

/** A longitudinal method's subject is by default the identifier. */
export function withSubject<Options extends { subject?: string }>(
  options: Options,
  { isLongitudinal }: Needs,
  table: Table | undefined,
): Options {
  const subject =
    options.subject ?? (isLongitudinal ? (table?.id ?? repeatedIdentifier(table)) : undefined);
  return subject === undefined ? options : { ...options, subject };
}

function pickPerRow<Value>(sample: Sample, { source, values }: PerRow<Value>): Value[] {
  const { rows, columns } = sample.whole;
  if (values.length === rows.length) return sample.pick(values);
  const expected =
    columns.length > 0
      ? `${sample.whole.source} has ${rows.length}`
      : `there are ${counted(rows.length, 'observation')}`;
  throw new InputError(
    `${source} has ${counted(values.length, 'row')}, but ${expected}. Give one row for each, in their order.`,
  );
}

function numberLabels(sample: Sample, labels: Labels | undefined): number[] | undefined {
  if (labels === undefined) return undefined;
  const numbers = labelDistinct<unknown>(
    typeof labels === 'string' ? labelColumn(sample.table, labels) : pickPerRow(sample, labels),
  );
  // FSL writes a group file of ones for a study that has no groups.
  return numbers.includes(1) ? numbers : undefined;
}

function jointContrasts(
  contrasts: readonly Contrast[],
  { source, values }: PerRow<number[]>,
): Contrast[] {
  return values.map((row, index) => {
    if (
      row.length !== contrasts.length ||
      row.some((entry) => entry !== 0 && entry !== 1) ||
      !row.includes(1)
    ) {
      throw new InputError(
        `${source}, row ${index + 1}: an F test needs a 1 or a 0 for each of the ${counted(contrasts.length, 'contrast')}, and at least one 1. Correct the row.`,
      );
    }
    return {
      name: `f${index + 1}`,
      kind: 'F',
      weights: contrasts.flatMap(({ weights }, at) => (row[at] ? weights : [])),
    };
  });
}

function chooseContrasts(
  design: Design,
  { contrasts, jointTests, blocks }: StudySpec,
  warn: Warn,
): Contrast[] {
  let chosen = contrasts?.map(([name, spec]) =>
    blame('contrasts', () => parseContrast(design, name, spec, warn)),
  );
  if (!chosen) {
    const all = defaultContrasts(design);
    // A term for each block is there to be adjusted for.
    chosen = all.length > 1 ? all.filter(({ name }) => name !== blocks) : all;
  }
  if (jointTests) chosen.push(...blame('fTests', () => jointContrasts(chosen, jointTests)));
  const names = chosen.map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined)
    throw new InputError(`Two contrasts are named ${quote(twice)}. Rename one.`, 'contrasts');
  if (chosen.length === 0 || chosen.length > MOST_CONTRASTS) {
    throw new InputError(
      `There are ${chosen.length} contrasts. Give from 1 to ${MOST_CONTRASTS}.`,
      'contrasts',
    );
  }
  for (const contrast of chosen) warnOfConditionalEffect(design, contrast, warn);
  return chosen;
}

function warnOfCodedCategories(
  { terms, columns }: Design,
  blocks: Labels | undefined,
  warn: Warn,
): void {
  for (const {
    variables,
    columns: [{ index }],
  } of terms) {
    const [{ key, column, isFactor } = {}] = variables;
    if (
      variables.length !== 1 ||
      isFactor ||
      key !== column ||
      !(key === blocks || LIKELY_CATEGORY.test(key!))
    )
      continue;
    const codes = new Set(columns[index].values);
    if (codes.size <= 2 || ![...codes].every(Number.isInteger)) continue;
    warn(
      `${quote(key!)} holds numbers, so it is fitted as one slope. If they are labels, write factor(${key}).`,
    );
  }
}

export function buildStudy(
  sample: Sample,
  spec: StudySpec,
  warn: Warn,
  needs: Needs,
): Omit<DesignedStudy, keyof Study> {
  const { model, images } = spec;
  const design =
    'terms' in model
      ? blame('formula', () => buildDesign(model, sample.table, images))
      : blame('design', () => designFromMatrix(pickPerRow(sample, model), images));
  warnOfCodedCategories(design, spec.blocks, warn);
  const { table } = sample;
  const ignoresRepeats =
    spec.blocks === undefined &&
    !needs.takesRepeats &&
    warnOfRepeatedIdentifiers(table, needs, warn);
  const study = {
    design,
    contrasts: chooseContrasts(design, spec, warn),
    blocks: blame('blocks', () => numberLabels(sample, spec.blocks)),
    varianceGroups: blame('varianceGroups', () => numberLabels(sample, spec.varianceGroups)),
  };
  if (needs.takesRepeats) return study;
  if (!ignoresRepeats) {
    const used = design.terms.flatMap(({ variables }) => variables.flatMap(({ reads }) => reads));
    warnOfUnusedClusters(table, { used, blocks: study.blocks }, needs, warn);
  }
  const subject = typeof spec.blocks === 'string' ? spec.blocks : undefined;
  if (needs.onlyAdjusts) return study;
  return { ...study, doubtfulSlopes: warnOfDesign({ ...study, table, subject, needs }, warn) };
}

export function designedStudy(
  sample: Sample,
  spec: StudySpec,
  needs: Needs,
  { seed, warn }: { seed: number; warn: Warn },
): DesignedStudy {
  return { ...buildStudy(sample, spec, warn, needs), sample, seed };
}

/** A lone number is a weight on a design of one column. */
export function listContrasts(
  given: Record<string, ContrastSpec | number> | string | string[] | undefined,
): [string, ContrastSpec][] | undefined {
  if (given === undefined) return undefined;
  if (typeof given === 'string' || Array.isArray(given))
    return [given].flat().map((expression) => [expression, expression]);
  return Object.entries(given).map(([name, spec]) => [
    name,
    typeof spec === 'number' ? [spec] : spec,
  ]);
}
