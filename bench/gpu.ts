// Counts what crosses to a GPU, on the software adapter. Nothing is timed.
import { existsSync } from 'node:fs';
import { grouped } from '../src/common/wording.js';
import type { Triple } from '../src/field/grid.js';
import { fitGlm, fitMarm, fitTensor, fitVaryingCoefficient } from '../src/index.js';
import { Random } from '../src/math/random.js';
import { range } from '../src/math/vectors.js';
import { markdownTable } from '../validation/markdown.js';
import {
  fibreOf,
  noisyVoxels,
  randomDirection,
  scheme,
  signalOf,
} from '../validation/simulator/diffusion.js';
import { figure } from './measure.js';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';

export async function gpuTraffic(): Promise<string> {
  if (!existsSync(SWIFTSHADER)) return 'Skipped: this needs SwiftShader.';
  process.env.VK_ICD_FILENAMES = SWIFTSHADER;
  process.env.XDG_RUNTIME_DIR ??= '/tmp';
  const { WebGPUBackend } = await import('@tensorflow/tfjs-backend-webgpu');
  const counts = { dispatches: 0, sent: 0, reads: 0, received: 0 };
  const watch = (
    method: string,
    note: (first: { byteLength: number }, result: unknown) => unknown,
  ): void => {
    const original = Reflect.get(WebGPUBackend.prototype, method) as (
      ...given: unknown[]
    ) => unknown;
    Reflect.set(
      WebGPUBackend.prototype,
      method,
      function (this: unknown, ...given: { byteLength: number }[]): unknown {
        const result = original.apply(this, given);
        note(given[0], result);
        return result;
      },
    );
  };
  watch('runWebGPUProgram', () => counts.dispatches++);
  watch('write', (values) => (counts.sent += values?.byteLength ?? 0));
  watch('getBufferData', async (_, result) => {
    const { byteLength } = await (result as Promise<ArrayBuffer>);
    [counts.reads, counts.received] = [counts.reads + 1, counts.received + byteLength];
  });

  const [random, device, gradients] = [new Random(1), 'webgpu' as const, scheme(3, 30, [1000])];
  const noise = (size: number): Float64Array[] =>
    range(40).map(() => new Float64Array(size).map(() => random.normal()));
  const study = {
    shape: [5, 5, 4] as Triple,
    images: noise(100),
    covariates: { x: range(40).map(() => random.normal()) },
  };
  const scan = {
    ...gradients,
    volumes: noisyVoxels(
      100,
      () => signalOf(fibreOf(0.6, 8e-4, randomDirection(random)), gradients, 100),
      5,
      random,
    ),
  };
  const model = { formula: '~ x', device, resamples: 1000 };
  const jobs: [string, () => Promise<unknown>][] = [
    ['`glm`, maximum t: 1,000 shuffles', () => fitGlm(study, { ...model, correction: 'fwe' })],
    ['`glm`, TFCE: 1,000 shuffles', () => fitGlm(study, { ...model, correction: 'tfce' })],
    [
      '`marm`: 10 resamples, 2 scales',
      () => fitMarm(study, { ...model, resamples: 10, scales: 2 }),
    ],
    ['`tensor`', () => fitTensor(scan, { device })],
    ['`tensor`, Rician', () => fitTensor(scan, { device, method: 'rician' })],
    [
      '`varying-coefficient`: 100 nodes, 1,000 flips',
      () =>
        fitVaryingCoefficient(
          { ...study, tracts: { tract: { metrics: { FA: noise(100) } } } },
          model,
        ),
    ],
  ];
  const rows: string[][] = [];
  for (const [name, job] of jobs) {
    Object.assign(counts, { dispatches: 0, sent: 0, reads: 0, received: 0 });
    await job();
    rows.push([
      name,
      grouped(counts.dispatches),
      figure(counts.sent / 2 ** 20, 'MB'),
      grouped(counts.reads),
      figure(counts.received / 2 ** 20, 'MB'),
    ]);
  }
  return `${markdownTable(['Whole job', 'Dispatches', 'Sent', 'Read-backs', 'Received'], rows)}\n\n100 voxels, of 40 subjects or 33 volumes.`;
}
