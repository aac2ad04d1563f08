import { afterAll, beforeAll, describe } from 'vitest';
import { openDevice } from '../../src/compute/open-device.js';
import { hasDevice } from './requirements.js';

/** Opens a device for the tests of the enclosing suite, with a GPU's limits lowered. */
export function useDevice(name, limits = {}) {
  let device;
  let actual;
  beforeAll(async () => {
    device = await openDevice({ device: name, threads: 2 });
    device.threads.startWorkers();
    actual = { ...device.backend?.limits };
    if (device.backend) Object.assign(device.backend.limits, limits);
  });
  afterAll(() => {
    if (device?.backend) Object.assign(device.backend.limits, actual);
    return device?.close();
  });
  return () => device;
}

/** Declares the same tests for each device. The GPUs' buffers are made small, to force blocks. */
export function onEveryDevice(declare, bufferBytes = 2 ** 16) {
  for (const name of ['cpu', 'webgpu', 'cuda'])
    describe.runIf(hasDevice(name))(name, () => declare(useDevice(name, { bufferBytes })));
}

/** What a device holds. It must be the same after a job as before. */
export const holdings = ({ threads, backend }) => ({
  heap: threads.heap.bytesInUse,
  tensors: backend?.tf.memory().numTensors,
  resident: backend?.residentBytes,
});
