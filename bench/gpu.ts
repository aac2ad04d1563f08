// What a GPU is asked to do, counted on a software adapter. Its times say nothing about a GPU.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { grouped } from '../src/common/wording.js';
import { useSoftwareAdapter } from '../validation/gpu/software.js';
import type { GpuCounts } from '../validation/gpu/watch.js';
import { markdownTable } from '../validation/markdown.js';
import type { GpuCost } from './gpu-job.js';
import { FOLDER as GROUP, groupFlags, prepare, STUDY } from './group.js';
import { figure, measure, verdict, VOXTRACT } from './measure.js';
import { prepareScan, FOLDER as SCAN } from './scan.js';

const MB = 2 ** 20;
const NEEDS = 'Skipped: this needs a software adapter.';
/** The last commit whose WebGPU kernels were all chains of operations. */
const UNFUSED = 'f964359';
const WITH_TYPESCRIPT = [process.execPath, '--import', import.meta.resolve('tsx')];

function lastLineOf<Value>(command: string[], cwd: string): Value {
  return JSON.parse(measure(command, cwd).output.trim().split('\n').at(-1)!) as Value;
}

function countsOf(words: string[], cwd: string): GpuCounts {
  return lastLineOf([...WITH_TYPESCRIPT, resolve('bench/gpu-counter.ts'), ...words], cwd);
}

const megabytes = (bytes: number): string => figure(bytes / MB, 'MB');

function resampledRow(label: string, stage: string, options: object, sizes: number[]): string[] {
  const [short, long] = sizes.map((resamples) =>
    countsOf([stage, ...groupFlags(stage, { ...options, resamples, device: 'webgpu' })], GROUP),
  );
  const each = (name: keyof GpuCounts): number =>
    (long[name] - short[name]) / (sizes[1] - sizes[0]);
  return [
    label,
    'A resample',
    figure(each('dispatches')),
    megabytes(each('bytesWritten')),
    megabytes(each('bytesRead')),
    megabytes(long.bufferBytes),
    [short, long]
      .map(({ memoryBytes }, run) => `${megabytes(memoryBytes)} in ${grouped(sizes[run])}`)
      .join('; '),
  ];
}

function scanRow(method: string): string[] {
  const inputs = ['--dwi', 'dwi.nii', '--mask', 'mask.nii.gz', '--method', method];
  const run = ['--device', 'webgpu', '--output', 'webgpu', '--force', '--no-report'];
  const counts = countsOf(['tensor', ...inputs, ...run], SCAN);
  const { bytesWritten, bytesRead, bufferBytes, memoryBytes } = counts;
  return [
    `\`tensor\`, ${method}`,
    'The whole scan',
    figure(counts.dispatches),
    ...[bytesWritten, bytesRead, bufferBytes, memoryBytes].map(megabytes),
  ];
}

export async function gpuCounts(): Promise<string> {
  if (!useSoftwareAdapter()) return NEEDS;
  await prepare();
  const { domain } = await prepareScan();
  const rows = [
    resampledRow('`glm`, maximum t', 'glm', { correction: 'fwe' }, [512, 2048]),
    resampledRow('`glm`, TFCE', 'glm', { correction: 'tfce' }, [128, 512]),
    resampledRow('`marm`, 5 scales', 'marm', {}, [8, 40]),
    scanRow('iwls'),
    scanRow('rician'),
  ];
  const columns = ['Job', 'For', 'Dispatches', 'Written', 'Read back', 'Largest buffer'];
  const [group, scan] = [STUDY.subjects * STUDY.maskSize, 65 * domain.size].map((values) =>
    megabytes(4 * values),
  );
  return `${markdownTable([...columns, 'Peak device memory'], rows)}\n\nIn float32, Group's data take ${group} and Scan's ${scan}.`;
}

function buildUnfused(): string {
  const folder = resolve('.cache/bench', UNFUSED);
  if (!existsSync(join(folder, 'dist/report/viewer.js'))) {
    mkdirSync(folder, { recursive: true });
    const input = execFileSync('git', ['archive', UNFUSED], { maxBuffer: 2 ** 28 });
    execFileSync('tar', ['-x'], { cwd: folder, input });
    const modules = join(folder, 'node_modules');
    if (!existsSync(modules)) symlinkSync(resolve('node_modules'), modules);
    execFileSync(process.execPath, ['scripts/build.js'], { cwd: folder });
  }
  return join(folder, 'dist');
}

export function gpuFusion(): Promise<string> {
  if (!useSoftwareAdapter()) return Promise.resolve(NEEDS);
  const builds = [buildUnfused(), resolve('dist')];
  const jobs = [
    ['A `marm` resample', 'marm', 16, 10],
    ['A Rician fit', 'rician', 24, 10],
    ['A maximum-t shuffle', 'glm', 24, undefined],
  ] as const;
  const rows = jobs.map(([label, job, side, target]) => {
    const [before, after] = builds.map((dist) =>
      lastLineOf<GpuCost>([...WITH_TYPESCRIPT, 'bench/gpu-job.ts', dist, job, String(side)], '.'),
    );
    const both = (cell: (cost: GpuCost) => string): string => `${cell(before)}; ${cell(after)}`;
    const ratio = before.seconds / after.seconds;
    return [
      label,
      grouped(side ** 3),
      both(({ dispatches }) => figure(dispatches)),
      both(({ bytesWritten }) => megabytes(bytesWritten)),
      both(({ seconds }) => figure(1000 * seconds, 'ms')),
      target ? verdict(ratio, '', String(target), ratio >= target) : figure(ratio),
    ];
  });
  const columns = ['Dispatches', 'Written', 'Time', 'Ratio on the software adapter'];
  const [{ description }] = JSON.parse(
    measure([...VOXTRACT, 'devices', '--device', 'webgpu', '--json'], '.').output,
  ) as { description: string }[];
  return Promise.resolve(
    `${markdownTable(['Job', 'Voxels', ...columns], rows)}\n\nEach cell has the chains first, then the shaders. ${description}, Node ${process.versions.node}.`,
  );
}
