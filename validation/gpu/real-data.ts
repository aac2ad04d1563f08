// Each GPU device beside the CPU, through the command, on whole public data sets.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { grouped } from '../../src/common/wording.js';
import { readImage, readTable, type Summary } from '../../src/index.js';
import { indicesWhere, quantile, range } from '../../src/math/vectors.js';
import { textColumn } from '../../src/stats/design/table.js';
import { markdownTable } from '../markdown.js';
import { inScratch } from '../scratch.js';
import { REAL_STUDIES } from '../studies/tracts/varying-real.js';
import { REAL_SCANS } from '../tensor-peers.js';
import { useSoftwareAdapter } from './software.js';

const PAIN = resolve('../shared/data/group-volumes/pain21');
const GPUS = ['webgpu', 'cuda'];
const NEEDS = 'Skipped: it needs the public data, and scripts/install-gpu-stand-ins.sh.';

type Options = Record<string, string | number | string[]>;

/** A finished run. */
class Results {
  private readonly summary: Summary;

  constructor(private readonly folder: string) {
    this.summary = JSON.parse(readFileSync(join(folder, 'summary.json'), 'utf8')) as Summary;
  }

  has(key: string): boolean {
    return key in this.summary.outputs;
  }

  async map(key: string): Promise<Float64Array> {
    return Float64Array.from((await readImage(join(this.folder, this.summary.outputs[key]))).data);
  }

  async column(key: string, name?: string): Promise<Float64Array> {
    const table = await readTable(join(this.folder, this.summary.outputs[key]));
    return Float64Array.from(textColumn(table, name ?? table.columns.at(-1)!), Number);
  }
}

function run(stage: string, options: Options, device: string, folder: string): Results {
  const output = join(folder, device);
  const flags = Object.entries({ ...options, device, output }).flatMap(([name, values]) =>
    [values].flat().flatMap((value) => [`--${name}`, String(value)]),
  );
  const words = [resolve('dist/cli/main.js'), stage, ...flags, '--no-report', '--quiet'];
  execFileSync(process.execPath, words, { stdio: 'pipe' });
  return new Results(output);
}

/** A row for each GPU. */
function besideCpu(
  label: string,
  stage: string,
  optionsIn: (folder: string) => Options,
  compare: (gpu: Results, cpu: Results) => Promise<string[]>,
): Promise<string[][]> {
  return inScratch(async (folder) => {
    const options = optionsIn(folder);
    const cpu = run(stage, options, 'cpu', folder);
    const rows: string[][] = [];
    for (const device of GPUS)
      rows.push([label, device, ...(await compare(run(stage, options, device, folder), cpu))]);
    return rows;
  });
}

function gapsBetween(first: Float64Array, second: Float64Array): Float64Array {
  return first.map((value, at) =>
    Number.isNaN(value) && Number.isNaN(second[at]) ? 0 : Math.abs(value - second[at]),
  );
}

const largest = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b), 0);
const small = (value: number): string => (value === 0 ? '0' : value.toExponential(0));

/** How many p-values differ, and by how many resamples at most. */
function countsApart(gaps: Float64Array, resamples: number): string {
  const differing = gaps.filter((gap) => gap * resamples > 0.5).length;
  return differing === 0
    ? '0'
    : `${grouped(differing)}, by ${Math.round(largest(gaps) * resamples)}`;
}

/** The studies have no visits, so pairs of them are made to stand for people. */
function withMadeUpPeople(folder: string): Options {
  const rows = range(21).map((at) => `${String(at + 1).padStart(2, '0')},p${at >> 1},${at % 2}`);
  const table = join(folder, 'studies.csv');
  writeFileSync(table, ['study,person,visit', ...rows, ''].join('\n'));
  const images = join(PAIN, 'contrast_pain_{study}.nii.gz');
  return { table, images, subject: 'person', formula: '~ visit', contrasts: 'intercept=intercept' };
}

const VOXEL_JOBS: [label: string, stage: string, resamples: number, options: Options][] = [
  ['`glm`', 'glm', 1000, { 'p-values': 'resampled' }],
  ['`glm`, TFCE', 'glm', 200, { correction: 'tfce', 'p-values': 'resampled' }],
  ['`glm`, zeros missing', 'glm', 40, { zeros: 'missing', 'p-values': 'resampled' }],
  ['`marm`', 'marm', 20, {}],
  ['`gee`', 'gee', 20, { 'p-values': 'resampled' }],
  ['`magee`', 'magee', 8, {}],
];

function isPossible(): boolean {
  return existsSync(PAIN) && useSoftwareAdapter() && process.env.VOXTRACT_CUDA_ON_CPU === '1';
}

export async function gpusOnRealMaps(): Promise<string> {
  if (!isPossible()) return NEEDS;
  const rows: string[][] = [];
  for (const [label, stage, resamples, own] of VOXEL_JOBS) {
    const optionsIn = (folder: string): Options => ({
      images: join(PAIN, 'contrast_pain_*.nii.gz'),
      mask: join(PAIN, 'mask.nii.gz'),
      zeros: 'data',
      resamples,
      ...(stage.endsWith('gee') && withMadeUpPeople(folder)),
      ...own,
    });
    const compare = async (gpu: Results, cpu: Results): Promise<string[]> => {
      const gaps = async (key: string): Promise<Float64Array> =>
        gapsBetween(await gpu.map(`intercept.${key}`), await cpu.map(`intercept.${key}`));
      const maxima = await cpu.column('intercept.null');
      const apart = gapsBetween(await gpu.column('intercept.null'), maxima);
      const heights = cpu.has('intercept.height') ? await gaps('height') : undefined;
      return [
        grouped(resamples),
        small(largest(apart.map((gap, at) => gap / maxima[at]))),
        heights ? `${small(quantile(heights, 0.9999))}; ${small(largest(heights))}` : '',
        countsApart(await gaps('p'), resamples),
        countsApart(await gaps(`p_${own.correction ?? 'fwe'}`), resamples),
      ];
    };
    rows.push(...(await besideCpu(label, stage, optionsIn, compare)));
  }
  const columns = ['Maxima, relative', 'Observed z: 99.99%; all', 'Other p', 'Other family-wise p'];
  return markdownTable(['Job', 'Device', 'Resamples', ...columns], rows);
}

export async function gpusOnRealScans(): Promise<string> {
  if (!isPossible()) return NEEDS;
  const compare = async (gpu: Results, cpu: Results): Promise<string[]> => {
    const [mask, flags, md] = await Promise.all(['mask', 'flags', 'md'].map((key) => cpu.map(key)));
    const fitted = indicesWhere(mask.length, (voxel) => mask[voxel] > 0);
    const gaps = async (key: string): Promise<Float64Array> =>
      gapsBetween(await gpu.map(key), await cpu.map(key));
    const spread = (values: Float64Array): string => {
      const own = Float64Array.from(fitted, (voxel) => values[voxel]);
      return [quantile(own, 0.5), quantile(own, 0.999), largest(own)].map(small).join('; ');
    };
    const otherFlags = gapsBetween(await gpu.map('flags'), flags).filter((gap) => gap > 0);
    return [
      grouped(fitted.length),
      spread(await gaps('fa')),
      spread((await gaps('md')).map((gap, voxel) => gap && gap / Math.abs(md[voxel]))),
      grouped(otherFlags.length),
    ];
  };
  const rows: string[][] = [];
  for (const method of ['iwls', 'rician'])
    rows.push(
      ...(await besideCpu(method, 'tensor', () => ({ ...REAL_SCANS.dwi2trx, method }), compare)),
    );
  const columns = ['Voxels', 'FA: median; 99.9%; all', 'MD, relative', 'Other flags'];
  return markdownTable(['Method', 'Device', ...columns], rows);
}

export async function gpusOnRealTracts(): Promise<string> {
  if (!isPossible()) return NEEDS;
  const resamples = 5000;
  const compare = async (gpu: Results, cpu: Results): Promise<string[]> => {
    const gaps = async (key: string, name: string): Promise<Float64Array> =>
      gapsBetween(await gpu.column(key, name), await cpu.column(key, name));
    const local = await gaps('local', 'p');
    return [
      grouped(local.length),
      countsApart(await gaps('global', 'p'), resamples),
      countsApart(local, resamples),
      countsApart(await gaps('local', 'p_fwe'), resamples),
    ];
  };
  const rows: string[][] = [];
  for (const name of ['unc-neonatal-twins', 'detect-cnv'] as const) {
    const optionsIn = (): Options => ({ ...REAL_STUDIES[name], resamples });
    rows.push(...(await besideCpu(name, 'varying-coefficient', optionsIn, compare)));
  }
  const columns = ['Tests of nodes', 'Other global p', 'Other local p', 'Other family-wise p'];
  return markdownTable(['Data', 'Device', ...columns], rows);
}
