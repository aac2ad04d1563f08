// A job's data, block by block. Blocks stay on the device while there is room. The others wait in
// the host's memory or a scratch file, and are uploaded for each use.
import type { ScratchFile, Workspace } from '../../common/workspace.js';
import type { Tensor, TensorBackend } from './backend.js';
import { HostRows } from './host-rows.js';
import { type MemoryPlan, planMemory } from './memory-plan.js';

/** Call it inside `compute`, which then frees a tensor that had to be uploaded. */
export type Stored = () => Tensor;

export class Store {
  readonly plan: MemoryPlan;
  private readonly resident: Tensor[] = [];
  private reservedBytes = 0;
  private file?: ScratchFile;
  private rowFile?: ScratchFile;
  private fileBytes = 0;

  constructor(
    readonly backend: TensorBackend,
    private readonly workspace?: Workspace,
    sampledShare = 1,
  ) {
    const plan = planMemory(backend.limits, workspace);
    // A sample must be uploaded as often as its whole job would be, or it would flatter the device.
    this.plan = { ...plan, residentBytes: sampledShare * plan.residentBytes };
  }

  /** Claims room on the device until `release`, if there is any. */
  reserve(bytes: number): boolean {
    if (this.backend.residentBytes + bytes > this.plan.residentBytes) return false;
    this.backend.residentBytes += bytes;
    this.reservedBytes += bytes;
    return true;
  }

  /** `values` must not change afterwards. */
  put(values: Float32Array | Int32Array, shape = [values.length]): Stored {
    if (this.reserve(values.byteLength)) return this.onDevice(this.backend.upload(values, shape));
    const file = (this.file ??= this.workspace?.scratchFile?.());
    if (!file) return this.onHost(values, shape);
    const position = this.fileBytes;
    file.write(values, position);
    this.fileBytes += values.byteLength;
    return this.inFile(position, values instanceof Int32Array ? Int32Array : Float32Array, shape);
  }

  /**
   * Blocks of [location, value] whose locations may overlap. Those that are not resident share one copy of each row.
   * @param fill Writes a location's row.
   */
  putRows(
    blocks: readonly Int32Array[],
    length: number,
    fill: (location: number, row: Float32Array) => void,
  ): Stored[] {
    const resident = blocks.map((locations) => {
      if (!this.reserve(4 * locations.length * length)) return undefined;
      const values = new Float32Array(locations.length * length);
      locations.forEach((location, at) =>
        fill(location, values.subarray(at * length, (at + 1) * length)),
      );
      return this.onDevice(this.backend.upload(values, [locations.length, length]));
    });
    const waiting = new Set<number>();
    for (const locations of blocks.filter((_, at) => !resident[at]))
      for (const location of locations) waiting.add(location);
    if (waiting.size > 0) this.rowFile = this.workspace?.scratchFile?.();
    const rows = new HostRows(length, this.rowFile);
    const row = new Float32Array(length);
    for (const location of Int32Array.from(waiting).sort()) {
      fill(location, row);
      rows.set(location, row);
    }
    return blocks.map((locations, at) => resident[at] ?? this.fromRows(rows, locations, length));
  }

  /** Gives what `load` makes, or releases the store if it fails. */
  filledBy<Result>(load: () => Result): Result {
    try {
      return load();
    } catch (error) {
      this.release();
      throw error;
    }
  }

  release(): void {
    this.backend.tf.dispose(this.resident.splice(0));
    this.backend.residentBytes -= this.reservedBytes;
    this.reservedBytes = 0;
    this.file?.close();
    this.rowFile?.close();
    this.backend.trim();
  }

  // Closures that are made in one function share its variables, so each kind has its own
  // function, and keeps alive only what it needs.

  private onDevice(tensor: Tensor): Stored {
    this.resident.push(tensor);
    return () => tensor;
  }

  private onHost(values: Float32Array | Int32Array, shape: number[]): Stored {
    return () => this.backend.tf.tensor(values, shape);
  }

  private fromRows(rows: HostRows, locations: Int32Array, length: number): Stored {
    return () => this.backend.tf.tensor(rows.gather(locations), [locations.length, length]);
  }

  private inFile(
    position: number,
    Values: Float32ArrayConstructor | Int32ArrayConstructor,
    shape: number[],
  ): Stored {
    return () => {
      const values = new Values(this.backend.tf.util.sizeFromShape(shape));
      this.file!.read(values, position);
      return this.backend.tf.tensor(values, shape);
    };
  }
}
