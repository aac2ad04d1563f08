// Float64 work on many items that branches too much for a kernel. Every device runs it on CPU threads.

export interface Routine<Input, Output> {
  /** The module's path under `src`, such as stats/a/b.js, and the name that this is exported under. */
  home: [module: string, name: string];
  /** Called once a thread. The input is copied to each, but for what is `shared`. */
  prepare(input: Input): (start: number, count: number) => Output;
}

export interface RoutineJob<Input, Output> {
  input: Input;
  total: number;
  batchSize: number;
  /** Batches may come in any order. */
  take(output: Output, start: number, count: number): void;
}

/** Zeros that threads see without a copy. */
export function shared<Values>(
  Type: { new (buffer: SharedArrayBuffer): Values; BYTES_PER_ELEMENT: number },
  length: number,
): Values {
  return new Type(new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT));
}
