import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CpuDevice } from '../../src/compute/cpu/cpu-device.js';
import { PagedRecords } from '../../src/compute/paged-records.js';
import { passesSelfTest } from '../../src/compute/self-test.js';
import { blocksOf, columnsAt, LocationReader, reordered } from '../../src/domain/any-rows.js';
import { StoredRows } from '../../src/domain/stored-rows.js';
import { gee, glm, magee, marm, writeImage } from '../../src/index.js';
import { openScratch } from '../../src/io/scratch.js';
import { indicesWhere, range } from '../../src/math/vectors.js';
import { diagonal, resultsIn, scratch } from '../support/files.js';
import { forAll, noiseImages } from '../support/numbers.js';
import { flags, voxtract } from '../support/programs.js';
import { csv } from '../tracts/support.js';

const SUBJECTS = 240;
const SHAPE = [7, 7, 90];
const SIZE = 7 * 7 * 90;

/** A long grid, so that a neighbourhood spans little of it. Its first voxels are constant. */
async function study(change: (value, scan, voxel) => number = (value) => value) {
  const rows = range(SUBJECTS).map((scan) => [`s${scan}`, scan % 2, (scan * 7) % 31, scan >> 1]);
  const folder = scratch({ 'people.csv': csv([['id', 'group', 'age', 'family'], ...rows]) });
  const data = new Float32Array(SUBJECTS * SIZE);
  noiseImages(SUBJECTS, SIZE).forEach((noise, scan) =>
    noise.forEach(
      (own, voxel) =>
        (data[scan * SIZE + voxel] =
          voxel < 30 ? 0 : change(own + (voxel > 4000 ? scan % 2 : 0), scan, voxel)),
    ),
  );
  await writeImage(join(folder, 'all.nii'), {
    shape: [...SHAPE, SUBJECTS],
    affine: diagonal(2),
    data,
  });
  await writeImage(join(folder, 'mask.nii'), {
    shape: SHAPE,
    affine: diagonal(2),
    data: new Uint8Array(SIZE).fill(1, 10),
  });
  return folder;
}

const withGaps = (value, scan, voxel) => ((31 * scan + voxel) % 997 === 0 ? NaN : value);

describe('under the least memory that will do, results are the same to the byte', () => {
  it.each([
    ['glm with TFCE', glm, { correction: 'tfce' }],
    ['glm by the maximum alone', glm, { correction: 'fwe' }],
    [
      'glm with gaps, smoothing and resampled p',
      glm,
      { smooth: 4, pValues: 'resampled' },
      withGaps,
    ],
    ['glm without a mask', glm, { mask: undefined, smooth: 3, correction: 'cluster-mass' }],
    ['marm', marm, { scales: 3, correction: ['tfce', 'fdr'] }],
    ['marm with gaps', marm, { scales: 2 }, withGaps],
    ['logistic marm', marm, { scales: 1, family: 'binomial' }, (value) => Number(value > 0)],
    ['gee', gee, { subject: 'family' }],
    ['magee', magee, { subject: 'family', scales: 2 }],
  ])('%s', async (_, stage, own, change = undefined) => {
    const folder = await study(change);
    const at = (name) => join(folder, name);
    const options = {
      table: at('people.csv'),
      images: at('all.nii'),
      mask: at('mask.nii'),
      formula: '~ group + age',
      contrasts: 'group',
      resamples: 24,
      report: false,
      ...own,
    };
    await stage({ ...options, output: at('whole') });
    // Each refusal says what is needed. What the images hold may raise that.
    let memory = '1MB';
    let refusals = 0;
    for (let isDone = false; !isDone;) {
      isDone = await stage({ ...options, memory, output: at('capped') }).then(Boolean, (error) => {
        memory = /in blocks, this analysis needs about (\d+ MB)/.exec(error.message)?.[1];
        if (!memory || ++refusals > 2) throw error;
        return false;
      });
    }
    expect(resultsIn(at('capped'))).toEqual(resultsIn(at('whole')));
    expect(readdirSync(at('capped')).sort()).toEqual(readdirSync(at('whole')).sort());
  });
});

it('a dry run says when work will go through scratch files', async () => {
  const folder = await study();
  const words = (memory) => [
    'marm',
    ...flags({ images: 'all.nii', mask: 'mask.nii', memory, output: 'out' }),
    '--dry-run',
  ];
  const [, least] = /needs about (\d+) MB/.exec(voxtract(words('1MB'), folder).stderr);
  expect(voxtract(words(least), folder).stdout).toMatch(/works through 1\d MB of scratch files/);
  expect(voxtract(words('1GB'), folder).stdout).not.toMatch(/scratch/);
});

it('stored rows read as those in memory, for any locations and order', () => {
  const folder = scratch();
  forAll(
    fc.tuple(fc.integer({ min: 1, max: 700 }), fc.integer({ min: 1, max: 300 })),
    ([size, period]) => {
      const rows = noiseImages(3, size);
      const file = openScratch(folder);
      const stored = new StoredRows(file, 3, size, Float64Array, 0);
      for (const row of [2, 0, 1]) stored.put(row, rows[row]);
      const kept = indicesWhere(size, (location) => Math.floor(location / period) % 2 === 0);
      stored.keep(kept);
      const turned = reordered(stored, [1, 2, 0]);
      const expected = columnsAt(reordered(rows, [1, 2, 0]), [...kept]);
      const reader = new LocationReader(turned);
      expect(range(kept.length).map((location) => reader.read(location).slice())).toEqual(expected);
      expect(
        Array.from(blocksOf(turned), (block) => block.rows[0].length).reduce(
          (sum, own) => sum + own,
        ),
      ).toBe(kept.length);
      file.close();
    },
    40,
  );
  expect(readdirSync(folder)).toEqual([]);
});

describe('past 2 GB and 4 GB', () => {
  it('a scratch file keeps its records apart', () => {
    const folder = scratch();
    const records = new PagedRecords(2 ** 21, 1024, {
      slots: 1,
      scratchFile: () => openScratch(folder),
    });
    const locations = [0, 2 ** 19, 2 ** 20, 2 ** 20 + 2 ** 19];
    for (const location of locations) records.set(location, [location + 1]);
    expect(
      [...locations, 999].map((location) => records.values[records.startOf(location)]),
    ).toEqual([...locations.map((own) => own + 1), 0]);
    records.close();
  });

  it('kernels work at high addresses', async () => {
    const device = new CpuDevice(1);
    device.threads.heap.allocate(2 ** 31 + 2 ** 29);
    expect(await passesSelfTest(device)).toBe(true);
    const file = openScratch(scratch());
    const address = device.threads.heap.allocate(8);
    file.write(Float64Array.of(7), 2 ** 32 + 8);
    await device.threads.run([['readBlock', file.descriptor, 2 ** 32 + 8, address, 8]]);
    expect(new Float64Array(device.threads.heap.memory.buffer, address, 1)[0]).toBe(7);
    file.close();
  });
});
