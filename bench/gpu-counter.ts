// Runs the command on this thread, and then prints what it asked of WebGPU.
import { execute } from '../src/cli/execute.js';
import { GpuWatch } from '../validation/gpu/watch.js';

const watch = await GpuWatch.start();
await execute(process.argv.slice(2));
console.log(JSON.stringify(watch.take()));
