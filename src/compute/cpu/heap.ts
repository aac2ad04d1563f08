import { InputError } from '../../common/errors.js';
import { formatSize } from '../../common/memory.js';
import type { ScratchFile } from '../../common/workspace.js';

const PAGE = 65536;
const MOST_PAGES = 65536;
/** Blocks start on cache lines, so that two threads never write to one. */
const ALIGNMENT = 64;

type NumberArray = Float32Array | Float64Array | Int32Array | Uint8Array;
type ArrayType<Values> = {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Values;
  BYTES_PER_ELEMENT: number;
};

/** The memory that all threads' kernels share. Only the main thread allocates. */
export class Heap {
  readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
  /** In order of address. The first page holds the kernels' constants. */
  private readonly blocks = [{ start: 0, end: PAGE }];

  allocate(bytes: number): number {
    const length = Math.ceil(Math.max(bytes, 1) / ALIGNMENT) * ALIGNMENT;
    const { blocks } = this;
    const before = blocks.findIndex(
      ({ end }, i) => (blocks[i + 1]?.start ?? Infinity) - end >= length,
    );
    const start = blocks[before].end;
    const pages = Math.ceil((start + length) / PAGE);
    if (pages >= MOST_PAGES) {
      throw new InputError(
        `The analysis needs over ${formatSize(start + length)} of working memory, and WebAssembly has 4 GB. Use a smaller mask, coarser voxels or fewer threads.`,
      );
    }
    const lacking = pages - this.memory.buffer.byteLength / PAGE;
    if (lacking > 0) this.memory.grow(lacking);
    blocks.splice(before + 1, 0, { start, end: start + length });
    return start;
  }

  free(address: number): void {
    this.blocks.splice(
      this.blocks.findIndex(({ start }) => start === address),
      1,
    );
  }

  get bytesFree(): number {
    return MOST_PAGES * PAGE - this.blocks.at(-1)!.end;
  }

  get bytesInUse(): number {
    return this.blocks.slice(1).reduce((sum, { start, end }) => sum + end - start, 0);
  }
}

/** Allocations that are freed together. An array's `byteOffset` is its address. */
export class Arena {
  private readonly addresses: number[] = [];
  private readonly files: ScratchFile[] = [];

  constructor(private readonly heap: Heap) {}

  /** The contents are whatever was there before. */
  array<Values extends NumberArray>(Type: ArrayType<Values>, length: number): Values {
    const address = this.bytes(length * Type.BYTES_PER_ELEMENT);
    return new Type(this.heap.memory.buffer, address, length);
  }

  bytes(length: number): number {
    const address = this.heap.allocate(length);
    this.addresses.push(address);
    return address;
  }

  /** Copies values in, and returns their address. */
  copy(values: NumberArray): number {
    const target = this.array(values.constructor as ArrayType<NumberArray>, values.length);
    target.set(values);
    return target.byteOffset;
  }

  adopt(file: ScratchFile): ScratchFile {
    this.files.push(file);
    return file;
  }

  release(): void {
    for (const file of this.files.splice(0)) file.close();
    for (const address of this.addresses.splice(0)) this.heap.free(address);
  }
}
