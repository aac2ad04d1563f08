/** The exports of ./assembly/index.ts. */
export type KernelName =
  | 'clusterMaximum'
  | 'fitLikelihood'
  | 'fitLogLinear'
  | 'fixedHeights'
  | 'peakHeight'
  | 'resampleMisfitVoxel'
  | 'useLikelihood'
  | 'useSignalModel'
  | 'tfceMaximum'
  | 'varyingHeights';

/** A kernel and its arguments. Arrays are addresses, so a call is cheap to send to a thread. */
export type KernelCall = [KernelName, ...(number | boolean)[]];

export interface KernelSetup {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
}

/** Gives a function that runs calls in order on this thread, and returns what each returned. */
export function kernelRunner({ module, memory }: KernelSetup): (calls: KernelCall[]) => number[] {
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  const kernels = exports as Record<KernelName, (...values: unknown[]) => number>;
  return (calls) => calls.map(([name, ...values]) => kernels[name](...values));
}
