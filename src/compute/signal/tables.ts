// The matrices, shared by all voxels, that turn a signal model's sums into matrix products.
import { range } from '../../math/vectors.js';
import type { LikelihoodModel, SignalLink, SignalModel } from './signal-model.js';

export function termsOf(model: SignalModel): SignalLink['terms'] {
  return model.kind === 'likelihood' ? model.terms : [{ factor: 1, design: model.design }];
}

export function sizeOf(model: SignalModel): { measurements: number; parameters: number } {
  const [{ design }] = termsOf(model);
  return { measurements: design.length, parameters: design[0].length };
}

/** The lower triangle, row by row: for a tensor, xx, xy, yy, xz, yz, zz. */
export function lowerPairs(size: number): [number, number][] {
  return range(size).flatMap((row) =>
    range(row + 1).map((column): [number, number] => [row, column]),
  );
}

/** For each pair of terms and each measurement, what it adds to each of the Hessian's `entries`. */
export function crossProducts(
  terms: SignalLink['terms'],
  entries: [number, number][],
): number[][][] {
  return lowerPairs(terms.length).map(([first, second]) =>
    terms[first].design.map((firstRow, measurement) => {
      const other = terms[second].design[measurement];
      return entries.map(
        ([row, column]) =>
          firstRow[row] * other[column] + (first === second ? 0 : other[row] * firstRow[column]),
      );
    }),
  );
}

/** Parameter j is `linear[j]` × root j + roots' × `forms[j]` × roots / 2. */
export function squareForms(model: LikelihoodModel): { linear: Float64Array; forms: Float64Array } {
  const size = sizeOf(model).parameters;
  const linear = new Float64Array(size).fill(1);
  const forms = new Float64Array(size ** 3);
  for (const block of model.squares) {
    const side = block.length === 1 ? 1 : 3;
    const at = (row: number, column: number): number =>
      row < column ? at(column, row) : block[(row * (row + 1)) / 2 + column];
    for (const [row, column] of lowerPairs(side)) {
      const target = at(row, column);
      linear[target] = 0;
      for (const inner of range(side)) {
        const first = at(row, inner);
        const second = at(inner, column);
        forms[(target * size + first) * size + second]++;
        forms[(target * size + second) * size + first]++;
      }
    }
  }
  return { linear, forms };
}
