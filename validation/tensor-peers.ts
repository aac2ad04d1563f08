// Fits one scan with voxtract, and with the matching method of MRtrix3 or DIPY.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readImage, tensor } from '../src/index.js';
import { indicesWhere, range } from '../src/math/vectors.js';
import { findPython } from './peers.js';

export interface RealScan {
  dwi: string;
  bvals: string;
  bvecs: string;
}

function scan(stem: string, extension: string): RealScan {
  const path = resolve('../shared/data/dwi', stem);
  return { dwi: path + extension, bvals: `${path}.bval`, bvecs: `${path}.bvec` };
}

const cord = (name: string): string => resolve('../shared/data/dwi/sct-spinal-cord', name);

export const REAL_SCANS: Record<string, RealScan> = {
  small_64D: scan('dipy-small/small_64D', '.nii'),
  small_101D: scan('dipy-small/small_101D', '.nii.gz'),
  small_25: scan('dipy-small/small_25', '.nii.gz'),
  'UIH AP': scan('uih-16dir/dti_tra_dir16_AP_9_134431', '.nii'),
  'UIH PA': scan('uih-16dir/dti_tra_dir16_PA_6_134431', '.nii'),
  'UIH rotated': scan('uih-16dir/dti_tra_dir16_PA_rot_12_134431', '.nii'),
  dwi2trx: scan('rorden-dwi2trx/dwi', '.nii.gz'),
  'spinal cord': { dwi: cord('dmri.nii.gz'), bvals: cord('bvals.txt'), bvecs: cord('bvecs.txt') },
};

export const PAIRINGS = [
  ['iwls', 'MRtrix3'],
  ['ols', 'MRtrix3'],
  ['wls', 'DIPY'],
] as const;

/** The largest differences where the tensor is positive definite. V1's is in degrees, where FA is over 0.1. */
export interface TensorAgreement {
  voxels: number;
  fa: number;
  md: number;
  v1: number;
}

function runMrtrix(
  { dwi, bvals, bvecs }: RealScan,
  method: string,
  mask: string,
  cwd: string,
): void {
  // MRtrix3 3.0.3 spreads the NaN vector of a b = 0 volume over the whole fit.
  writeFileSync(join(cwd, 'bvecs'), readFileSync(bvecs, 'utf8').replace(/nan/gi, '0'));
  const fit = method === 'ols' ? ['-ols', '-iter', '0'] : [];
  execFileSync(
    'dwi2tensor',
    [dwi, 'tensor.nii', '-fslgrad', 'bvecs', bvals, '-mask', mask, ...fit, '-quiet'],
    { cwd },
  );
  execFileSync(
    'tensor2metric',
    [
      'tensor.nii',
      '-fa',
      'fa.nii',
      '-adc',
      'md.nii',
      '-vector',
      'v1.nii',
      '-modulate',
      'none',
      '-quiet',
    ],
    { cwd },
  );
}

export async function compareTensors(
  files: RealScan,
  [method, peer]: readonly ['iwls' | 'ols' | 'wls' | 'nlls', string],
  folder: string,
): Promise<TensorAgreement> {
  const { outputs } = await tensor({
    ...files,
    method,
    report: false,
    frame: peer === 'DIPY' ? 'fsl' : 'world',
    output: join(folder, 'ours'),
  });
  const own = (key: string): string => join(folder, 'ours', outputs[key]);
  if (peer === 'MRtrix3') runMrtrix(files, method, own('mask'), folder);
  else
    execFileSync(
      findPython('dipy')!,
      [
        resolve('validation/dipy_tensor.py'),
        files.dwi,
        files.bvals,
        files.bvecs,
        own('mask'),
        method,
      ],
      { cwd: folder },
    );
  const read = async (path: string): Promise<Float64Array> => (await readImage(path)).data;
  const [fa, md, v1, mask, flags] = await Promise.all(
    ['fa', 'md', 'v1', 'mask', 'flags'].map((key) => read(own(key))),
  );
  const [theirFa, theirMd, theirV1] = await Promise.all(
    ['fa', 'md', 'v1'].map((key) => read(join(folder, `${key}.nii`))),
  );
  // Flag 4, a zero in the signal, is no reason to differ.
  const voxels = indicesWhere(mask.length, (at) => mask[at] > 0 && (flags[at] & 3) === 0);
  const largest = (gap: (at: number) => number): number =>
    voxels.reduce((most, at) => Math.max(most, gap(at)), 0);
  const sine = (at: number): number => {
    const [a, b] = [v1, theirV1].map((map) => range(3).map((axis) => map[axis * mask.length + at]));
    return Math.hypot(
      ...range(3).map((axis) => a[axis] * b[(axis + 1) % 3] - b[axis] * a[(axis + 1) % 3]),
    );
  };
  return {
    voxels: voxels.length,
    fa: largest((at) => Math.abs(fa[at] - theirFa[at])),
    md: largest((at) => Math.abs(md[at] / theirMd[at] - 1)),
    v1: largest((at) => (fa[at] > 0.1 ? (Math.asin(Math.min(1, sine(at))) * 180) / Math.PI : 0)),
  };
}
