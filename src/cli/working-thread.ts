// Runs the command under cli/supervisor.ts.
import { Writable } from 'node:stream';
import { parentPort, workerData } from 'node:worker_threads';
import { holdOffStop, reportTo } from '../common/stopping.js';
import { execute } from './execute.js';
import { streams } from './streams.js';
import type { WorkOrder, WorkReport } from './supervisor.js';

const { words, holds, terminals } = workerData as WorkOrder;
const port = parentPort!;
const send = (report: WorkReport): void => port.postMessage(report);

for (const stream of ['stdout', 'stderr'] as const) {
  const relay = new Writable({
    decodeStrings: false,
    write(text: string, _, done) {
      send({ stream, text });
      done();
    },
  });
  streams[stream] = Object.assign(relay, terminals[stream]);
}
reportTo({ holds, note: (leftovers) => send({ leftovers }), noteGpu: () => send('uses-gpu') });
port.once('message', () => {
  holdOffStop();
  // What waits for the exit saves the checkpoint, and cancels any Slurm jobs.
  process.emit('exit', 0);
  send('ready-to-end');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
});
port.unref();

await execute(words);
