// With a device's limits lowered, small inputs cross every one of them. The CPU gives the right results.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sourceOf, using } from '../../src/compute/data-matrix.js';
import {
  fitGee,
  fitGlm,
  fitMagee,
  fitMarm,
  fitTensor,
  fitVaryingCoefficient,
} from '../../src/index.js';
import { flatten, innerProducts } from '../../src/math/matrices.js';
import { range } from '../../src/math/vectors.js';
import { GpuWatch } from '../../validation/gpu/watch.js';
import { holdings, useDevice } from '../support/devices.js';
import { expectClose, noiseImages } from '../support/numbers.js';
import { hasDevice } from '../support/requirements.js';
import { tensorVoxels } from '../support/scans.js';
import { expectSameInference, expectSameP, smallField } from './support.js';

const LOWERED = { bufferBytes: 40_000, workgroups: 22, storageBuffers: 8, memoryBytes: 2 ** 21 };
const SETTINGS = [
  ['webgpu', 'shaders', LOWERED],
  ['webgpu', 'too few bindings for shaders', { ...LOWERED, storageBuffers: 4 }],
  ['webgpu', 'no room to keep data', { ...LOWERED, memoryBytes: 2 ** 18 }],
  ['cuda', 'no room to keep data', { ...LOWERED, memoryBytes: 2 ** 19 }],
] as const;

const withGaps = (value, row, voxel) => ((row + 5 * voxel) % 61 === 0 ? NaN : value);
const EIGHT_COLUMNS = '~ c0 + c1 + c2 + c3 + c4 + c5 + x';
const FIELD_JOBS = {
  'glm by the maximum': [fitGlm, smallField([20, 20, 8]), { resamples: 40 }],
  'glm with TFCE and an F test': [
    fitGlm,
    smallField([15, 10, 7]),
    { formula: EIGHT_COLUMNS, contrasts: { f: ['x', 'c0'] }, correction: 'tfce', resamples: 21 },
  ],
  'glm with gaps': [fitGlm, smallField([6, 5, 4], 24, withGaps), { heights: 't' }],
  'marm that stops': [
    fitMarm,
    smallField([16, 7, 4]),
    { scales: 3, stopping: true, stopAfter: 1, stopLevel: 0.5 },
  ],
  'gamma marm of eight columns': [
    fitMarm,
    smallField([6, 3, 2]),
    { family: 'gamma', formula: EIGHT_COLUMNS, scales: 1, resamples: 3 },
  ],
  gee: [fitGee, smallField([9, 8, 3]), { subject: 'person', test: 'score' }],
  magee: [fitMagee, smallField([10, 5, 3]), { subject: 'person', scales: 2 }],
};

const onCpu = new Map();
/** The same job on the CPU, done once, and on a GPU. */
async function bothWays(device, name, job) {
  if (!onCpu.has(name)) onCpu.set(name, await job('cpu'));
  return [await job(device), onCpu.get(name)];
}

for (const [name, label, limits] of SETTINGS) {
  describe.runIf(hasDevice(name))(`${name}, ${label}`, () => {
    let watch;
    beforeAll(async () => void (watch = name === 'webgpu' && (await GpuWatch.start())));
    afterAll(() => watch && watch.stop());
    const device = useDevice(name, limits);

    /** Runs a job, which must free what it held and keep within the limits. */
    async function within(job) {
      const before = holdings(device());
      if (watch) watch.take();
      const result = await job();
      expect(holdings(device())).toEqual(before);
      if (!watch) return result;
      const counts = watch.take();
      expect(counts.dispatches).toBeGreaterThan(0);
      for (const limit of ['bufferBytes', 'workgroups', 'storageBuffers'])
        expect(counts[limit], limit).toBeLessThanOrEqual(limits[limit]);
      // Small tables are not split, and outweigh the least of these memories.
      expect(counts.memoryBytes).toBeLessThanOrEqual(LOWERED.memoryBytes);
      expect(watch.heldBytes).toBe(0);
      return result;
    }

    test.each(Object.entries(FIELD_JOBS))('%s', async (job, [fit, study, own]) => {
      const options = {
        formula: '~ x',
        contrasts: { x: 'x' },
        pValues: 'resampled',
        resamples: 6,
        ...own,
      };
      const run = (device) => fit(study, { correction: 'fwe', ...options, device });
      const [gpu, cpu] = await within(() => bothWays(name, job, run));
      expectSameInference(gpu, cpu, options.resamples);
    });

    test('varying-coefficient with eight metrics', async () => {
      const { covariates } = smallField([1, 1, 1], 40);
      const metrics = Object.fromEntries(range(8).map((at) => [`m${at}`, noiseImages(40, 6, at)]));
      const study = { covariates, tracts: { tract: { metrics } } };
      const run = (device) =>
        fitVaryingCoefficient(study, { formula: '~ x', resamples: 30, device });
      const [gpu, cpu] = await within(() => bothWays(name, 'tracts', run));
      for (const key of ['p', 'p_fwe'])
        expectSameP(...[gpu, cpu].map(({ local }) => local.map((row) => row[key])), 30);
    });

    test('a Rician fit', async () => {
      const scan = tensorVoxels(limits.storageBuffers === 8 && name === 'webgpu' ? 900 : 40, 5);
      const run = (device) => fitTensor(scan, { method: 'rician', device });
      const gpu = await within(() => run(name));
      const cpu = await run('cpu');
      expectClose(gpu.maps.fa, cpu.maps.fa, 1e-4);
    });

    test('tests of fit', async () => {
      const options = { diagnostics: 'goodness-of-fit', resamples: 500 };
      const run = (device) => fitTensor(tensorVoxels(3, 5), { ...options, device } as never);
      const [gpu, cpu] = await within(() => bothWays(name, 'misfit', run));
      for (const key of ['ck1.p', 'cm2.p_fwe'])
        expectClose(gpu.maps[key], cpu.maps[key], 1.01 / 500);
    });

    test('a Gram matrix larger than a buffer', async () => {
      const rows = noiseImages(130, 150);
      const gram = await within(() =>
        using(device().dataMatrix(sourceOf(rows)), (matrix) => matrix.gram()),
      );
      expectClose(flatten(gram), flatten(innerProducts(rows)), 1e-4);
    });
  });
}
