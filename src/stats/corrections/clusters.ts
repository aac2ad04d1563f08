import type { Neighbours } from '../../compute/reductions.js';

/** The connected sets of locations that share a side (1 or -1). Side 0 belongs to no cluster. */
export function findClusters(sides: Int8Array, { size, degree, indices }: Neighbours): number[][] {
  const waiting = new Int8Array(size + 1);
  waiting.set(sides);
  const clusters: number[][] = [];
  for (let seed = 0; seed < size; seed++) {
    if (waiting[seed] === 0) continue;
    waiting[seed] = 0;
    const members = [seed];
    // The loop also visits what it appends.
    for (const location of members) {
      for (let side = 0; side < degree; side++) {
        const next = indices[location * degree + side];
        if (waiting[next] !== sides[seed]) continue;
        waiting[next] = 0;
        members.push(next);
      }
    }
    clusters.push(members);
  }
  return clusters;
}
