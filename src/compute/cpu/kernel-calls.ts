import { readSync } from 'node:fs';

/** The exports of ./assembly/index.ts. */
export type KernelName =
  | 'adaptiveHeights'
  | 'addDots'
  | 'clusterMaximum'
  | 'combineRows'
  | 'solveAcrossPlanes'
  | 'fitLikelihood'
  | 'fitLogLinear'
  | 'fixedHeights'
  | 'multiplierStatistics'
  | 'peakHeight'
  | 'readBlock'
  | 'resampleMisfitVoxel'
  | 'smoothGated'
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
  const readScratch = (file: number, position: number, address: number, length: number): void => {
    // WebAssembly's integers arrive signed.
    const bytes = new Uint8Array(memory.buffer, address >>> 0, length >>> 0);
    for (let done = 0, more; done < bytes.length; done += more)
      if ((more = readSync(file, bytes, done, bytes.length - done, position + done)) === 0)
        throw new Error('A scratch file is cut short.');
  };
  const { exports } = new WebAssembly.Instance(module, { env: { memory }, host: { readScratch } });
  const kernels = exports as Record<KernelName, (...values: unknown[]) => number>;
  return (calls) => {
    const start = performance.now();
    const results = calls.map(([name, ...values]) => kernels[name](...values));
    return { results, milliseconds: performance.now() - start };
  };
}
