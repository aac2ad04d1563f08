import { expect, it } from 'vitest';
import { ShareDone } from '../../src/common/ledger.js';
import { range, sum } from '../../src/math/vectors.js';
import { FileLedger } from '../../src/pipeline/checkpoints.js';
import { onThisThread } from '../../src/stats/tasks/executors.js';
import { independently, mapItems } from '../../src/stats/tasks/map.js';
import { runTask } from '../../src/stats/tasks/run-task.js';
import { scratch } from '../support/files.js';

function processIn(folder, share = undefined) {
  const warnings = [];
  const warn = (message) => void warnings.push(message);
  const ledger = new FileLedger(folder, async () => 'a'.repeat(64), warn, share);
  return { ledger, warn, warnings, progress() {} };
}

async function shard(context, work) {
  await expect(work(context)).rejects.toThrow(ShareDone);
  return () => context.ledger.save();
}

it('no item is counted twice, though shards overlap', async () => {
  const folder = scratch();
  const total = async (context) => {
    const tallies = await runTask(context, {
      key: 'Adding',
      count: 12,
      executor: onThisThread((item) => 2 ** item),
      empty: () => ({ sum: 0 }),
      add: (tally, value) => (tally.sum += value),
    });
    return sum(tallies.map((tally) => tally.sum));
  };
  const saves = [];
  for (const [index, count] of [
    [0, 3],
    [0, 2],
    [1, 3],
    [3, 4],
  ])
    saves.push(await shard(processIn(folder, { index, count }), total));
  for (const save of saves) save();
  const merge = processIn(folder);
  expect(await total(merge)).toBe(2 ** 12 - 1);
  expect(merge.ledger.reused).toBe(6 + 3);
});

it("a part's second task, which a shard never reaches, is not mistaken for the next part's first", async () => {
  const folder = scratch();
  const work = (context) =>
    independently(context, [1, 100], async (part) => {
      const task = { key: 'Drawing', count: 4 };
      const first = await mapItems(context, task, (item) => part * item);
      return mapItems(context, task, (item) => sum(first) + item);
    });
  for (const index of [0, 1]) (await shard(processIn(folder, { index, count: 2 }), work))();
  const merge = processIn(folder);
  expect(await work(merge)).toEqual([6, 600].map((first) => range(4).map((at) => first + at)));
  expect(merge.ledger.reused).toBe(8);
});

it('a task inside an item is done whole, even in a shard', async () => {
  const folder = scratch();
  const work = (context) =>
    mapItems(context, { key: 'Outer', count: 2 }, async (outer) =>
      sum(await mapItems(context, { key: 'Inner', count: 4 }, (inner) => outer + inner)),
    );
  (await shard(processIn(folder, { index: 1, count: 2 }), work))();
  expect(await work(processIn(folder))).toEqual([6, 10]);
});

it('a run that resumes has the results and warnings as they were made, in order', async () => {
  const folder = scratch();
  const work = (context) =>
    mapItems(context, { key: 'Fitting', count: 3 }, (item, warn) => {
      warn(`item ${item}`);
      return { item };
    });
  (await shard(processIn(folder, { index: 1, count: 3 }), work))();
  const first = processIn(folder);
  for (const result of await work(first)) result.item = NaN;
  first.ledger.save();
  const second = processIn(folder);
  expect(await work(second)).toEqual(range(3).map((item) => ({ item })));
  expect(second.warnings).toEqual(['item 0', 'item 1', 'item 2']);
  expect(second.ledger.reused).toBe(3);
});

it("a shard's large results reach the merge", async () => {
  const folder = scratch();
  const work = (context) =>
    mapItems(context, { key: 'Fitting', count: 2 }, (item) => new Float64Array(2 ** 21).fill(item));
  await shard(processIn(folder, { index: 1, count: 2 }), work);
  const merge = processIn(folder);
  expect((await work(merge)).map((values) => values.at(-1))).toEqual([0, 1]);
  expect(merge.ledger.reused).toBe(1);
});
