// Runs voxtract and MRtrix3's mrclusterstats on one study, with input, step and tail matched.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { glm, readImage } from '../src/index.js';
import { indicesWhere } from '../src/math/vectors.js';
import { writeGroupStudy } from './simulator/group-study.js';

const STUDY = { subjects: 24, voxelSize: 10, maskSize: 1800, fwhm: 16, lesion: 1.5, seed: 1 };
const STEP = 0.1;

export interface Agreement {
  /** The largest differences, relative to the map's peak. */
  statistic: number;
  tfce: number;
  /** The largest difference in corrected p, and the most that chance explains 99 times in 100. */
  p: number;
  allowed: number;
}

export async function compareWithMrtrix(folder: string, resamples: number): Promise<Agreement> {
  const at = (name: string): string => join(folder, name);
  const subjects = await writeGroupStudy(folder, STUDY);
  writeFileSync(at('files.txt'), subjects.map(({ id }) => `${id}_FA.nii.gz\n`).join(''));
  writeFileSync(
    at('design.txt'),
    subjects
      .map(({ group, age }) => `1 ${Number(group === 'control')} ${(age - 45) / 10}\n`)
      .join(''),
  );
  writeFileSync(at('contrast.txt'), '0 1 0\n');
  execFileSync(
    'mrclusterstats',
    [
      'files.txt',
      'design.txt',
      'contrast.txt',
      'mask.nii.gz',
      'peer_',
      '-quiet',
      '-nshuffles',
      String(resamples),
    ],
    { cwd: folder, env: { ...process.env, MRTRIX_RNG_SEED: '1' } },
  );
  const { outputs } = await glm({
    images: at('files.txt'),
    mask: at('mask.nii.gz'),
    design: at('design.txt'),
    contrasts: at('contrast.txt'),
    tail: 'greater',
    correction: 'tfce',
    tfceStep: STEP,
    resamples,
    output: at('ours'),
  });
  const mask = (await readImage(at('mask.nii.gz'))).data;
  const inside = [...indicesWhere(mask.length, (voxel) => mask[voxel] > 0)];
  const gap = async (
    key: string,
    name: string,
    convert: (theirs: number) => number,
  ): Promise<number> => {
    execFileSync('mrconvert', [`peer_${name}.mif`, `peer_${name}.nii`, '-quiet'], { cwd: folder });
    const ours = (await readImage(at(`ours/${outputs[key]}`))).data;
    const theirs = (await readImage(at(`peer_${name}.nii`))).data;
    return (
      Math.max(...inside.map((voxel) => Math.abs(ours[voxel] - convert(theirs[voxel])))) /
      Math.max(...ours)
    );
  };
  return {
    statistic: await gap('c1.stat', 'tvalue', (t) => t),
    // MRtrix3 does not multiply its sum by the step.
    tfce: await gap('c1.tfce', 'tfce', (score) => score * STEP),
    p: await gap('c1.p_tfce', 'fwe_1mpvalue', (complement) => 1 - complement),
    // Each p map samples one distribution function, so Kolmogorov and Smirnov's bound applies.
    allowed: 1.63 * Math.sqrt(2 / resamples),
  };
}
