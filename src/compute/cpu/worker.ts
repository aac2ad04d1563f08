import { workerData } from 'piscina';
import { kernelRunner } from './kernel-calls.js';
import type { KernelSetup } from './kernel-calls.js';

export default kernelRunner(workerData as KernelSetup);
