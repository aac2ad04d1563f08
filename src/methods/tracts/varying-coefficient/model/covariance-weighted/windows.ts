// The kernel's half-width at each knot.
import { InputError } from '../../../../../common/errors.js';
import { addOuter, factorCholesky } from '../../../../../math/linear/cholesky.js';
import { range } from '../../../../../math/vectors.js';
import type { SparseData } from '../../../../../stats/functional/curves.js';
import { kernelWeight } from '../../../../../stats/functional/kernel-weights.js';

export interface Windows {
  widths: Float64Array;
  /** How many scans have a value in each. */
  counts: Float64Array;
  /** The window had to reach so far that its estimate is borrowed from elsewhere. */
  isBorrowed: boolean[];
}

const GROWTH = 1.25;
/** A local line needs the knots on either side. */
const LEAST_STEPS = 1.5;
const MOST_WIDENING = 2;
/** Of a level's or a slope's squares, given the others, as a share of the mean column's. */
const LEAST_OWN_SHARE = 1e-3;
const LEAST_DF = 2;

/** How many scans the window holds, or 0 if they cannot fit a line for each column. */
function scansWithin({ curves, grid, rows }: SparseData, centre: number, width: number): number {
  const columns = rows[0].length;
  const size = 2 * columns;
  const gram = new Float64Array(size * size);
  const localDesign = new Float64Array(size);
  let count = 0;
  curves.forEach(({ points }, scan) => {
    let isSeen = false;
    for (const point of points) {
      const offset = (grid.positions[point] - centre) / width;
      if (Math.abs(offset) >= 1) continue;
      for (let at = 0; at < columns; at++)
        localDesign[columns + at] = offset * (localDesign[at] = rows[scan][at]);
      addOuter(gram, size, kernelWeight('epanechnikov', offset), localDesign);
      isSeen = true;
    }
    count += Number(isSeen);
  });
  const typical = range(columns).reduce((sum, at) => sum + gram[at * (size + 1)], 0) / columns;
  const isSound =
    factorCholesky(gram, size) &&
    range(size).every((at) => gram[at * (size + 1)] ** 2 > LEAST_OWN_SHARE * typical);
  return isSound && count >= columns + LEAST_DF ? count : 0;
}

/** A window that holds too little is widened until it holds enough. */
export function findWindows(data: SparseData, bandwidth: number): Windows {
  const { knots } = data.grid;
  const widest = 2 * (knots.at(-1)! - knots[0]);
  const counts = new Float64Array(knots.length);
  const isBorrowed = [] as boolean[];
  const widths = knots.map((centre, knot) => {
    const step = Math.max(centre - knots[knot - 1] || 0, knots[knot + 1] - centre || 0);
    const least = Math.max(bandwidth, LEAST_STEPS * step);
    let width = least;
    while ((counts[knot] = scansWithin(data, centre, width)) === 0)
      if ((width *= GROWTH) > widest)
        throw new InputError(
          "its positions are too few to fit a curve for each of the design's columns",
        );
    isBorrowed.push(width > MOST_WIDENING * least);
    return width;
  });
  return { widths, counts, isBorrowed };
}
