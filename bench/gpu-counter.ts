// Loaded before the command, this prints what the command asked of WebGPU as it ends.
import { GpuWatch } from '../validation/gpu/watch.js';

const watch = await GpuWatch.start();
process.on('exit', () => console.log(JSON.stringify(watch.take())));
