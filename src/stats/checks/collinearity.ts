// How much other terms inflate a contrast's variance (Fox and Monette 1992).
import { type Contrast, weighs } from '../design/contrasts.js';
import type { Design, DesignTerm } from '../design/design.js';
import { type TestedPart, testedPart } from './tested-part.js';

export interface Inflation {
  factor: number;
  /** The fewest terms that cause most of it. */
  causes: DesignTerm[];
  /** Whether those are only other functions of the tested covariate, such as its square. */
  isCurve: boolean;
}

const LEAST_FACTOR = 10;

const namesOf = ({ variables }: DesignTerm): string[] => variables.flatMap(({ reads }) => reads);

/**
 * The terms without which the contrast would ask another question: its own, the interactions that
 * hold them, and the margins of all those. Their overlap depends on where each zero is, and is no
 * fault. But a plain slope beside its square is the slope at 0, so the square is not among them.
 */
function relatedTerms(design: Design, contrast: Contrast): DesignTerm[] {
  const tested = design.terms.filter((term) => weighs(contrast, term));
  const testedNames = tested.flatMap(namesOf);
  const interactions = design.terms.filter(
    (term) =>
      new Set(namesOf(term)).size > 1 && namesOf(term).some((name) => testedNames.includes(name)),
  );
  const names = [...testedNames, ...interactions.flatMap(namesOf)];
  const isPlainSlope = tested.every(
    ({ variables }) => variables.length === 1 && variables[0].key === variables[0].column,
  );
  return design.terms.filter((term) => {
    if (tested.includes(term) || interactions.includes(term)) return true;
    if (namesOf(term).length === 0) return false;
    const isCurve = namesOf(term).every((name) => testedNames.includes(name));
    return namesOf(term).every((name) => names.includes(name)) && !(isPlainSlope && isCurve);
  });
}

/** @param isIntended Whether a term is there to take variation from the contrast, as subjects are. */
export function varianceInflation(
  design: Design,
  contrast: Contrast,
  { variance }: TestedPart,
  isIntended: (term: DesignTerm) => boolean,
): Inflation | undefined {
  const related = relatedTerms(design, contrast);
  const base = design.terms.filter((term) => related.includes(term) || isIntended(term));
  const others = design.terms.filter((term) => !base.includes(term) && term.variables.length > 0);
  if (others.length === 0) return undefined;
  const varianceWith = (terms: readonly DesignTerm[]): number =>
    testedPart(design, contrast, [...base, ...terms])?.variance ?? Infinity;
  const factor = variance / varianceWith([]);
  if (factor < LEAST_FACTOR) return undefined;

  const ranked = others
    .map((term) => ({ term, alone: varianceWith([term]) }))
    .sort((first, second) => second.alone - first.alone);
  const causes: DesignTerm[] = [];
  for (const { term } of ranked) {
    causes.push(term);
    if (varianceWith(causes) > variance / 2) break;
  }
  const testedNames = design.terms.filter((term) => weighs(contrast, term)).flatMap(namesOf);
  const isCurve =
    testedNames.length > 0 && causes.flatMap(namesOf).every((name) => testedNames.includes(name));
  return { factor, causes, isCurve };
}
