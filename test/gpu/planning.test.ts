import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blocksOf } from '../../src/compute/tensor/adaptive/blocks.js';
import { allowedMemory } from '../../src/compute/tensor/memory-plan.js';
import { dispatchShape } from '../../src/compute/tensor/webgpu/dispatch-shape.js';
import { mayHaveDriver } from '../../src/compute/tensor/webgpu/vulkan-drivers.js';
import { MeshGeometry } from '../../src/domain/mesh.js';
import { SurfaceDomain } from '../../src/domain/surface-domain.js';
import { VoxelDomain } from '../../src/domain/voxel-domain.js';
import { indicesWhere, range } from '../../src/math/vectors.js';
import { sphere } from '../../validation/simulator/sphere.js';
import { diagonal, scratch } from '../support/files.js';
import { forAll } from '../support/numbers.js';

test('a dispatch covers its workgroups, with no axis over the limit', () => {
  const sizes = fc
    .integer({ min: 2, max: 65535 })
    .chain((most) =>
      fc.tuple(fc.integer({ min: 1, max: Math.min(most ** 3, 2 ** 26) }), fc.constant(most)),
    );
  forAll(sizes, ([workgroups, most]) => {
    const [width, height, depth] = dispatchShape(workgroups, most);
    expect(Math.max(width, height, depth)).toBeLessThanOrEqual(most);
    expect(width * height * depth).toBeGreaterThanOrEqual(workgroups);
    expect(width * height * depth).toBeLessThan(2 * workgroups);
  });
});

test.each([
  ['grid', VoxelDomain.masked({ shape: [9, 7, 5], affine: diagonal(2) })],
  ['mesh', SurfaceDomain.masked(new MeshGeometry(sphere(2, 1), ''))],
])('blocks of a %s hold each location once, with all its neighbours', (_, domain) => {
  const stencil = domain.stencil(1.9);
  const { table, bases, offsets, size } = stencil;
  const limits = fc.record({
    members: fc.integer({ min: offsets.length, max: 2 * size }),
    stencilEntries: fc.integer({ min: 3 * offsets.length, max: 4000 }),
  });
  const holds = ([limit, gap]) => {
    const locations = indicesWhere(size, (location) => location % gap !== 1);
    const used = new Set(locations);
    const cores = [];
    for (const block of blocksOf({ locations, stencil } as never, limit)) {
      const { members, coreSize, stencil: own } = block;
      expect(members.length).toBeLessThanOrEqual(limit.members);
      expect(own.length).toBeLessThanOrEqual(limit.stencilEntries);
      cores.push(...members.subarray(0, coreSize));
      const found = range(coreSize).map((at) =>
        range(offsets.length).map((slot) => members[own[own[offsets.length + at] + own[slot]]]),
      );
      const wanted = range(coreSize).map((at) =>
        Array.from(offsets, (offset) => table[bases[members[at]] + offset]).map((neighbour) =>
          used.has(neighbour) ? neighbour : undefined,
        ),
      );
      expect(found).toEqual(wanted);
    }
    expect(cores.sort((first, second) => first - second)).toEqual([...locations]);
  };
  forAll(fc.tuple(limits, fc.integer({ min: 2, max: 20 })), holds, 40);
});

test('VOXTRACT_GPU_MEMORY is a size, as "memory" is', () => {
  expect(['8GB', '512', '1.5 GiB'].map(allowedMemory)).toEqual([2 ** 33, 2 ** 29, 1.5 * 2 ** 30]);
  for (const text of ['lots', '-1GB', '1MB'])
    expect(() => allowedMemory(text)).toThrow(/VOXTRACT_GPU_MEMORY is ".*". Give a size/);
});

test.runIf(process.platform === 'linux')('Dawn is started only where Vulkan has a driver', () => {
  const empty = scratch();
  expect(mayHaveDriver({}, [empty, `${empty}/absent`])).toBe(false);
  expect(mayHaveDriver({}, [empty, scratch({ 'nvidia_icd.json': '{}' })])).toBe(true);
  expect(mayHaveDriver({ VK_DRIVER_FILES: 'driver.json' }, [empty])).toBe(true);
});
