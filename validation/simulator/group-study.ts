// A case-control study with known truth. It makes the samples and the benchmark's Group workload.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Triple } from '../../src/domain/grid.js';
import type { VoxelDomain } from '../../src/domain/voxel-domain.js';
import { writeImage } from '../../src/io/nifti/write.js';
import { writeTable } from '../../src/io/table.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { anatomy, brainDomain, brainGrid, mapOver, radiusIn } from './diffusion/phantom.js';
import { normals, smoothNoise } from './noise.js';

export interface GroupStudy {
  subjects: number;
  voxelSize: number;
  maskSize: number;
  /** The noise's smoothness, in mm. */
  fwhm: number;
  /** How much lower patients are inside the lesion, in standard deviations of the noise. */
  lesion: number;
  seed: number;
}

export interface Subject {
  id: string;
  group: 'control' | 'patient';
  age: number;
  sex: 'F' | 'M';
  site: string;
}

const NOISE_SD = 0.03;
const CHANGE_PER_YEAR = -0.002;

export const inLesion = (position: Triple): boolean =>
  radiusIn(position, [-32, -20, 26], [14, 24, 14]) < 1;
export const inAgeingRegion = ([x, y, z]: Triple): boolean =>
  radiusIn([Math.abs(x), y, z], [22, 38, 14], [14, 18, 18]) < 1;

/** Patients are five years older on average, so age is a real confounder. */
export function simulateSubjects(count: number, seed: number): Subject[] {
  const random = new Random(seed);
  return range(count).map((index) => ({
    id: `sub-${String(index + 1).padStart(String(count).length, '0')}`,
    group: index % 2 === 0 ? 'control' : 'patient',
    age: Math.round(10 * (25 + 40 * random.uniform() + 5 * (index % 2))) / 10,
    sex: random.uniform() < 0.5 ? 'F' : 'M',
    site: index < count / 2 ? 'north' : 'south',
  }));
}

export function writeSubjects(path: string, subjects: readonly Subject[]): Promise<void> {
  const rows = subjects.map(({ id, group, age, sex, site }) => [id, group, age, sex, site]);
  return writeTable(path, ['participant_id', 'group', 'age', 'sex', 'site'], rows);
}

export function writeSimulated(
  path: string,
  domain: VoxelDomain,
  values: Float64Array,
  Type: typeof Float32Array | typeof Uint8Array,
): Promise<void> {
  return writeImage(
    path,
    { ...domain.grid, data: new Type(domain.toVolume(values)) },
    { description: 'simulated by voxtract' },
  );
}

/** @param rounding Values are rounded to this, which makes smaller files. 0 keeps them whole. */
export async function writeGroupStudy(
  folder: string,
  study: GroupStudy,
  rounding = 0,
): Promise<Subject[]> {
  const domain = brainDomain(brainGrid(study.voxelSize), study.maskSize);
  const [baseline, lesion, ageing] = [anatomy, inLesion, inAgeingRegion].map((value) =>
    mapOver(domain, (at) => Number(value(at))),
  );
  const subjects = simulateSubjects(study.subjects, study.seed);
  await mkdir(folder, { recursive: true });
  await writeSubjects(join(folder, 'participants.tsv'), subjects);
  const masks = { mask: baseline.map(() => 1), 'truth-group': lesion, 'truth-age': ageing };
  for (const [name, values] of Object.entries(masks))
    await writeSimulated(join(folder, `${name}.nii.gz`), domain, values, Uint8Array);

  const noise = smoothNoise(domain, study.fwhm);
  for (const [index, { id, group, age }] of subjects.entries()) {
    const loss = group === 'patient' ? study.lesion * NOISE_SD : 0;
    const values = noise(normals(new Random(study.seed, index + 1))).map((error, at) => {
      const value =
        baseline[at] -
        loss * lesion[at] +
        CHANGE_PER_YEAR * (age - 45) * ageing[at] +
        NOISE_SD * error;
      return rounding > 0 ? Math.round(value / rounding) * rounding : value;
    });
    await writeSimulated(join(folder, `${id}_FA.nii.gz`), domain, values, Float32Array);
  }
  return subjects;
}
