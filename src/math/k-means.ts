import { innerProducts, type Rows, transpose } from './matrices.js';
import { dot, labelDistinct, mean, placeOfLeast, positionsByLabel } from './vectors.js';

export const centreOf = (rows: Rows): Float64Array => Float64Array.from(transpose(rows), mean);

/** Lloyd's iteration. Labels are in order of first appearance, and a centre that loses all its rows is dropped. */
export function kMeans(rows: Rows, starts: Rows): number[] {
  for (let [turn, centres, last] = [0, starts, '']; ; turn++) {
    const sizes = centres.map((own) => dot(own, own));
    const labels = labelDistinct(
      innerProducts(rows, centres).map((own) =>
        placeOfLeast(own.map((product, at) => sizes[at] - 2 * product)),
      ),
    );
    if (turn === 30 || labels.join() === last) return labels;
    [last, centres] = [
      labels.join(),
      positionsByLabel(labels).map((own) => centreOf(own.map((at) => rows[at]))),
    ];
  }
}
