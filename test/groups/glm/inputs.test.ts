import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { glm, writeImage } from '../../../src/index.js';
import { range } from '../../../src/math/vectors.js';
import { diagonal, outputMap } from '../../support/files.js';
import { expectClose } from '../../support/numbers.js';
import { TINY_GRID, tinyStudy } from '../../support/studies.js';

async function study() {
  const { folder, images, lines } = await tinyStudy();
  const at = (name) => join(folder, name);
  const run = (options = {}) =>
    glm({
      table: at('people.csv'),
      images: at('{id}.nii'),
      formula: '~ group + age',
      resamples: 0,
      output: at('out'),
      ...options,
    });
  const statistic = async (options = {}, key = 'group.stat') => (
    await run(options),
    outputMap(at('out'), key)
  );
  return { at, images, lines, run, statistic, expected: await statistic() };
}

test('every way of naming the images gives the same map', async () => {
  const { at, images, lines, statistic, expected } = await study();
  await writeImage(at('all.nii.gz'), {
    ...TINY_GRID,
    shape: [4, 3, 2, 12],
    data: Float64Array.from(images.flatMap((row) => [...row])),
  });
  expect(await statistic({ images: at('all.nii.gz') })).toEqual(expected);
  writeFileSync(
    at('list.txt'),
    range(12)
      .map((row) => `sub-${12 - row}.nii`)
      .join('\n'),
  );
  expect(await statistic({ images: at('list.txt') })).toEqual(expected);
  writeFileSync(at('people.csv'), [lines[0], ...lines.slice(1).reverse()].join('\n'));
  expectClose(await statistic({ images: at('sub-*.nii') }), expected, 1e-12);
});

test('an image with other axes, or a rounded header, is read without loss', async () => {
  const { at, images, statistic, expected } = await study();
  // Stored as (z, -x, y).
  const data = Float64Array.from(
    range(24),
    (voxel) => images[2][3 - ((voxel >> 1) % 4) + 4 * (voxel >> 3) + 12 * (voxel % 2)],
  );
  await writeImage(at('sub-3.nii'), {
    shape: [2, 4, 3],
    affine: [
      [0, -2, 0, 6],
      [0, 0, 2, 0],
      [2, 0, 0, 0],
      [0, 0, 0, 1],
    ],
    data,
  });
  await writeImage(at('sub-4.nii'), { ...TINY_GRID, affine: diagonal(2.0001), data: images[3] });
  expect(await statistic()).toEqual(expected);
});

test('another grid is refused with the file and the gap', async () => {
  const { at, images, run } = await study();
  await writeImage(at('sub-4.nii'), {
    ...TINY_GRID,
    affine: diagonal(2).with(0, [2, 0, 0, 1.5]),
    data: images[3],
  });
  await expect(run()).rejects.toThrow(/sub-4.nii is not on the grid of .*sub-1.nii.* 1.5 mm/);
});

test('a row without an image is refused, or dropped on request', async () => {
  const { at, run } = await study();
  rmSync(at('sub-1.nii'));
  await expect(run({ images: at('sub-*.nii') })).rejects.toThrow(
    /line 2: no file's name holds "sub-1"/,
  );
  expect((await run({ missingImages: 'drop' })).rows).toMatchObject({
    used: 11,
    dropped: [{ id: 'sub-1', line: 2 }],
  });
});

test('FSL files give what the formula gives', async () => {
  const { at, lines, statistic, expected } = await study();
  const rows = lines
    .slice(1)
    .map((line, row) => `${1 - (row % 2)} ${row % 2} ${line.split(',')[2]}`);
  writeFileSync(at('d.mat'), `/NumWaves 3\n/NumPoints 12\n/Matrix\n${rows.join('\n')}\n`);
  writeFileSync(at('d.con'), '/Matrix\n-1 1 0\n0 0 1\n');
  writeFileSync(at('d.fts'), '/Matrix\n1 0\n');
  writeFileSync(at('d.grp'), `/Matrix\n${'1\n'.repeat(12)}`);
  const fsl = {
    formula: undefined,
    design: at('d.mat'),
    contrasts: at('d.con'),
    fTests: at('d.fts'),
    blocks: at('d.grp'),
  };
  expectClose(await statistic(fsl, 'c1.stat'), expected, 1e-11);
  expectClose(
    await statistic(fsl, 'f1.stat'),
    expected.map((t) => t * t),
    1e-11,
  );
});

test('zeros may be missing: the n and df maps then show it', async () => {
  const { at, images, statistic } = await study();
  await writeImage(at('sub-1.nii'), { ...TINY_GRID, data: images[0].with(0, 0) });
  expect([...(await statistic({ zeros: 'missing' }, 'n')).slice(0, 2)]).toEqual([11, 12]);
  expect([...(await statistic({ zeros: 'missing' }, 'group.df')).slice(0, 2)]).toEqual([8, 9]);
});

test('work that would not fit in memory is refused', async () => {
  await expect((await study()).run({ memory: '10MB' })).rejects.toThrow(
    /needs about .* limit is 10 MB/,
  );
});
