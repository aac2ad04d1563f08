// The GPU devices through the command, with their real limits.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { HostRows } from '../../src/compute/tensor/host-rows.js';
import { Store } from '../../src/compute/tensor/store.js';
import { glm, marm, tensor, writeImage } from '../../src/index.js';
import { range } from '../../src/math/vectors.js';
import { GpuWatch } from '../../validation/gpu/watch.js';
import { REAL_SCANS } from '../../validation/tensor-peers.js';
import { useDevice } from '../support/devices.js';
import { diagonal, outputMap, scratch, summaryIn } from '../support/files.js';
import { expectClose, noiseImages } from '../support/numbers.js';
import { flags, voxtract } from '../support/programs.js';
import { hasCuda, hasDevice, hasRealData, hasWebGpu } from '../support/requirements.js';
import { expectSameP } from './support.js';

async function noiseStudy(shape, subjects) {
  const folder = scratch();
  const [data] = noiseImages(1, shape[0] * shape[1] * shape[2] * subjects);
  const image = { shape: [...shape, subjects], affine: diagonal(2), data: Float32Array.from(data) };
  await writeImage(join(folder, 'all.nii'), image);
  return folder;
}

function run(words, folder, variables = {}) {
  const { status, stderr } = voxtract([...words, '--no-report'], folder, variables);
  expect(status, stderr).toBe(0);
}

async function expectSameMaps(folder, device, resamples) {
  const maps = (key) =>
    Promise.all([device, 'cpu'].map((own) => outputMap(join(folder, own), key)));
  expect(summaryIn(join(folder, device)).device).toBe(device);
  for (const key of ['intercept.p', 'intercept.p_fwe'])
    expectSameP(...(await maps(key)), resamples);
}

test.runIf(hasWebGpu())('marm runs on more than 65,535 voxels', async () => {
  const folder = await noiseStudy([41, 41, 40], 8);
  for (const device of ['cpu', 'webgpu'])
    run(
      ['marm', ...flags({ images: 'all.nii', scales: 2, resamples: 8, device, output: device })],
      folder,
    );
  await expectSameMaps(folder, 'webgpu', 8);
});

describe.runIf(hasWebGpu())("webgpu's own limit on a dispatch", () => {
  const device = useDevice('webgpu');

  test('does not bound a product, or a shader', async () => {
    const { backend } = device();
    // The batch passes the limit, and so do the workgroups of the product's shader.
    const batch = backend.limits.workgroups + 1;
    const columns = 257;
    const left = Float32Array.from(range(batch));
    const right = Float32Array.from(range(columns));
    const watch = await GpuWatch.start();
    const product = backend.compute(() =>
      backend.tf.matMul(
        backend.tf.tensor(left, [batch, 1, 1]),
        backend.tf.tensor(right, [1, 1, columns]),
      ),
    );
    const [values] = await backend.take(product).finally(() => watch.stop());
    expect(watch.take().dispatches).toBe(1);
    const wrong = values.findIndex(
      (value, at) => value !== Math.floor(at / columns) * (at % columns),
    );
    expect([values.length, wrong]).toEqual([batch * columns, -1]);
  });
});

for (const device of ['webgpu', 'cuda']) {
  describe.runIf(hasDevice(device))(`${device}, under a cap on memory`, () => {
    useDevice(device, { memoryBytes: 2 ** 23 });

    test.each([
      ['glm', glm, {}],
      ['marm', marm, { scales: 2 }],
    ])('%s reads its blocks from scratch files', async (_, stage, settings) => {
      const shape = [7, 7, 90];
      const folder = await noiseStudy(shape, 300);
      const mask = join(folder, 'mask.nii');
      await writeImage(mask, { shape, affine: diagonal(2), data: new Uint8Array(4410).fill(1) });
      const images = join(folder, 'all.nii');
      const options = { images, mask, correction: 'fwe', resamples: 4, report: false, ...settings };
      const runOn = (name, memory = undefined) =>
        stage({ ...options, device: name, memory, output: join(folder, name) } as never);
      await runOn('cpu');
      const least = await runOn(device, '1MB').catch(({ message }) => /(\d+ MB)/.exec(message)[1]);

      const fromFile = vi.spyOn(Store.prototype as never, 'inFile');
      const fromRows = vi.spyOn(HostRows.prototype, 'gather');
      const rowsSet = vi.spyOn(HostRows.prototype, 'set');
      const { warnings } = await runOn(device, least);
      const gathered = fromRows.mock.contexts.filter((rows) => rows['file']);
      expect(stage === glm ? fromFile.mock.calls.length : gathered.length).toBeGreaterThan(0);
      // The data are loaded twice. Though blocks overlap, no row is stored twice in one load.
      expect(rowsSet.mock.calls.length).toBeLessThanOrEqual(2 * 4410);
      vi.restoreAllMocks();
      expect(warnings).toContainEqual(expect.stringMatching(/driver takes memory/));
      await expectSameMaps(folder, device, 4);
    });
  });

  test.runIf(hasDevice(device) && hasRealData())(
    `${device} gives the CPU's Rician fit of a real scan, and the same flags`,
    async () => {
      const folder = scratch();
      const options = { ...REAL_SCANS.dwi2trx, method: 'rician' as const };
      await tensor({ ...options, device: 'cpu', output: join(folder, 'cpu'), report: false });
      run(['tensor', ...flags({ ...options, device, output: device })], folder);
      for (const [key, tolerance] of [
        ['fa', 1e-4],
        ['flags', 0],
      ] as const)
        expectClose(
          await outputMap(join(folder, device), key),
          await outputMap(join(folder, 'cpu'), key),
          tolerance,
        );
    },
  );
}

test.runIf(hasWebGpu())("marm's dispatches are few, and its memory does not grow", async () => {
  const folder = await noiseStudy([12, 12, 12], 30);
  const watch = await GpuWatch.start();
  const countsFor = async (resamples) => {
    const output = join(folder, String(resamples));
    await marm({
      images: join(folder, 'all.nii'),
      resamples,
      device: 'webgpu',
      output,
      report: false,
    });
    return watch.take();
  };
  const short = await countsFor(24);
  const long = await countsFor(120).finally(() => watch.stop());
  expect((long.dispatches - short.dispatches) / 96).toBeLessThanOrEqual(4);
  expect(long.memoryBytes).toBe(short.memoryBytes);
});

test.runIf(hasWebGpu())("the CPU merges a GPU's shards", async () => {
  const folder = await noiseStudy([6, 6, 6], 12);
  const stages = { adaptive: { use: 'marm', images: 'all.nii', scales: 1, resamples: 24 } };
  writeFileSync(join(folder, 'study.json'), JSON.stringify({ output: 'sharded', stages }));
  const part = (...words) =>
    voxtract([...words, 'study.json', '--stage', 'adaptive'], folder).status;
  for (const index of ['1', '2'])
    expect(part('shard', '--index', index, '--of', '2', '--device', 'webgpu')).toBe(0);
  expect(part('merge')).toBe(0);
  expect(summaryIn(join(folder, 'sharded/adaptive')).reused).toBe(24);
  run(['run', 'study.json', '--output', 'whole'], folder);
  for (const key of ['intercept.p', 'intercept.p_fwe']) {
    const [sharded, whole] = ['sharded', 'whole'].map((name) =>
      outputMap(join(folder, name, 'adaptive'), key),
    );
    expectSameP(await sharded, await whole, 24);
  }
});

test('a mistyped or absent GPU is named before the run', async () => {
  const folder = await noiseStudy([3, 3, 3], 8);
  const dryRun = (device) =>
    voxtract(['glm', '--dry-run', ...flags({ images: 'all.nii', device, output: 'out' })], folder, {
      VOXTRACT_CUDA_ON_CPU: '',
    });
  expect(dryRun('gpu').stderr).toMatch(/Did you mean "webgpu"/);
  expect(dryRun('cuda').stdout).toMatch(/would be refused. The cuda device is unavailable/);
  expect(dryRun('cpu').stdout).not.toMatch(/would be refused/);
});

describe.runIf(hasCuda())('cuda, through the real package', () => {
  test('runs a pipeline, and finds what the CPU finds', () => {
    const folder = scratch();
    const [cuda, cpu] = ['cuda', 'cpu'].map((device) => {
      const file = resolve('pipelines/longitudinal.yaml');
      run(['run', file, ...flags({ device, output: device })], folder);
      return summaryIn(join(folder, device, 'adaptive'));
    });
    expect([cuda.device, cpu.device]).toEqual(['cuda', 'cpu']);
    const [actual, expected] = [cuda, cpu].map(
      ({ results }) => Object.values<{ corrections }>(results.contrasts)[0].corrections.fwe,
    );
    expect(actual.significant).toBe(expected.significant);
    expect(actual.threshold).toBeCloseTo(expected.threshold, 3);
  });

  test('turns TF32 off, whatever the environment says', () => {
    const program = `const { openDevice } = await import('./dist/compute/open-device.js');
      await (await openDevice({ device: 'cuda' })).close();
      console.log(process.env.NVIDIA_TF32_OVERRIDE);`;
    const env = { ...process.env, NVIDIA_TF32_OVERRIDE: '1' };
    expect(
      String(execFileSync(process.execPath, ['--input-type=module', '-e', program], { env })),
    ).toBe('0\n');
  });

  test('does not pass the CPU off as a GPU', () => {
    const { stdout } = voxtract(['devices', '--device', 'cuda'], '.', { VOXTRACT_CUDA_ON_CPU: '' });
    expect(stdout).toMatch(/unavailable: TensorFlow found no GPU.*nvidia-smi/);
  });
});

test('devices --benchmark times each headline job', () => {
  const { stdout } = voxtract(['devices', '--benchmark', '--device', 'cpu']);
  for (const job of ['glm', 'marm', 'rician', 'tracts'])
    expect(stdout).toMatch(new RegExp(`^${job} +[\\d.,]+ m?s`, 'm'));
});
