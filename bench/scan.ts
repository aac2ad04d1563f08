// The Scan workload: 96×96×60, int16, 5 + 60 volumes at b = 1000, 204,000 voxels, S0 / sigma = 10.
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { VoxelDomain } from '../src/domain/voxel-domain.js';
import { readImage, type Summary } from '../src/index.js';
import { Random } from '../src/math/probability/random.js';
import { mean, pickFrom } from '../src/math/vectors.js';
import { findPython, hasProgram } from '../validation/peers.js';
import {
  attenuation,
  type Fibre,
  phantomFibre,
  scannerGrid,
  scheme,
  writeScan,
} from '../validation/simulator/diffusion/diffusion.js';
import { brainDomain } from '../validation/simulator/diffusion/phantom.js';
import { writeSimulated } from '../validation/simulator/group-study.js';
import {
  figure,
  inTurns,
  measure,
  type Measurement,
  type Result,
  THREADS,
  verdict,
  VOXTRACT,
} from './measure.js';

export const FOLDER = resolve('.cache/bench/scan');
const RUNS = 9;

function ours(method: string): Measurement {
  const options = [
    '--dwi',
    'dwi.nii',
    '--mask',
    'mask.nii.gz',
    '--method',
    method,
    '--output',
    method,
  ];
  return measure(
    [
      ...VOXTRACT,
      'tensor',
      ...options,
      '--force',
      '--no-report',
      '--device',
      'cpu',
      '--threads',
      String(THREADS),
    ],
    FOLDER,
  );
}

function mrtrix(): Measurement {
  const shared = `-mask mask.nii.gz -force -quiet -nthreads ${THREADS}`;
  const maps = ['fa', 'adc', 'ad', 'rd', 'vector']
    .map((name) => `-${name} ${name}.nii.gz`)
    .join(' ');
  return measure(
    [
      'sh',
      '-c',
      `dwi2tensor dwi.nii tensor.nii.gz -fslgrad dwi.bvec dwi.bval ${shared} && tensor2metric tensor.nii.gz ${maps} ${shared}`,
    ],
    FOLDER,
  );
}

export async function prepareScan(): Promise<{ domain: VoxelDomain; fibres: Fibre[] }> {
  const domain = brainDomain(scannerGrid([96, 96, 60], 2), 204_000);
  const fibres = Array.from(domain.voxels, (_, location) =>
    phantomFibre(domain.position(location)),
  );
  if (!existsSync(join(FOLDER, 'mask.nii.gz'))) {
    await writeScan(
      join(FOLDER, 'dwi.nii'),
      domain,
      scheme(5, 60, [1000]),
      (at, b, gradient) => attenuation(fibres[at], b, gradient),
      { s0: 1000, sigma: 100 },
      new Random(1),
    );
    await writeSimulated(
      join(FOLDER, 'mask.nii.gz'),
      domain,
      new Float64Array(domain.size).fill(1),
      Uint8Array,
    );
  }
  return { domain, fibres };
}

export async function benchScan(): Promise<Result[]> {
  const { domain, fibres } = await prepareScan();
  const absent = { seconds: NaN, megabytes: NaN, output: '' };
  const [plain, rician, peer] = inTurns(RUNS, [
    () => ours('iwls'),
    () => ours('rician'),
    hasProgram('dwi2tensor') ? mrtrix : () => absent,
  ]);
  const python = findPython('dipy');
  const dipy = python
    ? Number(measure([python, resolve('bench/dipy_nlls.py')], FOLDER).output)
    : NaN;

  const { outputs } = JSON.parse(
    readFileSync(join(FOLDER, 'rician/summary.json'), 'utf8'),
  ) as Summary;
  const md = pickFrom((await readImage(join(FOLDER, 'rician', outputs.md))).data, domain.voxels);
  const bias =
    100 * (mean(md) / mean(fibres.map(({ axial, radial }) => (axial + 2 * radial) / 3)) - 1);
  const faster = peer.seconds / plain.seconds;
  const slower = rician.seconds / peer.seconds;
  const memory = Math.max(plain.megabytes, rician.megabytes);
  const peerTime = `dwi2tensor + tensor2metric ${figure(peer.seconds, 's')}`;
  return [
    [
      'Scan: default fit',
      figure(plain.seconds, 's'),
      peerTime,
      verdict(faster, ' times faster', '2', faster >= 2),
    ],
    [
      'Scan: Rician fit',
      figure(rician.seconds, 's'),
      peerTime,
      verdict(slower, ' times their time', 'at most 2', slower <= 2),
    ],
    [
      'Scan: Rician fit',
      figure(rician.seconds, 's'),
      `DIPY's NLLS, fit only, 1 thread ${figure(dipy, 's')}`,
      verdict(dipy / rician.seconds, ' times faster', '5', dipy >= 5 * rician.seconds),
    ],
    [
      'Scan: Rician MD bias',
      `${bias.toFixed(2)}%`,
      '',
      `target under 1%: ${Math.abs(bias) < 1 ? 'met' : 'MISSED'}`,
    ],
    [
      'Scan: peak memory',
      figure(memory, 'MB'),
      `MRtrix3 ${figure(peer.megabytes, 'MB')}`,
      `target under 400 MB: ${memory < 400 ? 'met' : 'MISSED'}`,
    ],
  ];
}
