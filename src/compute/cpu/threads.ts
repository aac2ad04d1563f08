// A pool of our own: piscina adds some 40 ms to the start, which is much in a run of under a second.
import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { PACKAGE_ROOT } from '../../common/package.js';
import { Heap } from './heap.js';
import {
  type KernelCall,
  type KernelOutcome,
  kernelRunner,
  type KernelSetup,
} from './kernel-calls.js';

const BUILT = new URL('dist/compute/cpu/', PACKAGE_ROOT);
/** A worker takes about 50 ms to start, so all start only once work has taken this over their count. */
const WORTH_WORKERS_MS = 500;
let compiled: WebAssembly.Module | undefined;

/** Answers its calls in the order in which they came. */
export class OrderedWorker<Call, Answer> {
  readonly waiting: { resolve(answer: Answer): void; reject(error: Error): void }[] = [];
  readonly worker: Worker;
  private failure?: Error;

  constructor(file: string, workerData?: unknown) {
    this.worker = new Worker(new URL(file, BUILT), { workerData, execArgv: [] });
    this.worker.on('message', (answer: Answer) => this.waiting.shift()!.resolve(answer));
    this.worker.on('error', (error) => {
      this.failure = error;
      for (const call of this.waiting.splice(0)) call.reject(error);
    });
  }

  static freest<Own extends { waiting: unknown[] }>(workers: readonly Own[]): Own | undefined {
    return workers.toSorted((first, second) => first.waiting.length - second.waiting.length)[0];
  }

  run(call: Call): Promise<Answer> {
    if (this.failure) return Promise.reject(this.failure);
    this.worker.postMessage(call);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }
}

/** Runs kernel calls over one shared heap: on this thread at first, and on workers if work goes on. */
export class Threads {
  readonly heap = new Heap();
  readonly workers: OrderedWorker<KernelCall[], KernelOutcome>[] = [];
  private readonly setup: KernelSetup;
  private readonly runHere: (calls: KernelCall[]) => KernelOutcome;
  private milliseconds = 0;

  constructor(readonly count: number) {
    compiled ??= new WebAssembly.Module(readFileSync(new URL('kernels.wasm', BUILT)));
    this.setup = { module: compiled, memory: this.heap.memory };
    this.runHere = kernelRunner(this.setup);
  }

  startWorkers(count = this.count): void {
    while (this.count > 1 && this.workers.length < count)
      this.workers.push(new OrderedWorker('worker.js', this.setup));
  }

  /** Runs the calls one after another, on any one thread. @param most How many threads the caller can use. */
  async run(calls: KernelCall[], most = this.count): Promise<number[]> {
    // Lets signals and progress bars through between batches.
    if (this.workers.length === 0) await setImmediate();
    const freest = OrderedWorker.freest(this.workers);
    const { results, milliseconds } = freest ? await freest.run(calls) : this.runHere(calls);
    this.milliseconds += milliseconds;
    if (this.milliseconds * this.count > WORTH_WORKERS_MS) this.startWorkers(most);
    return results;
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.splice(0).map(({ worker }) => worker.terminate()));
  }
}
