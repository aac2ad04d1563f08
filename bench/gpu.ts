// Counts what crosses to a GPU, on the software adapter. Nothing is timed.
import { existsSync } from 'node:fs';
import { counted } from '../src/common/wording.js';
import type { Triple } from '../src/field/grid.js';
import { fitGlm, fitMarm, fitTensor, fitVaryingCoefficient } from '../src/index.js';
import { Random } from '../src/math/probability/random.js';
import { plus, range, times, type Vector } from '../src/math/vectors.js';
import { markdownTable } from '../validation/markdown.js';
import {
  fibreOf,
  noisyVoxels,
  randomDirection,
  scheme,
  signalOf,
} from '../validation/simulator/diffusion/diffusion.js';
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
  const model = { formula: '~ x', device };
  const profiles = { ...study, tracts: { tract: { metrics: { FA: noise(100) } } } };
  const resampled: [string, number, (resamples: number) => Promise<unknown>][] = [
    [
      '`glm`, maximum t',
      1024,
      (resamples) => fitGlm(study, { ...model, resamples, correction: 'fwe' }),
    ],
    [
      '`glm`, TFCE',
      1024,
      (resamples) => fitGlm(study, { ...model, resamples, correction: 'tfce' }),
    ],
    ['`marm`, 2 scales', 8, (resamples) => fitMarm(study, { ...model, resamples, scales: 2 })],
  ];
  const countsOf = async (job: () => Promise<unknown>): Promise<Vector> => {
    Object.assign(counts, { dispatches: 0, sent: 0, reads: 0, received: 0 });
    await job();
    return Float64Array.from(Object.values(counts));
  };
  const cells = ([dispatches, sent, reads, received]: Vector): string[] => [
    figure(dispatches),
    figure(sent / 1024, 'kB'),
    figure(reads),
    figure(received / 1024, 'kB'),
  ];
  const rows: string[][] = [];
  for (const [name, count, job] of resampled) {
    const [short, long] = [await countsOf(() => job(count)), await countsOf(() => job(2 * count))];
    const [added, batches] = [plus(long, -1, short), long[2] - short[2]];
    rows.push([
      name,
      counted(Math.round(count / batches), 'resample'),
      ...cells(times(1 / batches, added)),
    ]);
  }
  rows.push([
    '`varying-coefficient`',
    'A tract, with 1,024 resamples',
    ...cells(await countsOf(() => fitVaryingCoefficient(profiles, { ...model, resamples: 1024 }))),
  ]);
  for (const method of ['iwls', 'rician'] as const)
    rows.push([
      `\`tensor\`, ${method}`,
      '100 voxels',
      ...cells(await countsOf(() => fitTensor(scan, { device, method }))),
    ]);
  return `${markdownTable(['Job', 'A batch', 'Dispatches', 'Sent', 'Read-backs', 'Received'], rows)}\n\n100 locations, of 40 subjects or 33 volumes. For glm and marm, a batch is the difference of two runs, so it leaves out the one upload of the data.`;
}
