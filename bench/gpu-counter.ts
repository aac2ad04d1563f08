// Loaded before the command, this prints what the command asked of WebGPU as it ends.
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import { GpuWatch } from '../validation/gpu/watch.js';

// Of the command's threads, the one that is given its words drives the GPU.
if (workerData?.words) {
  const watch = await GpuWatch.start();
  process.on('exit', () => writeSync(1, `${JSON.stringify(watch.take())}\n`));
}
