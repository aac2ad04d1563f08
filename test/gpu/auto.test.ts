// How a device is chosen, and what happens when it fails.
import { describe, expect, test } from 'vitest';
import { noProgress } from '../../src/common/progress.js';
import { CpuDevice } from '../../src/compute/cpu/cpu-device.js';
import { sourceOf, using } from '../../src/compute/data-matrix.js';
import { DeviceFailure } from '../../src/compute/device-failure.js';
import { LazyDevice, openDevice, startDevice } from '../../src/compute/open-device.js';
import { didNotLoad } from '../../src/compute/tensor/unavailable.js';
import { VoxelDomain } from '../../src/domain/voxel-domain.js';
import { flatten, innerProducts } from '../../src/math/matrices.js';
import { range, unit } from '../../src/math/vectors.js';
import { fitLink } from '../../src/methods/diffusion/shared/model/fit-link.js';
import { tensorLink } from '../../src/methods/diffusion/shared/model/links/tensor.js';
import { normalDraws } from '../../src/stats/resampling/curves/multipliers.js';
import { resampleInto } from '../../src/stats/resampling/resample.js';
import { Shuffler } from '../../src/stats/resampling/shuffler.js';
import { diagonal } from '../support/files.js';
import { expectClose, noiseImages } from '../support/numbers.js';
import { hasWebGpu } from '../support/requirements.js';
import { GRADIENTS, tensorVoxels } from '../support/scans.js';
import { kernelStatistic } from '../../src/stats/resampling/null-statistic.js';
import { ShareDone } from '../../src/common/ledger.js';

const LONG_WORK = 1e15;
const SUBJECTS = 10;
const domain = VoxelDomain.masked({ shape: [5, 4, 3], affine: diagonal(2) });
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Lets `change` see, delay or spoil each call of a device's kernels. */
function altered(device, change, facts = {}) {
  const through = (kernel, names) =>
    Object.assign(
      Object.create(kernel),
      { batchSize: Math.min(kernel.batchSize, 64), concurrency: 1 },
      ...names.map((name) => ({
        [name]: (...given) => change(kernel[name](...given), given, name),
      })),
    );
  return Object.assign(through(device, ['multiplierStatistics']), facts, {
    resampler: async (model, reductions) =>
      through(await device.resampler(model, reductions), ['maxima']),
    signalFitter: (model) => through(device.signalFitter(model), ['fit']),
    dataMatrix: (source) => through(device.dataMatrix(source), ['gram']),
  });
}

const slowly = async (result) => (await Promise.all([result, pause(150)]))[0];
const standIn = (name, change = (result) => result) => altered(new CpuDevice(1), change, { name });

/** Runs a job under auto, on a machine that has these devices. */
async function underAuto(hardware, job, operations = LONG_WORK) {
  const start = async (name) => hardware[name]?.() ?? Promise.reject(new Error('absent'));
  const lazy = new LazyDevice({ threads: 1 }, start);
  const warnings = [];
  const device = await lazy.lender((message) => warnings.push(message))(operations);
  const result = await job(device).finally(lazy.close);
  return { result, warnings, name: device.name };
}

/** Every flip of a one-sample test of both tails, in which each map has an exact tie. */
const flipTest =
  (onProgress: (done) => void = () => {}, { ledger = undefined, rounding = 1 } = {}) =>
  async (device) => {
    const data = noiseImages(domain.size, SUBJECTS).map(unit);
    const basis = [unit(new Float64Array(SUBJECTS).fill(1))];
    const locations = Int32Array.from(range(domain.size));
    const part = { kind: 'fixed', locations, residuals: (at) => data[at], basis, df: SUBJECTS - 1 };
    const model = {
      observations: SUBJECTS,
      size: domain.size,
      parts: [part],
      tested: 1,
      statistic: 't',
      heights: 't',
      twoSided: true,
    };
    const heights = Float64Array.from(data, (values) => {
      const projection = values.reduce((sum, value) => sum + value) * basis[0][0];
      return rounding * projection * Math.sqrt((SUBJECTS - 1) / (1 - projection ** 2));
    });
    const map = { heights, twoSided: true, uncorrected: undefined, familyWise: new Map() };
    const shuffler = new Shuffler({ kind: 'flip' }, range(SUBJECTS), 5000, 1);
    await resampleInto(
      map,
      {
        name: 'mean',
        statistic: kernelStatistic(device, model as never),
        shuffler,
        isPointwise: true,
      },
      domain.neighbours(6),
      { correction: ['fwe'] } as never,
      { progress: (_, done) => onProgress(done), ledger },
    );
    const peak = Math.max(...heights.map(Math.abs));
    return { p: map.uncorrected.p, maxima: map.familyWise.get('fwe').nullMaxima, peak };
  };

const onCpu = async (job) => (await underAuto({ cpu: () => standIn('cpu') }, job, 0)).result;
const slowCpu = () => standIn('cpu', slowly);

describe('auto', () => {
  test('takes the GPU that is fastest at the job, for long work only', async () => {
    const hardware = {
      cpu: slowCpu,
      cuda: () => standIn('cuda', slowly),
      webgpu: () => standIn('webgpu'),
    };
    expect(await underAuto(hardware, flipTest())).toMatchObject({ name: 'webgpu', warnings: [] });
    expect((await underAuto(hardware, async () => {}, 1e6)).name).toBe('cpu');
    const slowGpu = { cpu: () => standIn('cpu'), cuda: hardware.cuda };
    expect(await underAuto(slowGpu, flipTest())).toMatchObject({ name: 'cpu', warnings: [] });
  });

  test("refuses a GPU that passes the self-test but gets the job's own kernel wrong", async () => {
    const spoilt = async (result, _, kernel) =>
      kernel === 'gram' ? (await result).map((row) => row.map((value) => 1.02 * value)) : result;
    const rows = noiseImages(6, 50);
    const { result, warnings, name } = await underAuto(
      { cpu: slowCpu, cuda: () => standIn('cuda', spoilt) },
      (device) => using(device.dataMatrix(sourceOf(rows)), (matrix) => matrix.gram()),
    );
    expect([name, warnings]).toEqual(['cpu', [expect.stringMatching(/cuda.*differ from the CPU/)]]);
    expectClose(flatten(result), flatten(innerProducts(rows)), 1e-12);
  });

  test.runIf(hasWebGpu())('never takes a software adapter', async () => {
    const hardware = { cpu: slowCpu, webgpu: () => startDevice('webgpu', 1) };
    const job = (device) =>
      using(device.dataMatrix(sourceOf(noiseImages(2, 3))), (own) => own.gram());
    expect(await underAuto(hardware, job)).toMatchObject({ name: 'cpu', warnings: [] });
  });

  test.runIf(hasWebGpu())('goes on from what is done when a real device is lost', async () => {
    let gpu;
    let shufflesOnCpu;
    const counted = (result, [shuffles]) => {
      if (shufflesOnCpu === undefined) return slowly(result);
      shufflesOnCpu += shuffles.length;
      return result;
    };
    const hardware = {
      cpu: () => standIn('cpu', counted),
      webgpu: async () =>
        altered((gpu = await startDevice('webgpu', 1)), (result) => result, { isSoftware: false }),
    };
    const loseGpu = (done) => {
      if (done !== 512) return;
      shufflesOnCpu = 0;
      gpu.backend.device.destroy();
    };
    const { result, warnings, name } = await underAuto(hardware, flipTest(loseGpu));
    expect(warnings).toEqual([expect.stringMatching(/webgpu.*was lost.*went on without it/)]);
    // The rest, and the CPU's own unshuffled map.
    expect([name, shufflesOnCpu]).toEqual(['cpu', 513]);
    const expected = await onCpu(flipTest());
    expect(result.p).toEqual(expected.p);
    expectClose(result.maxima, expected.maxima, 1e-4);
  });

  test('keeps ties, though the GPU that failed rounded differently', async () => {
    let hasFailed = false;
    const cpu = new CpuDevice(1);
    // Ten times the margin within which one device's results tie.
    const shifted = (values) => values.map((value) => value * (1 + 2e-4));
    const resampler = async (model, reductions) => {
      const inner = await cpu.resampler(model, reductions);
      const maxima = async (shuffles, visit) => {
        if (hasFailed) throw new DeviceFailure('cuda', 'out of memory');
        if (model.observations !== SUBJECTS) return inner.maxima(shuffles, visit);
        const seen = visit && ((map, at) => visit(shifted(map), at));
        return (await inner.maxima(shuffles, seen)).map(shifted);
      };
      return { batchSize: 64, concurrency: 1, maxima, dispose: () => inner.dispose() };
    };
    const hardware = {
      cpu: () => standIn('cpu', (result) => (hasFailed ? result : slowly(result))),
      cuda: () => ({ name: 'cuda', resampler, close: () => cpu.close() }),
    };
    const { result, warnings } = await underAuto(
      hardware,
      flipTest((done) => (hasFailed ||= done === 64)),
    );
    expect(warnings).toHaveLength(1);
    expect(result.p).toEqual((await onCpu(flipTest())).p);
    // The data, and their mirror image, which the CPU found.
    const [reported] = result.maxima;
    expect(result.maxima.at(-1)).toBeCloseTo(reported, 2);
  });

  test('finishes fits and bootstraps that a GPU leaves half done', async () => {
    const link = tensorLink({ bValues: GRADIENTS.bvals, directions: GRADIENTS.bvecs as never }, '');
    const signals = tensorVoxels(200, 5).volumes;
    const loadings = noiseImages(4, 9);
    const ones = new Float64Array(4).fill(1);
    const model = { size: 4, responses: 1, tested: 1, fitted: 0, weights: ones, bars: ones };
    let hasFailed = false;
    const jobs = [
      (device) => {
        const progress = (_, done) => (hasFailed ||= done > 0);
        const context = { device: async () => device, seed: 1, warn: noProgress, progress };
        return fitLink(link, { signals }, { method: 'iwls' } as never, context as never);
      },
      async (device) => {
        const draw = () =>
          device.multiplierStatistics(
            { ...model, loadings: (at) => loadings[at] },
            normalDraws(9, 8, 1),
          );
        await draw();
        hasFailed = true;
        return draw();
      },
    ];
    const failing = async (result) => {
      const value = await result;
      if (hasFailed) throw new DeviceFailure('cuda', 'out of memory');
      return value;
    };
    for (const job of jobs) {
      const expected = await onCpu(job);
      hasFailed = false;
      const outcome = await underAuto({ cpu: slowCpu, cuda: () => standIn('cuda', failing) }, job);
      expect(outcome).toEqual({
        result: expected,
        name: 'cpu',
        warnings: [expect.stringMatching(/out of memory/)],
      });
    }
  });

  test('does not take an interruption for a fault of the GPU', async () => {
    const stop = (done) => {
      if (done > 0) throw new Error('interrupted');
    };
    const run = underAuto({ cpu: slowCpu, cuda: () => standIn('cuda') }, flipTest(stop));
    await expect(run).rejects.toThrow('interrupted');
  });
});

test('shards keep their ties when the map that they are merged with is rounded otherwise', async () => {
  const kept = [];
  const ledgerOf = (share = undefined) => ({
    share,
    open: async () => ({
      earlier: share ? [] : [...kept],
      reused: () => {},
      close: () => {},
      keep: (tally) => (kept[share.index] = tally),
    }),
  });
  const reaching = ({ maxima, peak }) => maxima.filter((maximum) => maximum >= peak).length;
  for (const index of [0, 1])
    await expect(
      onCpu(flipTest(undefined, { ledger: ledgerOf({ index, count: 2 }) })),
    ).rejects.toThrow(ShareDone);
  const merged = await onCpu(flipTest(undefined, { ledger: ledgerOf(), rounding: 1.0002 }));
  expect(reaching(merged)).toBe(reaching(await onCpu(flipTest())));
  expect(merged.maxima[0]).toBe(merged.peak);
});

describe('a named device', () => {
  test('is refused if it is as wrong as TF32', async () => {
    const rounded = async (result) => (await result).map((own) => own.map((peak) => peak * 1.0005));
    await expect(
      openDevice({ device: 'cuda' }, async () => standIn('cuda', rounded)),
    ).rejects.toThrow(/cuda device failed: it gave a wrong answer in the self-test.*--device cpu/);
  });

  test.runIf(hasWebGpu()).each([
    ['lost', (device) => device.destroy(), /was lost.*Run the same command again/],
    // Running again would fail again.
    [
      'at fault',
      (device) => device.createBuffer({ size: 4, usage: 0 }),
      /failed: .*\. Use --device cpu\.$/,
    ],
  ])('ends the run with a remedy when it is %s', async (_, harm, message) => {
    const gpu = await openDevice({ device: 'webgpu', threads: 1 });
    const run = flipTest((done) => done > 0 && harm(gpu['backend'].device))(gpu);
    await expect(run.finally(() => gpu.close())).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });

  test.each([
    ["/lib64/libm.so.6: version `GLIBC_2.34' not found", /needs glibc 2.34 or later.*container/],
    ["/lib64/libstdc++.so.6: version `GLIBCXX_3.4.30' not found", /newer libstdc\+\+.*conda-forge/],
    ['No binding.\nMore', /did not load \(No binding\)\. Rebuild it, or use --device cpu\.$/],
  ])('says what can mend "%s"', (reason, message) => {
    expect(didNotLoad('webgpu', 'Dawn', new Error(reason), 'Rebuild it').message).toMatch(message);
  });
});
