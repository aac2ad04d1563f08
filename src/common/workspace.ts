/** A file that vanishes when it is closed, or when the process ends in any way. */
export interface ScratchFile {
  /** Threads read it through this. */
  readonly descriptor: number;
  write(values: ArrayBufferView, position: number): void;
  /** What was never written reads as zeros. */
  read(values: ArrayBufferView, position: number): void;
  close(): void;
}

/** How a model is to keep within a cap on memory. */
export interface Workspace {
  /** What all of a device's threads may take together. */
  threadBytes: number;
  /** Given, data that grow with observations × locations must be kept in such files. */
  scratchFile?: () => ScratchFile;
  /** Set if memory is tight: for such data as the plan did not foresee. */
  overflow?: () => ScratchFile;
  /** Frees now what is no longer used, before the next large step. */
  tidy(): void;
}
