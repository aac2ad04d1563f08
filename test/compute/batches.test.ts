import { expect, test } from 'vitest';
import { Backlog, inBatches } from '../../src/compute/batches.js';
import { Arena, Heap } from '../../src/compute/cpu/heap.js';
import { range } from '../../src/math/vectors.js';

test('the heap reuses freed space, and refuses what WebAssembly cannot address', () => {
  const heap = new Heap();
  const first = new Arena(heap);
  const second = new Arena(heap);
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

test('a second attempt, with other batches, does exactly what the first left', async () => {
  const backlog = new Backlog(100);
  const done = [];
  const work = (fails) => async (start, count) => {
    await new Promise((resolve) => setTimeout(resolve, start % 3));
    if (fails(start)) throw new Error('failed');
    done.push(...range(count).map((offset) => start + offset));
  };
  const first = backlog.clear(
    { batchSize: 7, concurrency: 3 },
    work((start) => start === 28),
  );
  await expect(first).rejects.toThrow('failed');
  await backlog.clear(
    { batchSize: 5, concurrency: 2 },
    work(() => false),
  );
  expect(done.sort((a, b) => a - b)).toEqual(range(100));
});
