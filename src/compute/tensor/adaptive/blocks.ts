// Splits an adaptive model into blocks that each fit on the device. A block smooths its core, and
// also holds the halo: the neighbours of its core that are in the cores of other blocks.
import type { AdaptivePart } from '../../adaptive-model.js';

export interface Block {
  /** The locations of the core, then those of the halo. Each ascends. */
  members: Int32Array;
  coreSize: number;
  /**
   * The block's own stencil: its offsets, a base for each location of the core, and its table.
   * Entry `base + offset` of the whole array is a position in `members`, or -1.
   */
  stencil: Int32Array;
}

export interface BlockLimits {
  members: number;
  stencilEntries: number;
}

/** TensorFlow.js's WebGPU operations pass integers through float32. */
const EXACT_INTEGERS = 2 ** 24;

/** Grows each core outwards from a seed, which keeps its halo small on a grid and on a mesh. */
function* growBlocks(
  { locations, stencil }: AdaptivePart,
  mostMembers: number,
  mostCore: number,
): Generator<{ core: Int32Array; halo: Int32Array }> {
  const { size, table, bases, offsets } = stencil;
  const isUsed = new Uint8Array(size + 1);
  for (const location of locations) isUsed[location] = 1;
  const coreOf = new Int32Array(size).fill(-1);
  const lastHeldBy = new Int32Array(size).fill(-1);
  let seed = 0;
  const nextSeed = (): number | undefined => {
    while (seed < locations.length && coreOf[locations[seed]] >= 0) seed++;
    return locations[seed];
  };

  for (let block = 0; nextSeed() !== undefined; block++) {
    const members: number[] = [];
    let coreSize = 0;
    let next = 0;
    do {
      while (next < members.length && coreOf[members[next]] >= 0) next++;
      const location = members[next] ?? nextSeed();
      if (location === undefined) break;
      coreOf[location] = block;
      coreSize++;
      for (const offset of offsets) {
        const neighbour = table[bases[location] + offset];
        if (!isUsed[neighbour] || lastHeldBy[neighbour] === block) continue;
        lastHeldBy[neighbour] = block;
        members.push(neighbour);
      }
    } while (coreSize < mostCore && members.length + offsets.length <= mostMembers);
    const ascending = Int32Array.from(members).sort();
    yield {
      core: ascending.filter((location) => coreOf[location] === block),
      halo: ascending.filter((location) => coreOf[location] !== block),
    };
  }
}

/** The shorter of two forms: the stretch of the domain's table that the core reads, or a list for each location. */
function stencilOf({ stencil }: AdaptivePart, core: Int32Array, places: Int32Array): Int32Array {
  const { table, bases, offsets } = stencil;
  const degree = offsets.length;
  const least = (first: number, second: number): number => Math.min(first, second);
  const greatest = (first: number, second: number): number => Math.max(first, second);
  const coreBases = core.map((location) => bases[location]);
  const first = coreBases.reduce(least) + offsets.reduce(least);
  const stretch = coreBases.reduce(greatest) + offsets.reduce(greatest) + 1 - first;

  const head = degree + core.length;
  const entries = new Int32Array(head + Math.min(stretch, core.length * degree));
  if (stretch <= core.length * degree) {
    entries.set(offsets);
    coreBases.forEach((base, at) => (entries[degree + at] = head + base - first));
    for (let cell = 0; cell < stretch; cell++) entries[head + cell] = places[table[first + cell]];
    return entries;
  }
  for (let slot = 0; slot < degree; slot++) entries[slot] = slot;
  coreBases.forEach((base, at) => {
    const start = (entries[degree + at] = head + at * degree);
    for (let slot = 0; slot < degree; slot++)
      entries[start + slot] = places[table[base + offsets[slot]]];
  });
  return entries;
}

export function* blocksOf(part: AdaptivePart, limits: BlockLimits): Generator<Block> {
  const { locations, stencil } = part;
  const degree = stencil.offsets.length;
  const room = Math.min(limits.stencilEntries, EXACT_INTEGERS) - degree;
  const mostCore = Math.max(Math.floor(room / (degree + 1)), room - stencil.table.length);
  const pieces =
    locations.length <= Math.min(limits.members, mostCore)
      ? [{ core: locations, halo: new Int32Array(0) }]
      : growBlocks(part, limits.members, mostCore);

  const places = new Int32Array(stencil.size + 1).fill(-1);
  for (const { core, halo } of pieces) {
    const members = new Int32Array(core.length + halo.length);
    members.set(core);
    members.set(halo, core.length);
    members.forEach((location, place) => (places[location] = place));
    yield { members, coreSize: core.length, stencil: stencilOf(part, core, places) };
    for (const location of members) places[location] = -1;
  }
}
