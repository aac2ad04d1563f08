// Models run unchanged on domains that they have never heard of.
import { expect, it } from 'vitest';
import { arraySchema, fitArrays } from '../../src/analysis/fit-arrays.js';
import { GraphDomain } from '../../src/domain/graph-domain.js';
import { JoinedDomain } from '../../src/domain/joined-domain.js';
import { VoxelDomain } from '../../src/domain/voxel-domain.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { STAGES } from '../../src/methods/registry.js';
import { diagonal } from '../support/files.js';
import { expectClose } from '../support/numbers.js';

const SIZE = 20;
const random = new Random(1);
const group = range(16).map((row) => (row % 2 ? 'b' : 'a'));
// The effect spans the middle, where the domain is cut.
const images = group.map((level) =>
  Float64Array.from(
    range(SIZE),
    (at) => random.normal() + (level === 'b' && at > 6 && at < 14 ? 2 : 0),
  ),
);

const line = (length, mask = undefined) =>
  VoxelDomain.masked({ shape: [length, 1, 1], affine: diagonal(1) }, mask);

function chain(size) {
  const links = range(size).map((at) => [at - 1, at + 1].filter((to) => to >= 0 && to < size));
  const starts = Int32Array.from(range(size + 1), (at) => links.slice(0, at).flat().length);
  const adjacency = { starts, indices: Int32Array.from(links.flat()) };
  return new GraphDomain({ size, noun: 'region', adjacency });
}

async function fitOn(domain, name, given = {}) {
  const stage = STAGES.find((candidate) => candidate.name === name);
  const { analysis } = await stage.load();
  const options = arraySchema(stage.options, analysis).parse({
    formula: '~ group',
    resamples: 200,
    correction: ['fwe', 'tfce', 'cluster-size'],
    ...given,
  });
  const { contrasts } = await fitArrays(options, (context) => {
    const { planned, data } = analysis.fromArrays(
      { images, covariates: { group } },
      options,
      context,
    );
    return {
      planned,
      data: { ...data, field: { ...data.field, domain } },
      present: (result) => result,
    };
  });
  const [{ stat, corrected }] = contrasts;
  return [stat, ...Object.values(corrected).map(({ p }) => p)].flatMap((map) => [...map]);
}

it.each(['glm', 'marm'])('%s on a chain of regions is as on a line of voxels', async (name) => {
  expectClose(await fitOn(chain(SIZE), name), await fitOn(line(SIZE), name), 1e-6);
});

it.each(['glm', 'marm'])('%s on joined domains is as on a line with a wide gap', async (name) => {
  const joined = await fitOn(new JoinedDomain([line(SIZE / 2), chain(SIZE / 2)]), name);
  const mask = range(SIZE + 5).map((at) => Number(at < SIZE / 2 || at >= SIZE / 2 + 5));
  expectClose(joined, await fitOn(line(SIZE + 5, mask), name), 1e-6);
  expect(joined).not.toEqual(await fitOn(line(SIZE), name));
});

it('without adjacency, nothing is smoothed', async () => {
  const apart = new GraphDomain({ size: SIZE, noun: 'region' });
  const options = { correction: 'fwe' };
  expectClose(
    await fitOn(apart, 'marm', options),
    await fitOn(line(SIZE), 'marm', { ...options, scales: 0 }),
    1e-5,
  );
  expect(() => apart.smoother()).toThrow(/Leave out "smooth"/);
});

it('a subset of joined domains keeps its places and positions', () => {
  const subset = new JoinedDomain([line(3), line(4, [0, 1, 1, 1])]).subset(Int32Array.of(1, 4, 5));
  expect([...subset.toVolume([7, 8, 9])]).toEqual([0, 7, 0, 0, 0, 8, 9]);
  expect(subset.position(1)).toEqual([2, 0, 0]);
});
