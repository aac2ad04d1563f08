// Node hears a signal only between steps of work, and one step of a model can take minutes. So the
// command runs on a second thread, which this one can end at any moment, and then tidy up after.
import { constants } from 'node:os';
import { SHARE_ENV, Worker } from 'node:worker_threads';
import { type Leftover, removeLeftover, STOPPING } from '../common/stopping.js';
import { printFailure } from './print.js';
import type { OutputStream, StreamName } from './streams.js';

export interface WorkOrder {
  words: string[];
  holds: Int32Array;
  terminals: Record<StreamName, Pick<OutputStream, 'isTTY' | 'columns'>>;
}

export type WorkReport =
  { stream: StreamName; text: string } | { leftovers: Leftover[] } | 'uses-gpu' | 'ready-to-end';

/** The working thread has this long to save its checkpoint and say so. */
const GRACE_MS = 500;
const RETRY_MS = 20;
const STOPPED = 'voxtract: stopped. The same command goes on from whatever was saved.';

export function supervise(words: string[]): void {
  const holds = new Int32Array(new SharedArrayBuffer(4));
  const terminalOf = ({ isTTY, columns }: OutputStream): WorkOrder['terminals']['stdout'] => ({
    isTTY,
    columns,
  });
  const terminals = { stdout: terminalOf(process.stdout), stderr: terminalOf(process.stderr) };
  const worker = new Worker(new URL('working-thread.js', import.meta.url), {
    workerData: { words, holds, terminals } satisfies WorkOrder,
    // Native libraries read the process's own environment.
    env: SHARE_ENV,
  });
  let leftovers: Leftover[] = [];
  let usesGpu = false;
  let heard: 'SIGINT' | 'SIGTERM' | undefined;

  const tidy = (): void => {
    leftovers.forEach(removeLeftover);
    // On a terminal, a progress bar may have been left open.
    if (heard) process.stderr.write(`${process.stderr.isTTY ? '\n' : ''}${STOPPED}\n`);
  };
  const end = (): void => {
    if (!usesGpu) return void worker.terminate();
    // Nothing listens for the signal any more, so it ends all threads at once.
    tidy();
    process.kill(process.pid, heard);
  };
  const cutShort = (): void => {
    if (Atomics.compareExchange(holds, 0, 0, STOPPING) === 0) end();
    else setTimeout(cutShort, RETRY_MS).unref();
  };
  for (const signal of ['SIGINT', 'SIGTERM'] as const)
    process.once(signal, () => {
      heard = signal;
      worker.postMessage('stop');
      setTimeout(cutShort, GRACE_MS).unref();
    });

  worker.on('message', (report: WorkReport) => {
    if (report === 'uses-gpu') usesGpu = true;
    else if (report === 'ready-to-end') end();
    else if ('stream' in report) process[report.stream].write(report.text);
    else leftovers = report.leftovers;
  });
  worker.on('error', printFailure);
  worker.on('exit', (code) => {
    tidy();
    process.exitCode = heard ? 128 + constants.signals[heard] : code;
  });
}
