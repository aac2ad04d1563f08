/** The exports of ./assembly/index.ts. */
export type KernelName =
  | 'adaptiveHeights'
  | 'clusterMaximum'
  | 'fitLikelihood'
  | 'fitLogLinear'
  | 'fixedHeights'
  | 'multiplierStatistics'
  | 'peakHeight'
  | 'resampleMisfitVoxel'
  | 'useLikelihood'
  | 'useSignalModel'
  | 'useTileTables'
  | 'tfceMaximum'
  | 'varyingHeights';

/** A kernel and its arguments. Arrays are addresses, so a call is cheap to send to a thread. */
export type KernelCall = [KernelName, ...(number | boolean)[]];

export interface KernelSetup {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
}

export interface KernelOutcome {
  /** What each call returned. */
  results: number[];
  milliseconds: number;
}

/** Gives a function that runs calls in order on this thread. */
export function kernelRunner({
  module,
  memory,
}: KernelSetup): (calls: KernelCall[]) => KernelOutcome {
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  const kernels = exports as Record<KernelName, (...values: unknown[]) => number>;
  return (calls) => {
    const start = performance.now();
    const results = calls.map(([name, ...values]) => kernels[name](...values));
    return { results, milliseconds: performance.now() - start };
  };
}
