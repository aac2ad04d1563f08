import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Arena } from '../../src/compute/cpu/heap.js';
import { MapReducer } from '../../src/compute/cpu/map-reducer.js';
import { Threads } from '../../src/compute/cpu/threads.js';
import { VoxelDomain } from '../../src/domain/voxel-domain.js';
import { enhance } from '../../src/stats/corrections/tfce.js';
import { diagonal } from '../support/files.js';
import { expectClose, forAllAsync, noiseImages } from '../support/numbers.js';
import { referenceTfce } from '../support/reference-glm.js';

const USUAL = { heightPower: 2, extentPower: 0.5 };
const graph = (shape, connectivity: 6 | 18 | 26 = 6) =>
  VoxelDomain.masked({ shape, affine: diagonal(1) }).neighbours(connectivity);

test('cases worked by hand', () => {
  const line = (heights, settings = USUAL) =>
    enhance(Float64Array.from(heights), graph([heights.length, 1, 1]), settings);
  expectClose(line([3, 0, -2, NaN]), [9, 0, 0, 0], 1e-14);
  expectClose(line([3, 3, 3, 3]), [18, 18, 18, 18], 1e-14);
  // All three up to 1; above that each peak is alone.
  const base = Math.sqrt(3) / 3;
  expectClose(line([2, 1, 3]), [base + 7 / 3, base, base + 26 / 3], 1e-14);
  // Steps at 1 and 2: 2 × 1², and 1 × 2².
  expectClose(
    line([2.5, 1.5], { heightPower: 2, extentPower: 1, step: 1 } as never),
    [6, 2],
    1e-14,
  );
});

test('corners join only under 26-connectivity', () => {
  const heights = Float64Array.of(3, 0, 0, 0, 0, 0, 0, 3);
  expect(
    [6, 18, 26].map(
      (count: 6) =>
        enhance(heights, graph([2, 2, 2], count), { heightPower: 2, extentPower: 1 })[0],
    ),
  ).toEqual([9, 9, 18]);
});

test('the stepped sum tends to the integral', () => {
  const [heights] = noiseImages(1, 216);
  const neighbours = graph([6, 6, 6]);
  const exact = enhance(heights, neighbours, USUAL);
  for (const step of [1e-2, 1e-3, 1e-5])
    expectClose(enhance(heights, neighbours, { ...USUAL, step }), exact, 5 * step);
});

test('the map equals the definition, and the kernel finds its maximum, ties included', async () => {
  const threads = new Threads(1);
  const heights = fc.array(
    fc.oneof(
      fc.integer({ min: -4, max: 12 }).map((k) => k / 4),
      fc.constant(NaN),
      fc.float({ min: 0, max: 40, noNaN: true }),
    ),
    { minLength: 48, maxLength: 48 },
  );
  await forAllAsync(
    fc.tuple(heights, fc.constantFrom(6, 18, 26), fc.constantFrom(undefined, 0.25, 0.001)),
    async ([values, connectivity, step]) => {
      const neighbours = graph([4, 4, 3], connectivity);
      const scores = enhance(Float64Array.from(values), neighbours, { ...USUAL, step });
      if (!step) expectClose(scores, referenceTfce(values, neighbours, 2, 0.5), 1e-11);
      const arena = new Arena(threads.heap);
      const reducer = new MapReducer(arena, 48, false, [
        { kind: 'tfce', neighbours, ...USUAL, step },
      ]);
      const maps = reducer.newMaps(1);
      maps[0].set(values);
      expectClose(
        await threads.run(reducer.calls(maps, arena.bytes(reducer.scratchBytes))),
        [Math.max(...scores)],
        1e-11,
      );
      arena.release();
    },
    200,
  );
});
