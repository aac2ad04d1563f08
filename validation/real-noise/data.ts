// Real maps and profiles, thinned to about a thousand locations so that hundreds of studies can be drawn.
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type FieldArrays, readImage, readSurface, readTable } from '../../src/index.js';
import { type Rows, transpose } from '../../src/math/matrices.js';
import { labelDistinct, range, standardDeviation, times } from '../../src/math/vectors.js';
import { textColumn } from '../../src/stats/design/table.js';
import { firstMsVisits } from '../refund.js';

const DATA = resolve(process.env.VOXTRACT_DATA ?? '../shared/data');
export const NO_DATA = 'Skipped: this needs the public data in ../shared/data.';

export const hasData = (): boolean => existsSync(DATA);

export interface Pool {
  /** One for each scan. */
  rows: Rows;
  space: Pick<FieldArrays, 'shape' | 'surface' | 'mask'>;
  /** Each scan's subject or family, where scans go together. */
  units?: number[];
  /** Of each visit, in years. */
  times?: number[];
  sites?: string[];
}

/** Keeps every so many voxels along each axis. */
function thinned(volumes: ArrayLike<number>[], shape: readonly number[], step: number): Pool {
  const sizes = range(3).map((axis) => Math.ceil((shape[axis] ?? 1) / step));
  const voxels = range(sizes[0] * sizes[1] * sizes[2]).map((at) => {
    const i = at % sizes[0];
    const j = Math.floor(at / sizes[0]) % sizes[1];
    const k = Math.floor(at / sizes[0] / sizes[1]);
    return step * (i + shape[0] * (j + shape[1] * k));
  });
  const rows = volumes.map((volume) => Float64Array.from(voxels, (voxel) => volume[voxel]));
  return { rows, space: { shape: sizes } };
}

async function readAll(folder: string, name: RegExp, step: number): Promise<Pool> {
  const files = readdirSync(join(DATA, folder)).filter((file) => name.test(file));
  const images = await Promise.all(files.sort().map((file) => readImage(join(DATA, folder, file))));
  return thinned(
    images.map(({ data }) => data),
    images[0].shape,
    step,
  );
}

async function readSeries(path: string): Promise<{ volumes: Rows; shape: readonly number[] }> {
  const { data, shape } = await readImage(join(DATA, path));
  const size = data.length / shape.at(-1)!;
  const volumes = range(shape.at(-1)!).map((at) =>
    Float64Array.from(data.subarray(at * size, (at + 1) * size)),
  );
  return { volumes, shape };
}

async function wideProfiles(
  path: string,
  prefix: string,
): Promise<{ rows: Rows; column: (name: string) => string[] }> {
  const table = await readTable(join(DATA, 'tract-profiles', path));
  const nodes = table.columns.filter((name) => name.startsWith(prefix));
  const all = transpose(nodes.map((name) => textColumn(table, name).map(Number)));
  const isWhole = (_: unknown, row: number): boolean => !all[row].includes(NaN);
  return {
    rows: all.filter(isWhole),
    column: (name) => textColumn(table, name).filter(isWhole) as string[],
  };
}

const READERS = {
  /** Thickness of 138 people, on the lateral 800 vertices. */
  async thalamus(): Promise<Pool> {
    const stem = 'surfaces/sudmex-subcortical/left-thalamus';
    const surface = await readSurface(join(DATA, `${stem}.surf.gii`));
    const { volumes } = await readSeries(`${stem}_thickness.shape.gii`);
    const across = volumes[0].map((_, vertex) => surface.vertices[3 * vertex]);
    const edge = across.toSorted()[800];
    return { rows: volumes, space: { surface, mask: across.map((x) => Number(x < edge)) } };
  },
  /** White-matter density of 28 people, unmasked, so that its rim is mostly 0. */
  callosum: (): Promise<Pool> => readAll('group-volumes/chung-autism-callosum', /\.nii\.gz$/, 2),
  /** The same, where 26 or more have white matter. */
  async callosumCore(): Promise<Pool> {
    const { rows, space } = await readAll('group-volumes/chung-autism-callosum', /\.nii\.gz$/, 2);
    const mask = rows[0].map((_, at) => Number(rows.filter((row) => row[at] > 0.01).length >= 26));
    return { rows, space: { ...space, mask } };
  },
  /** Contrasts of 21 studies, where all have coverage. Their units differ thirtyfold, so each is scaled to one spread. */
  async pain(): Promise<Pool> {
    const { rows, space } = await readAll('group-volumes/pain21', /^contrast/, 6);
    const mask = rows[0].map((_, voxel) => Number(rows.every((row) => row[voxel])));
    const spreadOf = (row: Float64Array): number =>
      standardDeviation(row.filter((_, voxel) => mask[voxel]));
    return { rows: rows.map((row) => times(1 / spreadOf(row), row)), space: { ...space, mask } };
  },
  /** 60 binary maps. */
  async lesions(): Promise<Pool> {
    const { volumes, shape } = await readSeries('group-volumes/stroke-lesions/lesions.nii.gz');
    return thinned(volumes, shape, 3);
  },
  /** Callosal FA at the first visit of 141 people. */
  async ms(): Promise<Pool> {
    return {
      rows: (await firstMsVisits()).profiles.filter((row) => !row.includes(NaN)),
      space: {},
    };
  },
  /** The same at every visit of the patients. */
  async msVisits(): Promise<Pool> {
    const { rows, column } = await wideProfiles('refund-ms/DTI.csv', 'cca_');
    const cases = column('case');
    const ofPatients = <Value>(values: Value[]): Value[] =>
      values.filter((_, row) => cases[row] === '1');
    return {
      rows: ofPatients(rows),
      space: {},
      units: labelDistinct(ofPatients(column('ID'))),
      times: ofPatients(column('visit.time')).map((days) => Number(days) / 365.25),
    };
  },
  /** FA of the genu in 356 newborn twins. */
  async twins(): Promise<Pool> {
    const folder = join(DATA, 'tract-profiles/unc-neonatal-twins');
    const profiles = await readTable(join(folder, 'FA_GENU.csv'));
    const scans = profiles.columns.slice(1, -1);
    const families = textColumn(await readTable(join(folder, 'covariates.csv')), 'famid');
    const rows = scans.map((scan) => Float64Array.from(textColumn(profiles, scan), Number));
    return { rows, space: {}, units: labelDistinct(families) };
  },
  /** Spinal cord area of 203 people. The site is the scanner's maker. */
  async cord(): Promise<Pool> {
    const { rows, column } = await wideProfiles('spine-generic-multisite/cord_area.csv', 'area_');
    const people = await readTable(
      join(DATA, 'tract-profiles/spine-generic-multisite/participants.tsv'),
    );
    const ids = textColumn(people, 'participant_id');
    const makers = textColumn(people, 'manufacturer');
    return {
      rows,
      space: {},
      sites: column('participant_id').map((id) => makers[ids.indexOf(id)]!),
    };
  },
};

export type PoolName = keyof typeof READERS;

const read = new Map<PoolName, Promise<Pool>>();

export function poolOf(name: PoolName): Promise<Pool> {
  if (!read.has(name)) read.set(name, READERS[name]());
  return read.get(name)!;
}
