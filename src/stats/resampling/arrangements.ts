// Orderings of items that fall into classes, where swapping two of one class changes nothing.
import { labelDistinct, positionsByLabel } from '../../math/vectors.js';

/** The multinomial coefficient. It is exact below 2^53, and may be infinite. */
export function countArrangements(classes: readonly number[]): number {
  const seen = new Map<number, number>();
  return classes.reduce((count, label, index) => {
    seen.set(label, (seen.get(label) ?? 0) + 1);
    return Math.round((count * (index + 1)) / seen.get(label)!);
  }, 1);
}

/** The item that each place receives in arrangement number `rank`. Number 0 moves nothing. */
export function arrangementAt(classes: readonly number[], rank: number): number[] {
  const freePlaces = positionsByLabel(labelDistinct(classes));
  const order: number[] = [];
  let count = countArrangements(classes);
  freePlaces.flat().forEach((item, placed) => {
    for (const places of freePlaces) {
      const startingHere = (count * places.length) / (classes.length - placed);
      if (rank < startingHere) {
        order[places.shift()!] = item;
        count = startingHere;
        return;
      }
      rank -= startingHere;
    }
  });
  return order;
}
