// Float64 work on many items that branches too much for a kernel. Every device runs it on CPU threads.
import type { Batcher } from './batches.js';

export interface Routine<Input, Output> {
  /** The module's path under `src`, such as stats/a/b.js, and the name that this is exported under. */
  home: [module: string, name: string];
  /** Called once a thread. The input is copied to each, but for what is `shared`. */
  prepare(input: Input): (start: number, count: number) => Output;
}

/** Runs a routine's batches, so many at once. Two must not be in use together. */
export type RoutineRunner<Output> = Omit<Batcher<Output>, 'batchSize'>;

/** Zeros that threads see without a copy. */
export function shared<Values>(
  Type: { new (buffer: SharedArrayBuffer): Values; BYTES_PER_ELEMENT: number },
  length: number,
): Values {
  return new Type(new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT));
}
