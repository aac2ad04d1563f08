import { afterAll, beforeAll, describe } from 'vitest';
import { openDevice } from '../../src/compute/open-device.js';
import { hasSwiftShader } from './requirements.js';

/** Declares the same tests for each device. The GPU's buffers are made small, to force chunks. */
export function onEveryDevice(declare, largestBuffer = 2 ** 16) {
  for (const name of ['cpu', 'webgpu'] as const) {
    describe.runIf(name === 'cpu' || hasSwiftShader())(name, () => {
      let device;
      beforeAll(async () => {
        device = await openDevice({ device: name, threads: 2 });
        device.threads.startWorkers();
        if (device.backend) device.backend.largestBuffer = largestBuffer;
      });
      afterAll(() => device.close());
      declare(() => device);
    });
  }
}

/** What a device holds. It must be the same after a job as before. */
export const holdings = (device) => ({
  heap: device.threads.heap.bytesInUse,
  tensors: device.backend?.tf.memory().numTensors,
});
