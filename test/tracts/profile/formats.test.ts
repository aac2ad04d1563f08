import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { packStreamlines } from '../../../src/domain/streamlines.js';
import { readStreamlines } from '../../../src/index.js';
import { openStreamlines, readTractogram } from '../../../src/io/streamlines/read.js';
import { writeTck } from '../../../src/io/streamlines/tck.js';
import { Random } from '../../../src/math/probability/random.js';
import { simulateBundle } from '../../../validation/simulator/diffusion/bundles.js';
import { scratch } from '../../support/files.js';
import { expectClose, forAllAsync } from '../../support/numbers.js';
import { python, voxtract } from '../../support/programs.js';
import { hasPython, hasRealData, realData } from '../../support/requirements.js';
import { linesOf, trkBytes, trxBytes } from './support.js';

const LINES = [
  [0, 1, 2, 3, 5, 2],
  [-1.5, 2, 8],
  [4, 4, 4, 4, 4, 6, 4, 4, 9],
];
const SMALL = packStreamlines(LINES);

async function filesOf(streamlines) {
  const folder = scratch({
    'a.trk': trkBytes(streamlines),
    'a.trk.gz': gzipSync(trkBytes(streamlines), { level: 1 }),
    'a.trx': trxBytes(streamlines, { first: [0] }),
    'packed.trx': trxBytes(streamlines, { first: [0] }, 6),
  });
  await writeTck(join(folder, 'a.tck'), streamlines, 'two\nlines');
  writeFileSync(join(folder, 'a.tck.gz'), gzipSync(readFileSync(join(folder, 'a.tck'))));
  return globSync('*', { cwd: folder, absolute: true }).sort();
}

async function expectAsNibabel(paths) {
  const expected = python(
    `import nibabel as nib
lines = [nib.streamlines.load(path).streamlines for path in given]
result = [[own.get_data().ravel(), [len(line) for line in own]] for own in lines]`,
    paths,
  );
  for (const [index, path] of paths.entries()) {
    const read = await readStreamlines(path);
    expectClose(read.points, expected[index][0], 2e-7, 100);
    expect(linesOf(read).map(({ length }) => length / 3)).toEqual(expected[index][1]);
  }
}

const hasNibabel = hasPython('nibabel');

test('every format gives back its streamlines, or none', async () => {
  for (const lines of [LINES, []])
    for (const path of await filesOf(packStreamlines(lines))) {
      const read = await readStreamlines(path);
      expect([linesOf(read), read.warnings]).toEqual([lines, []]);
    }
});

test('large files come in batches of whole streamlines, within the memory limit', async () => {
  const many = simulateBundle(
    (along) => [90 * along, 0, 0],
    { count: 900, points: 100 },
    new Random(1),
  );
  for (const path of (await filesOf(many)).filter((name) => !name.endsWith('.trx'))) {
    let batches = 0;
    for await (const { points, offsets } of (await openStreamlines(path, () => {})).batches()) {
      expect(points.length).toBe(3 * offsets.at(-1));
      batches++;
    }
    expect(batches).toBeGreaterThan(1);
    const read = await readStreamlines(path);
    expect(read.offsets).toEqual(many.offsets);
    expectClose(read.points, many.points, 2e-7, 100);
    await expect(readTractogram(path, 2 ** 20)).rejects.toThrow(/needs about/);
  }
});

test.runIf(hasNibabel && hasRealData())('real files read as in nibabel', async () => {
  const paths = globSync('**/*.{trk,tck}', { cwd: realData('streamlines'), absolute: true });
  expect(paths.length).toBeGreaterThan(25);
  await expectAsNibabel(paths);
});

test.runIf(hasNibabel)('all 48 voxel orders, and old headers, read as in nibabel', async () => {
  const paths = python(
    `import itertools, nibabel as nib
affine = np.array([[-1.9, .3, .1, 40], [.2, 1.4, -.9, -60], [0, .6, 2.8, -30], [0, 0, 0, 1]])
lines = nib.streamlines.Tractogram([np.array([[1., 20, -7], [9, 4, 30]])], affine_to_rasmm=np.eye(4))
result = []
for axes in itertools.permutations(['LR', 'PA', 'IS']):
    for order in map(''.join, itertools.product(*axes)):
        header = dict(voxel_order=order, voxel_to_rasmm=affine, dimensions=(31, 44, 20), voxel_sizes=(2, 1.5, 3))
        result.append(f'{given}/{order}.trk')
        nib.streamlines.save(lines, result[-1], header=header)
for name, start, filling in [('v1', 992, b'\\1'), ('unordered', 948, bytes(4)), ('uncounted', 988, bytes(4))]:
    content = bytearray(open(result[0], 'rb').read())
    content[start:start + len(filling)] = filling
    result.append(f'{given}/{name}.trk')
    open(result[-1], 'wb').write(content)`,
    scratch(),
  );
  await expectAsNibabel(paths);
  expect((await readStreamlines(paths[48])).warnings[0]).toMatch(/does not record where/);
  expect((await readStreamlines(paths[49])).warnings[0]).toMatch(/LPS is assumed/);
  await expectAsNibabel((await filesOf(SMALL)).filter((path) => !/\.trx$/.test(path)));
});

test.runIf(hasNibabel)('TRX: each type, both offset conventions, zip64 and groups', async () => {
  const paths = python(
    `import itertools, zipfile
result = []
for real, whole, closed, packing, limit in itertools.product(
        ['float16', 'float32', 'float64'], ['uint32', 'uint64'], [0, 1], [0, 8], [2**31, 0]):
    zipfile.ZIP64_LIMIT = limit
    result.append(f"{given['folder']}/{len(result)}.trx")
    with zipfile.ZipFile(result[-1], 'w', packing) as archive:
        archive.writestr('header.json', json.dumps(dict(NB_VERTICES=6, NB_STREAMLINES=3)))
        archive.writestr(f'positions.3.{real}', np.array(given['points'], real).tobytes())
        archive.writestr(f'offsets.{whole}', np.array([0, 2, 3, 6][:3 + closed], whole).tobytes())
        archive.writestr('groups/AF_L.uint32', np.array([2, 0], 'uint32').tobytes())
        archive.writestr('dpg/AF_L/colour.3.uint8', bytes(3))`,
    { folder: scratch(), points: SMALL.points },
  );
  expect(readFileSync(paths[1]).includes('PK\x06\x06')).toBe(true);
  for (const path of paths) {
    const read = await readStreamlines(path);
    expect([linesOf(read), read.warnings]).toEqual([LINES, []]);
    expect([...read.groups]).toEqual([['AF_L', Uint32Array.of(2, 0)]]);
  }
});

test.runIf(hasNibabel && hasRealData())('a real TRX file reads as in NumPy', async () => {
  const path = realData('streamlines/niivue/dpsv.trx');
  const [points, offsets] = python(
    `import zipfile
read = zipfile.ZipFile(given).read
result = [np.frombuffer(read('positions.3.float16'), '<f2'), np.frombuffer(read('offsets.uint32'), '<u4')]`,
    path,
  );
  const read = await readStreamlines(path);
  expectClose(read.points, points, 0);
  expect([...read.offsets]).toEqual([...offsets, points.length / 3]);
  expect(read.warnings[0]).toMatch(/holds 460 streamlines, though its header says 459/);
});

test('a file cut short anywhere is refused', async () => {
  for (const path of await filesOf(SMALL)) {
    const whole = readFileSync(path);
    for (let cut = 1; cut <= whole.length; cut += cut < 120 ? 2 : 41) {
      writeFileSync(path, whole.subarray(0, -cut));
      await expect(readStreamlines(path), `${path} ${cut}`).rejects.toMatchObject({
        name: 'InputError',
      });
    }
  }
});

test('impossible sizes are refused', async () => {
  const changed = (at, value) => {
    const bytes = trkBytes(SMALL);
    bytes.writeInt32LE(value, at);
    return join(scratch({ 'a.trk': bytes }), 'a.trk');
  };
  await expect(openStreamlines(changed(988, 2e9), () => {})).rejects.toThrow(/cannot hold/);
  await expect(readStreamlines(changed(1000, 2e9))).rejects.toThrow(/claims 2,000,000,000 points/);
  await expect(readStreamlines(changed(988, 2))).rejects.toThrow(/goes on after the 2 streamlines/);
  await expect(readStreamlines(changed(12, 0))).rejects.toThrow(/voxels measure 0/);
  const stray = join(scratch({ 'a.trx': trxBytes(SMALL, { AF: [3] }) }), 'a.trx');
  await expect(readStreamlines(stray)).rejects.toThrow(/group "AF" lists a streamline/);
});

test('damaged files are read or refused, and a damaged TRX never changes a point', async () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  for (const path of await filesOf(SMALL)) {
    const whole = readFileSync(path);
    const holds = async (changes) => {
      const bytes = Buffer.from(whole);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      writeFileSync(path, bytes);
      const read = await readStreamlines(path).catch((error) => {
        expect(error.name, error.stack).toBe('InputError');
      });
      if (read) expect(read.points.length).toBe(3 * read.offsets.at(-1));
      if (read && path.endsWith('.trx')) expect(linesOf(read)).toEqual(LINES);
    };
    await forAllAsync(edits, holds, 150);
  }
});

test('info describes streamlines', () => {
  const path = join(scratch({ 'a.trx': trxBytes(SMALL, { AF: [0, 2] }) }), 'a.trx');
  expect(JSON.parse(voxtract(['info', path, '--json']).stdout)).toEqual({
    kind: 'streamlines',
    format: 'TRX',
    streamlines: 3,
    points: 6,
    mean_length_mm: 10 / 3,
    min_mm: [-1.5, 1, 2],
    max_mm: [4, 5, 9],
    groups: [{ name: 'AF', streamlines: 2 }],
  });
  expect(voxtract(['info', path]).stdout).toMatch(/AF +group; streamlines 2/);
});
