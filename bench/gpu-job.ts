// One job on WebGPU with a given build, in a process of its own. Prints its costs as JSON.
// Usage: gpu-job.ts DIST marm|glm|rician SIDE
import { pathToFileURL } from 'node:url';
import type * as OpenDevice from '../src/compute/open-device.js';
import type * as Library from '../src/index.js';
import { Random } from '../src/math/probability/random.js';
import { range } from '../src/math/vectors.js';
import { GpuWatch } from '../validation/gpu/watch.js';
import {
  fibreOf,
  noisyVoxels,
  randomDirection,
  scheme,
  signalOf,
} from '../validation/simulator/diffusion/diffusion.js';

/** For one resample, or for the whole fit. */
export interface GpuCost {
  seconds: number;
  dispatches: number;
  bytesWritten: number;
}

const [dist, job, side] = process.argv.slice(2);
const load = <Module>(path: string): Promise<Module> =>
  import(pathToFileURL(`${dist}/${path}`).href) as Promise<Module>;
const { fitGlm, fitMarm, fitTensor } = await load<typeof Library>('index.js');
const { openDevice } = await load<typeof OpenDevice>('compute/open-device.js');
const watch = await GpuWatch.start();
// While this is open, every run shares its compiled shaders.
const held = await openDevice({ device: 'webgpu' });
const random = new Random(1);
const size = Number(side) ** 3;

async function costOf(work: () => Promise<unknown>): Promise<GpuCost> {
  watch.take();
  const start = performance.now();
  await work();
  return { ...watch.take(), seconds: (performance.now() - start) / 1000 };
}

async function fitCost(): Promise<GpuCost> {
  const gradients = scheme(5, 60, [1000]);
  const signal = (): number[] =>
    signalOf(fibreOf(0.6, 8e-4, randomDirection(random)), gradients, 100);
  const scan = { ...gradients, volumes: noisyVoxels(size, signal, 10, random) };
  const fit = (volumes: typeof scan.volumes): Promise<unknown> =>
    fitTensor({ ...scan, volumes }, { device: 'webgpu', method: 'rician' });
  await fit(scan.volumes.map((volume) => volume.slice(0, 64)));
  return costOf(() => fit(scan.volumes));
}

/** The difference of two runs leaves out the observed fit and the upload. */
async function resampleCost(few: number, many: number): Promise<GpuCost> {
  const covariate = (): number[] => range(100).map(() => random.normal());
  const study = {
    shape: [Number(side), Number(side), Number(side)] as [number, number, number],
    images: range(100).map(() => new Float64Array(size).map(() => random.normal())),
    covariates: { x: covariate(), y: covariate(), z: covariate() },
  };
  const model = { formula: '~ x + y + z', contrasts: { x: 'x' }, correction: 'fwe' as const };
  const run = (resamples: number): Promise<GpuCost> =>
    costOf(() =>
      (job === 'glm' ? fitGlm : fitMarm)(study, { ...model, resamples, device: 'webgpu' }),
    );
  await run(few);
  const short = await run(few);
  const long = await run(many);
  const each = (name: keyof GpuCost): number => (long[name] - short[name]) / (many - few);
  return {
    seconds: each('seconds'),
    dispatches: each('dispatches'),
    bytesWritten: each('bytesWritten'),
  };
}

const cost =
  job === 'rician'
    ? await fitCost()
    : await (job === 'glm' ? resampleCost(256, 1280) : resampleCost(4, 12));
await held.close();
console.log(JSON.stringify(cost));
