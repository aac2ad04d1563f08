import type { ScratchFile } from '../../common/workspace.js';

const PAGE_ROWS = 1024;

/**
 * A row of numbers for each location, in the host's memory or a scratch file. Blocks that overlap
 * are put together from these, so that no row is kept twice.
 */
export class HostRows {
  private readonly pages: Float32Array[] = [];

  constructor(
    private readonly length: number,
    private readonly file?: ScratchFile,
  ) {}

  set(location: number, row: Float32Array): void {
    if (this.file) return this.file.write(row, location * row.byteLength);
    const page = Math.floor(location / PAGE_ROWS);
    this.pages[page] ??= new Float32Array(PAGE_ROWS * this.length);
    this.pages[page].set(row, (location % PAGE_ROWS) * this.length);
  }

  /** [location, value]. Consecutive locations are copied together. */
  gather(locations: Int32Array): Float32Array {
    const { length, file } = this;
    const values = new Float32Array(locations.length * length);
    for (let start = 0, end = 1; start < locations.length; start = end++) {
      while (locations[end] === locations[end - 1] + 1 && locations[end] % PAGE_ROWS !== 0) end++;
      const first = locations[start];
      const target = values.subarray(start * length, end * length);
      if (file) {
        file.read(target, 4 * first * length);
        continue;
      }
      const offset = (first % PAGE_ROWS) * length;
      target.set(
        this.pages[Math.floor(first / PAGE_ROWS)].subarray(offset, offset + target.length),
      );
    }
    return values;
  }
}
