// Whether a slope mixes change within subjects with differences between them (Neuhaus and Kalbfleisch 1998).
import { positionsByLabel } from '../../math/vectors.js';
import { type Contrast, weighs } from '../design/contrasts.js';
import type { Design, TermVariable } from '../design/design.js';
import { subjectMeans } from '../design/subject-means.js';
import type { TestedPart } from './tested-part.js';

export interface MixedSlope {
  covariate: TermVariable;
  /** The weight of the slope between subjects in the estimate. */
  between: number;
}

/** With less, even slopes that differ hardly move the estimate. */
const LEAST_BETWEEN = 0.1;
/** With less, as for the ages of twins, the slope is plainly one between subjects. */
const LEAST_WITHIN = 0.01;

/** Generalised least squares, with an exchangeable correlation, weighs subjects' means down. */
function betweenWeight(
  { directions }: TestedPart,
  subjects: readonly number[],
  correlation: number,
): number {
  const sizes = positionsByLabel(subjects).map(({ length }) => length);
  let between = 0;
  let within = 0;
  for (const direction of directions)
    subjectMeans(direction, subjects).forEach((average, row) => {
      between += average ** 2 / (1 + (sizes[subjects[row]] - 1) * correlation);
      within += (direction[row] - average) ** 2 / (1 - correlation);
    });
  return between / (between + within);
}

/** @param correlation What the estimator is taken to allow for between a subject's rows. */
export function mixedSlope(
  design: Design,
  contrast: Contrast,
  part: TestedPart,
  subjects: readonly number[],
  correlation: number,
): MixedSlope | undefined {
  const changes = (values: Float64Array): boolean =>
    new Set(values).size > 2 &&
    subjectMeans(values, subjects).some((average, row) => average !== values[row]);
  const covariate = design.terms
    .filter((term) => weighs(contrast, term))
    .flatMap(({ variables, columns }) =>
      variables.filter(({ key, column, isFactor }) => {
        if (isFactor || column === undefined) return false;
        const alone = design.columns.find(({ name }) => name === key);
        return changes((alone ?? design.columns[columns[0].index]).values);
      }),
    )
    .at(0);
  if (!covariate) return undefined;
  const between = betweenWeight(part, subjects, correlation);
  return between >= LEAST_BETWEEN && 1 - between >= LEAST_WITHIN
    ? { covariate, between }
    : undefined;
}
