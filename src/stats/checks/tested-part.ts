// What is left of a contrast's columns once the rest of the design is allowed for.
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { mean } from '../../math/vectors.js';
import type { Contrast } from '../design/contrasts.js';
import type { Design, DesignTerm } from '../design/design.js';
import { partitionDesign } from '../design/partition.js';

export interface TestedPart {
  /** Orthonormal. A row's squares in them are its part of the information on the contrast. */
  directions: Float64Array[];
  /** The contrast's variance for noise of variance 1; for several rows, a geometric mean. */
  variance: number;
  /** Whether adding a constant to the data would change the contrast. */
  isLevel: boolean;
}

/**
 * Undefined if the contrast cannot be estimated.
 * @param terms The model, if not the whole design. It holds the contrast's terms, and gains an intercept.
 */
export function testedPart(
  design: Design,
  contrast: Contrast,
  terms?: readonly DesignTerm[],
): TestedPart | undefined {
  const kept = (terms ?? design.terms).flatMap(({ columns }) => columns.map(({ index }) => index));
  const weights = contrast.weights.map((row) => kept.map((index) => row[index]));
  if (weights.flat().every((weight) => weight === 0)) return undefined;
  const { nuisance, tested } = partitionDesign(
    { ...design, columns: kept.map((index) => design.columns[index]) },
    { ...contrast, weights },
  );
  const ones = new Float64Array(design.rowCount).fill(1);
  const basis = OrthonormalBasis.of(nuisance.map(({ fixed }) => fixed));
  if (terms) basis.add(ones);
  const isLevel = !basis.spans(ones);
  const start = basis.rank;
  const lengths = tested.map(({ fixed }) => basis.add(fixed));
  if (lengths.includes(0)) return undefined;
  return {
    directions: basis.vectors.slice(start, basis.rank),
    variance: Math.exp(-2 * mean(lengths.map(Math.log))),
    isLevel,
  };
}
