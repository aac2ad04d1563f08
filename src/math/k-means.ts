import { centreOf, innerProducts, type Rows } from './matrices.js';
import { dot, labelDistinct, argmin, positionsByLabel } from './vectors.js';

/** Lloyd's iteration. Labels are in order of first appearance, and a centre that loses all its rows is dropped. */
export function kMeans(rows: Rows, starts: Rows): number[] {
  for (let turn = 0, centres = starts, last = ''; ; turn++) {
    const sizes = centres.map((centre) => dot(centre, centre));
    const labels = labelDistinct(
      innerProducts(rows, centres).map((products) =>
        argmin(products.map((product, at) => sizes[at] - 2 * product)),
      ),
    );
    if (turn === 30 || labels.join() === last) return labels;
    [last, centres] = [
      labels.join(),
      positionsByLabel(labels).map((members) => centreOf(members.map((at) => rows[at]))),
    ];
  }
}
