import { describe, expect, test } from 'vitest';
import { inBatches } from '../../src/compute/batches.js';
import { CpuDevice } from '../../src/compute/cpu/cpu-device.js';
import { Arena, Heap } from '../../src/compute/cpu/heap.js';
import { openDevice } from '../../src/compute/open-device.js';
import { openCuda } from '../../src/compute/tensor/cuda-backend.js';
import { hasWebGpu } from '../support/requirements.js';

const LONG_WORK = 1e15;

describe('auto', () => {
  /** A CPU under a GPU's name, which is slowed or spoilt. */
  function standIn(name, { delay = 0, error = 0 }) {
    const cpu = new CpuDevice(1);
    const resampler = async (model, reductions) => {
      const inner = await cpu.resampler(model, reductions);
      const maxima = async (shuffles) => {
        await new Promise((resolve) => setTimeout(resolve, delay));
        return (await inner.maxima(shuffles)).map((values) => values.map((value) => value + error));
      };
      return { batchSize: inner.batchSize, concurrency: 1, maxima, dispose: () => inner.dispose() };
    };
    return { name, description: '', resampler, close: () => cpu.close() };
  }
  const choice = async (hardware, operations = LONG_WORK) => {
    const open = async (name) => {
      if (!hardware[name]) throw new Error('absent');
      return standIn(name, hardware[name]);
    };
    return (await openDevice({ threads: 1 }, operations, open)).name;
  };

  test('takes a GPU that is right and faster, for long work only', async () => {
    expect(await choice({ cpu: { delay: 400 }, webgpu: {} })).toBe('webgpu');
    expect(await choice({ cpu: { delay: 400 }, webgpu: {} }, 1e6)).toBe('cpu');
    expect(await choice({ cpu: {}, webgpu: { delay: 400 } })).toBe('cpu');
    expect(await choice({ cpu: { delay: 400 }, cuda: { error: 0.1 } })).toBe('cpu');
  });

  test.runIf(hasWebGpu())('never takes a software adapter', async () => {
    const software = await openDevice({ device: 'webgpu' });
    expect((software as never as { backend }).backend.isSoftware).toBe(true);
    const open = async (name) =>
      name === 'cpu'
        ? standIn(name, { delay: 400 })
        : name === 'webgpu'
          ? software
          : Promise.reject(new Error('absent'));
    expect((await openDevice({ threads: 1 }, LONG_WORK, open)).name).toBe('cpu');
  });
});

describe('cuda', () => {
  const oldNode = { isNullOrUndefined: () => true };
  const tensorflow = (isUsingGpuDevice) => async () => ({
    default: { setBackend: async () => true, backend: () => ({ isUsingGpuDevice }) },
  });

  test('says why it is unavailable', async () => {
    const absent = () =>
      Promise.reject(Object.assign(new Error(), { code: 'ERR_MODULE_NOT_FOUND' }));
    await expect(openCuda(absent, oldNode)).rejects.toThrow(
      /not installed. Run "npm install @tensorflow\/tfjs-node-gpu"/,
    );
    await expect(openCuda(() => Promise.reject(new Error('no binding')), oldNode)).rejects.toThrow(
      /no binding.*npm rebuild/,
    );
    await expect(openCuda(tensorflow(true), {})).rejects.toThrow(
      /no longer has. Run Node 20 or 22/,
    );
    await expect(openCuda(tensorflow(false), oldNode)).rejects.toThrow(/found no GPU/);
  });

  test('opens when TensorFlow has a GPU', async () => {
    expect(await openCuda(tensorflow(true), oldNode)).toMatchObject({
      name: 'cuda',
      isSoftware: false,
    });
  });
});

test('the heap reuses freed space, and refuses what WebAssembly cannot address', () => {
  const heap = new Heap();
  const [first, second] = [new Arena(heap), new Arena(heap)];
  const address = first.bytes(1000);
  second.bytes(10);
  first.release();
  expect(first.bytes(900)).toBe(address);
  expect(() => first.bytes(2 ** 32)).toThrow(/WebAssembly has 4 GB/);
});

test('after a failure no batch starts, and those under way end first', async () => {
  const events = [];
  const work = async (start) => {
    if (start === 0) throw new Error('failed');
    await new Promise((resolve) => setTimeout(resolve, 10));
    events.push(start);
  };
  await expect(inBatches(100, { batchSize: 10, concurrency: 2 }, work)).rejects.toThrow('failed');
  expect(events).toEqual([10]);
});
