// A job's data, block by block. Blocks stay on the device while there is room. The others wait in
// the host's memory or a scratch file, and are uploaded for each use.
import type { ScratchFile, Workspace } from '../../common/workspace.js';
import type { Tensor, TensorBackend } from './backend.js';
import { type MemoryPlan, planMemory } from './memory-plan.js';

/** Call it inside `compute`, which then frees a tensor that had to be uploaded. */
export type Stored = () => Tensor;

export class Store {
  readonly plan: MemoryPlan;
  private readonly resident: Tensor[] = [];
  private reservedBytes = 0;
  private file?: ScratchFile;
  private fileBytes = 0;

  constructor(
    readonly backend: TensorBackend,
    private readonly workspace?: Workspace,
  ) {
    this.plan = planMemory(backend.limits, workspace);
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
    this.file = undefined;
    this.backend.trim();
  }

  // Closures that are made in one function share its variables, so each kind has its own: only
  // the second may keep the values alive.

  private onDevice(tensor: Tensor): Stored {
    this.resident.push(tensor);
    return () => tensor;
  }

  private onHost(values: Float32Array | Int32Array, shape: number[]): Stored {
    return () => this.backend.tf.tensor(values, shape);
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
