import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { PACKAGE_ROOT } from '../../common/package.js';
import { Heap } from './heap.js';
import { kernelRunner } from './kernel-calls.js';
import type { KernelCall, KernelSetup } from './kernel-calls.js';

const BUILT = new URL('dist/compute/cpu/', PACKAGE_ROOT);

let compiled: WebAssembly.Module | undefined;

/** Runs kernel calls over one shared heap. Workers start with the first call that needs them. */
export class Threads {
  readonly heap = new Heap();
  private readonly setup: KernelSetup;
  private readonly runHere: (calls: KernelCall[]) => number[];
  private pool?: Piscina;

  constructor(readonly count: number) {
    compiled ??= new WebAssembly.Module(readFileSync(new URL('kernels.wasm', BUILT)));
    this.setup = { module: compiled, memory: this.heap.memory };
    this.runHere = kernelRunner(this.setup);
  }

  /** Runs the calls one after another, on any one thread. */
  async run(calls: KernelCall[]): Promise<number[]> {
    if (this.count === 1) {
      // Lets signals and progress bars through between batches.
      await setImmediate();
      return this.runHere(calls);
    }
    this.pool ??= new Piscina({
      filename: new URL('worker.js', BUILT).href,
      minThreads: this.count,
      maxThreads: this.count,
      workerData: this.setup,
      execArgv: [],
    });
    return (await this.pool.run(calls)) as number[];
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
  }
}
