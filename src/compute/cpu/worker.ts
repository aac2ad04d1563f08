import { parentPort, workerData } from 'node:worker_threads';
import { type KernelCall, kernelRunner, type KernelSetup } from './kernel-calls.js';

const run = kernelRunner(workerData as KernelSetup);

parentPort!.on('message', (calls: KernelCall[]) => parentPort!.postMessage(run(calls)));
