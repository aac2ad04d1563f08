// Warns of designs that can be fitted, but whose tests may not mean what they seem to.
import type { Warn } from '../../common/errors.js';
import { counted, joined, listSome, quote, shortNumber } from '../../common/wording.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { range } from '../../math/vectors.js';
import { varianceInflation } from '../../stats/checks/collinearity.js';
import { dominantUnit } from '../../stats/checks/leverage.js';
import { mixedSlope } from '../../stats/checks/mixed-slopes.js';
import { type TestedPart, testedPart } from '../../stats/checks/tested-part.js';
import { uncentredCovariates } from '../../stats/checks/uncentred.js';
import { type Contrast, termName, weighs } from '../../stats/design/contrasts.js';
import { type DesignTerm, referenceLevels } from '../../stats/design/design.js';
import { typicalDesign } from '../../stats/design/estimability.js';
import { spellName } from '../../stats/design/expression.js';
import { subjectMeans } from '../../stats/design/subject-means.js';
import { type Table, textColumn } from '../../stats/design/table.js';
import type { GlmStudy } from '../../stats/glm/study.js';
import type { DoubtfulSlope, Needs } from '../method.js';
import { identifierOf } from './identifiers.js';

export interface CheckedDesign extends GlmStudy {
  /** The design's rows. */
  table: Table;
  /** The column that `blocks` came from, if one did. */
  subject?: string;
  needs: Needs;
}

type Check = (study: CheckedDesign, contrast: Contrast, part: TestedPart) => string | undefined;

const FEWEST_DF = 5;
/** Missed visits alone seldom put so much of a slope between subjects. */
const MUCH_BETWEEN = 1 / 3;
/** Between a subject's scans, where the stage will estimate it. Most measures have more. */
const MODEST_CORRELATION = 0.5;

const percent = (share: number): string => `${Math.round(100 * share)}%`;

const oneSubjectDominates: Check = ({ table, blocks, subject }, { name }, part) => {
  const units = (subject !== undefined && blocks) || range(table.rows.length);
  const found = dominantUnit(part, units);
  if (!found) return undefined;
  const row = units.indexOf(found.unit);
  const column = units === blocks ? subject : identifierOf(table);
  const id = column === undefined ? undefined : textColumn(table, column)[row];
  const who = id === undefined ? `line ${table.rows[row].line}` : `${column} ${quote(id)}`;
  return `Contrast ${quote(name)} rests on ${who}, which has ${percent(found.share)} of the leverage on it, where an even share is ${shortNumber(100 / new Set(units).size, 2)}%. Check its covariates, and whether the result holds without it.`;
};

const levelIsExtrapolated: Check = ({ design, table }, contrast, { isLevel }) => {
  const means = isLevel ? [...uncentredCovariates(design, contrast)] : [];
  if (means.length === 0) return undefined;
  const zeros = means.map(([key, mean]) => `${key} is 0 (its mean is ${shortNumber(mean)})`);
  const isFormula = design.terms.some(({ variables }) => variables.some(({ column }) => column));
  const isColumn = (key: string): boolean => table.columns.includes(key);
  const remedy = isFormula
    ? `write ${joined(means.map(([key]) => `center(${isColumn(key) ? spellName(key) : key})`))}`
    : 'subtract each mean from its column';
  const references = contrast.name === 'intercept' ? referenceLevels(design) : [];
  const within = references.length > 0 ? ` in ${joined(references)}` : '';
  return `Contrast ${quote(contrast.name)} tests the mean${within} where ${joined(zeros)}. For that at ${means.length > 1 ? 'their means' : 'its mean'}, ${remedy}.`;
};

const termsAreCollinear: Check = ({ design, table, subject }, contrast, part) => {
  if (part.isLevel) return undefined;
  const subjects = [subject, identifierOf(table)].filter((name) => name !== undefined);
  // A ready-made matrix does not say which indicators are the margins of its slopes.
  const isIntended = ({ variables: [first], columns }: DesignTerm): boolean =>
    first?.reads.length === 0
      ? new Set(design.columns[columns[0].index].values).size <= 2
      : subjects.includes(first?.column ?? '');
  const found = varianceInflation(design, contrast, part, isIntended);
  if (!found) return undefined;
  const causes = listSome(found.causes.map((term) => termName(design, term)));
  const remedy = found.isCurve
    ? 'It is the slope at 0: use center() or poly(), or test the terms jointly.'
    : 'Remove a term that measures the same thing, or test them jointly.';
  return `Contrast ${quote(contrast.name)} is nearly collinear with ${causes}, which makes its variance ${shortNumber(found.factor, 2)} times as great. ${remedy}`;
};

function doubtfulSlope(
  { design, blocks, subject, needs }: CheckedDesign,
  contrast: Contrast,
  part: TestedPart,
): (DoubtfulSlope & { between: number }) | undefined {
  if (!blocks || subject === undefined) return undefined;
  const correlation = needs.isLongitudinal ? MODEST_CORRELATION : 0;
  const found = mixedSlope(design, contrast, part, blocks, correlation);
  if (!found) return undefined;
  const { key, levels } = found.covariate;
  const covariate = found.covariate.column!;
  const isPlain = key === covariate || levels !== undefined;
  const both = `${isPlain ? spellName(covariate) : key}, ${spellName(subject)}`;
  const remedy = levels
    ? `Add between(${both}) to the formula, and the rest is the change within`
    : `Put within(${both}) + between(${both}) in its place, and test the one that you mean`;
  const describe = (verdict: string): string =>
    `Contrast ${quote(contrast.name)} mixes two slopes, which ${verdict}: ${quote(covariate)} varies within each ${quote(subject)} and between them, and about ${percent(found.between)} of the estimate comes from between. ${remedy}.`;
  return { between: found.between, direction: part.directions[0], describe };
}

const CHECKS = [oneSubjectDominates, levelIsExtrapolated, termsAreCollinear];

/** With none left, the stage refuses the design. */
function warnOfFewDegrees({ design, blocks, needs }: CheckedDesign, warn: Warn): void {
  const columns = design.columns.map(({ values }) => values);
  const bySubject = blocks && (needs.relatedRows === 'subject' || needs.isLongitudinal);
  // Where subjects are the independent units, only what is constant within them costs one.
  const costly = bySubject
    ? columns.filter((values) =>
        subjectMeans(values, blocks).every((average, row) => average === values[row]),
      )
    : columns;
  const count = bySubject ? new Set(blocks).size : design.rowCount;
  if (count - costly.length >= FEWEST_DF) return;
  const df = count - OrthonormalBasis.of(costly).rank;
  if (df < 1 || df >= FEWEST_DF) return;
  warn(
    `The design leaves only ${counted(df, 'degree')} of freedom from ${counted(count, bySubject ? 'subject' : 'observation')}, so variances are poorly known and tests have little power. Use fewer terms or more subjects.`,
  );
}

/** Gives the slopes on which only the data can decide. */
export function warnOfDesign(given: CheckedDesign, warn: Warn): DoubtfulSlope[] {
  const study = { ...given, design: typicalDesign(given.design) };
  warnOfFewDegrees(study, warn);
  // Terms with an image covariate differ from place to place.
  const imageTerms = given.design.terms.filter(({ columns }) =>
    columns.some(({ index }) => given.design.columns[index].image),
  );
  const doubtful: DoubtfulSlope[] = [];
  for (const contrast of study.contrasts) {
    if (imageTerms.some((term) => weighs(contrast, term))) continue;
    const part = testedPart(study.design, contrast);
    if (!part) continue;
    for (const check of CHECKS) {
      const message = check(study, contrast, part);
      if (message) warn(message);
    }
    const slope = doubtfulSlope(study, contrast, part);
    if (slope && slope.between >= MUCH_BETWEEN) warn(slope.describe('may differ'));
    else if (slope) doubtful.push(slope);
  }
  return doubtful;
}
