// Divide and conquer: overlapping windows of the locations.
import type { Rows } from '../../../../math/matrices.js';
import { indicesWhere, range } from '../../../../math/vectors.js';

/** A share of a window's side, added at each end. */
const OVERLAP = 0.25;

/** @param count Along the longest side. */
export function windowsOf(coordinates: Rows, count: number): Int32Array[] {
  let windows: Int32Array[] = [indicesWhere(coordinates[0].length, () => true)];
  for (const axis of count > 1 ? coordinates : []) {
    const end = axis.reduce((most, value) => Math.max(most, value));
    // An axis that runs past 1 only tells profiles apart.
    const pieces = end > 1.001 ? 1 : Math.max(1, Math.round(count * end));
    if (pieces > 1)
      windows = windows.flatMap((locations) =>
        range(pieces).map((piece) =>
          locations.filter(
            (at) => Math.abs((axis[at] * pieces) / end - piece - 0.5) <= 0.5 + OVERLAP,
          ),
        ),
      );
  }
  return windows.filter(({ length }) => length > 0);
}
