import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { glm, readImage, rician, tensor, writeImage } from '../../src/index.js';
import { mean } from '../../src/math/vectors.js';
import { compareTensors, PAIRINGS, REAL_SCANS } from '../../validation/tensor-peers.js';
import { outputMap, outputPath, sample, scratch } from '../support/files.js';
import { expectClose } from '../support/numbers.js';
import { flags, voxtract } from '../support/programs.js';
import { hasMrtrix, hasPython, hasRealData, hasWebGpu, realData } from '../support/requirements.js';

const asText = (rows) => rows.map((row) => row.join(' ')).join('\n');
const transpose = (rows) => rows[0].map((_, column) => rows.map((row) => row[column]));

async function scan() {
  const folder = scratch();
  cpSync(sample('cohort/sub-01'), folder, { recursive: true });
  const at = (name) => join(folder, name);
  const numbers = (name) =>
    readFileSync(at(name), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(' ').map(Number));
  const run = (options = {}) =>
    tensor({
      dwi: at('dwi.nii.gz'),
      mask: sample('cohort/mask.nii.gz'),
      output: at('out'),
      ...options,
    });
  const fitted = async (options = {}, key = 'tensor') => (
    await run(options),
    outputMap(at('out'), key)
  );
  return {
    at,
    run,
    fitted,
    expected: await fitted(),
    bvals: numbers('dwi.bval')[0],
    vectors: transpose(numbers('dwi.bvec')),
    image: await readImage(at('dwi.nii.gz')),
  };
}
const expectSame = (actual, expected) => expectClose(actual, expected, 1e-5, 1e-3);

test('gradient files as people have them give the same tensors', async () => {
  const { at, fitted, run, expected, bvals, vectors } = await scan();
  expect((await run()).results.shells).toEqual([
    { b: 0, volumes: 2 },
    { b: 1000, volumes: 24 },
  ]);
  writeFileSync(at('dwi.bval'), bvals.join('\r\n'));
  writeFileSync(
    at('dwi.bvec'),
    asText(vectors.map((vector, row) => vector.map((part) => (bvals[row] ? 1.005 * part : 'NaN')))),
  );
  expectSame(await fitted(), expected);
  writeFileSync(at('dwi.bval'), bvals.map((b) => 4 * b).join(','));
  writeFileSync(at('dwi.bvec'), asText(vectors.map((vector) => vector.map((part) => part / 2))));
  expectSame(await fitted(), expected);
  expect((await run()).warnings.join()).toMatch(/multiplied by the squared length/);
  writeFileSync(
    at('grad.b'),
    `# from MRtrix3\n${asText(vectors.map(([x, y, z], row) => [-x, y, z, bvals[row]]))}`,
  );
  for (const name of ['dwi.bval', 'dwi.bvec']) rmSync(at(name));
  expectSame(await fitted(), expected);
});

test('gradients that cannot work are refused with the numbers', async () => {
  const { at, run, bvals, vectors } = await scan();
  const withFile = (option, rows, more = {}) => (
    writeFileSync(at('other.txt'), asText(rows)),
    run({ [option]: at('other.txt'), ...more })
  );
  await expect(withFile('bvals', [bvals.slice(1)])).rejects.toThrow(
    /has 26 volumes, but .*other.txt describes 25/,
  );
  await expect(
    withFile(
      'bvecs',
      vectors.map((_, row) => vectors[2 + (row % 5)]),
    ),
  ).rejects.toThrow(/5 independent directions.*needs 6/);
  await expect(withFile('bvecs', vectors.with(9, [0, 0, 0]))).rejects.toThrow(
    /volume 9 .* no direction/,
  );
  expect(
    (await withFile('bvecs', vectors.with(9, [0, 0, 0]), { excludeVolumes: 9 })).findings[0],
  ).toMatch(/23 volumes at b = 1000/);
  await expect(run({ excludeVolumes: [0, 1] })).rejects.toThrow(/Add a volume at b = 0/);
  await expect(withFile('bvals', vectors)).rejects.toThrow(/26 × 3, but it should hold one number/);
});

test('RAS and LAS copies give the same tensor in world space', async () => {
  const { at, fitted, expected, image } = await scan();
  const [width] = image.shape;
  const mirror = (data) => data.map((_, voxel) => data[voxel + width - 1 - 2 * (voxel % width)]);
  const [step, , , origin] = image.affine[0];
  await writeImage(at('dwi.nii.gz'), {
    ...image,
    affine: image.affine.with(0, [-step, 0, 0, origin + step * (width - 1)]),
    data: mirror(image.data),
  });
  expectSame(mirror(await fitted()), expected);
});

test('an uncompressed scan, which is read in slices, gives the same bytes', async () => {
  const { at, fitted, expected, image } = await scan();
  await writeImage(at('dwi.nii'), { ...image, data: Int16Array.from(image.data) });
  expect(await fitted({ dwi: at('dwi.nii') })).toEqual(expected);
});

test("each layout holds its order, and FSL's frame its own axes", async () => {
  const { at, fitted, expected } = await scan();
  const size = expected.length / 6;
  const reordered = (order, signs = [1, 1, 1, 1, 1, 1]) =>
    order.flatMap((index, place) =>
      [...expected.subarray(index * size, (index + 1) * size)].map((value) => value * signs[place]),
    );
  expect((await readImage(outputPath(at('out'), 'tensor'))).shape).toEqual([18, 22, 16, 1, 6]);
  expectSame(await fitted({ tensorOrder: 'mrtrix' }), reordered([0, 2, 5, 1, 3, 4]));
  expectSame(
    await fitted({ tensorOrder: 'fsl', frame: 'fsl' }),
    reordered([0, 1, 3, 2, 4, 5], [1, -1, -1, 1, 1, 1]),
  );
});

test('the automatic mask finds the phantom, and the air gives sigma', async () => {
  const { at, fitted, run } = await scan();
  const truth = (await readImage(sample('cohort/mask.nii.gz'))).data;
  expect(await fitted({ mask: undefined }, 'mask')).toEqual(truth);
  const sigma = await fitted({ mask: undefined, sigma: 'background', method: 'rician' }, 'sigma');
  expectClose([Math.max(...sigma)], [15], 0.01);
  const md = await outputMap(at('out'), 'md');
  cpSync(outputPath(at('out'), 'sigma'), at('sigma.nii.gz'));
  expectSame(await fitted({ sigma: at('sigma.nii.gz'), method: 'rician' }, 'md'), md);
  await expect(run({ sigma: 'backgrund' })).rejects.toThrow(
    /a positive number, an image, or background/,
  );
});

test("a cohort's maps reach glm by identifier, and its lesion is found", async () => {
  const folder = scratch();
  const [header, ...rows] = readFileSync(sample('cohort/participants.tsv'), 'utf8')
    .trim()
    .split('\n');
  writeFileSync(join(folder, 'reversed.tsv'), [header, ...rows.reverse()].join('\n'));
  const mask = sample('cohort/mask.nii.gz');
  const { outputs } = await tensor({
    table: sample('cohort/participants.tsv'),
    dwi: sample('cohort/*/dwi.nii.gz'),
    mask,
    output: join(folder, 'tensors'),
  });
  expect(outputs['sub-03.fa']).toBe('sub-03/sub-03_model-tensor_param-fa_dwimap.nii.gz');
  const { warnings } = await glm({
    table: join(folder, 'reversed.tsv'),
    images: join(folder, 'tensors', outputs.fa),
    mask,
    formula: '~ group',
    tail: 'less',
    correction: 'tfce',
    output: join(folder, 'fa'),
  });
  expect(warnings).toEqual([]);
  const truth = (await readImage(sample('cohort/truth.nii.gz'))).data;
  const p = await outputMap(join(folder, 'fa'), 'group.p_tfce');
  expect(
    mean(p.filter((_, voxel) => truth[voxel]).map((own) => Number(own <= 0.05))),
  ).toBeGreaterThan(0.9);
});

test.runIf(hasWebGpu())('--device webgpu gives the Rician fit of the CPU, end to end', async () => {
  const { at, fitted } = await scan();
  const mask = sample('cohort/truth.nii.gz');
  expect(
    voxtract([
      'tensor',
      ...flags({
        dwi: at('dwi.nii.gz'),
        mask,
        method: 'rician',
        device: 'webgpu',
        output: at('gpu'),
      }),
    ]).status,
  ).toBe(0);
  expectClose(
    await outputMap(at('gpu'), 'fa'),
    await fitted({ mask, method: 'rician' }, 'fa'),
    1e-4,
  );
});

test.runIf(hasMrtrix())('MRtrix3 reads our tensors and finds the same FA', async () => {
  const { at, fitted } = await scan();
  const fa = await fitted({ tensorOrder: 'mrtrix' }, 'fa');
  execFileSync('tensor2metric', [outputPath(at('out'), 'tensor'), '-fa', at('fa.nii'), '-quiet']);
  expectClose(
    (await readImage(at('fa.nii'))).data.map((value) => value || 0),
    fa,
    1e-5,
  );
});

describe.runIf(hasRealData())('real scans', () => {
  // One of each kind. The validation has them all.
  const scans = ['small_64D', 'small_101D', 'UIH rotated', 'spinal cord'].map(
    (name) => [name, REAL_SCANS[name]] as const,
  );
  test.runIf(hasMrtrix() && hasPython('dipy')).each(scans)(
    '%s agrees with MRtrix3 and DIPY',
    async (_, files) => {
      for (const pairing of PAIRINGS) {
        const { voxels, fa, md, v1 } = await compareTensors(files, pairing, scratch());
        // The cord's six directions are so close together that few of its tensors are positive definite.
        expect(voxels).toBeGreaterThan(50);
        expectClose([fa, md / 2, v1 / 1000], [0, 0, 0], 1e-4);
      }
    },
  );

  test.each(scans)(
    '%s converges under the Rician model, with its gradient files found',
    async (_, { dwi }) => {
      const { results } = await tensor({ dwi, method: 'rician', report: false, output: scratch() });
      expect(results.flagged['unconverged'] / Number(results.voxels)).toBeLessThan(0.05);
    },
  );

  test('a scan with no gradients gives a noise map, and a zeroed background is no noise sample', async () => {
    const { results } = await rician({
      series: realData('dwi/dipy-noise/test_piesno.nii.gz'),
      link: 'background',
      output: scratch(),
    });
    expect(results.medians['sigma']).toBeGreaterThan(0);
    await expect(
      tensor({ dwi: REAL_SCANS.dwi2trx.dwi, sigma: 'background', output: scratch() }),
    ).rejects.toThrow(/shows nothing of the noise/);
  });
});
