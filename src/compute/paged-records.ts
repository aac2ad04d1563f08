// A float32 record for each location, of which only those near the current one need be in memory.
import { InputError } from '../common/errors.js';
import type { ScratchFile } from '../common/workspace.js';
import type { Paging, Stencil } from './adaptive-model.js';

/** ./cpu/assembly/adaptive/model.ts repeats this. */
export const PAGE_LOCATIONS = 64;

/** Enough that no two members of one neighbourhood ever need the same slot. */
export function slotsFor({ size, table, bases, offsets }: Stencil): number {
  let widest = 0;
  for (let location = 0; location < size; location++) {
    let first = location;
    let last = location;
    for (let slot = 0; slot < offsets.length; slot++) {
      const member = table[bases[location] + offsets[slot]];
      if (member < first) first = member;
      else if (member > last && member < size) last = member;
    }
    widest = Math.max(widest, last - first);
  }
  return Math.ceil(widest / PAGE_LOCATIONS) + 1;
}

export class PagedRecords {
  readonly values: Float32Array;
  private readonly file?: ScratchFile;
  /** The page in each slot, and whether the file lacks its changes. */
  private readonly pages: Int32Array;
  private readonly isChanged: Uint8Array;

  /** Without `paging`, all are in memory. */
  constructor(
    size: number,
    private readonly length: number,
    paging?: Paging,
  ) {
    const held = paging ? paging.slots * PAGE_LOCATIONS : size;
    if (held * length >= 2 ** 31)
      throw new InputError(
        'The model needs over 8 GB for its residuals. Use a smaller mask, or fewer terms.',
      );
    this.values = new Float32Array(held * length);
    this.file = paging?.scratchFile();
    this.pages = new Int32Array(paging?.slots ?? 0).fill(-1);
    this.isChanged = new Uint8Array(this.pages.length);
  }

  /** Where a location's record is in `values`, until a location beyond its neighbourhood is asked for. */
  startOf(location: number): number {
    const { file, pages, length } = this;
    if (!file) return location * length;
    const page = Math.floor(location / PAGE_LOCATIONS);
    const slot = page % pages.length;
    if (pages[slot] !== page) {
      const pageValues = this.values.subarray(
        slot * PAGE_LOCATIONS * length,
        (slot + 1) * PAGE_LOCATIONS * length,
      );
      if (this.isChanged[slot]) file.write(pageValues, pages[slot] * pageValues.byteLength);
      file.read(pageValues, page * pageValues.byteLength);
      pages[slot] = page;
      this.isChanged[slot] = 0;
    }
    return (slot * PAGE_LOCATIONS + (location % PAGE_LOCATIONS)) * length;
  }

  set(location: number, values: ArrayLike<number>, offset = 0): void {
    this.values.set(values, this.startOf(location) + offset);
    if (this.file) this.isChanged[Math.floor(location / PAGE_LOCATIONS) % this.pages.length] = 1;
  }

  close(): void {
    this.file?.close();
  }
}
