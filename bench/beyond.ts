// tsasm and eap on Scan, empirical-likelihood on Group, and connectome on a million streamlines.
import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Triple } from '../src/domain/grid.js';
import { joinStreamlines } from '../src/domain/streamlines.js';
import { VoxelDomain } from '../src/domain/voxel-domain.js';
import { writeTck } from '../src/io/streamlines/tck.js';
import { Random } from '../src/math/probability/random.js';
import { argmin, range } from '../src/math/vectors.js';
import { hasProgram } from '../validation/peers.js';
import { simulateBundle } from '../validation/simulator/diffusion/bundles.js';
import { scheme } from '../validation/simulator/diffusion/diffusion.js';
import { brainGrid, mapOver, radiusIn } from '../validation/simulator/diffusion/phantom.js';
import { writeSimulated } from '../validation/simulator/group-study.js';
import { prepare, runOurs } from './group.js';
import { figure, measure, type Measurement, type Result, THREADS, VOXTRACT } from './measure.js';
import { FOLDER as SCAN, prepareScan } from './scan.js';

const TRACTOGRAM = resolve('.cache/bench/tractogram');
const CENTRE: Triple = [0, -17, 12];
const RADII: Triple = [66, 84, 62];

/** 360 regions on a shell, and 5,000 bundles of very unequal sizes with about 40 points a streamline. */
async function prepareTractogram(): Promise<void> {
  if (existsSync(join(TRACTOGRAM, 'all.tck'))) return;
  mkdirSync(TRACTOGRAM, { recursive: true });
  const seeds = scheme(0, 180, [1]).bvecs.flatMap((own) =>
    [1, -1].map((side) => own.map((part, axis) => CENTRE[axis] + side * part * RADII[axis])),
  );
  const domain = VoxelDomain.masked(brainGrid(2));
  const random = new Random(1);
  const labels = mapOver(domain, (position) =>
    Math.abs(radiusIn(position, CENTRE, RADII) - 1) < 0.04
      ? 1 + argmin(seeds.map((seed) => radiusIn(position, seed as Triple, [1, 1, 1])))
      : 0,
  );
  await writeSimulated(join(TRACTOGRAM, 'parcellation.nii.gz'), domain, labels, Float32Array);
  const bundles = range(5000).map((at) => {
    const [from, to] = range(2).map(() => seeds[random.below(seeds.length)]);
    const count =
      Math.round(1e6 * Math.sqrt((at + 1) / 5000)) - Math.round(1e6 * Math.sqrt(at / 5000));
    const path = (along: number): Triple =>
      from.map(
        (mm, axis) =>
          CENTRE[axis] +
          (mm + along * (to[axis] - mm) - CENTRE[axis]) * (1 - 0.4 * Math.sin(Math.PI * along)),
      ) as Triple;
    const { points, offsets } = simulateBundle(path, { count, spread: 2, points: 37 }, random);
    return { points: Float32Array.from(points), offsets };
  });
  await writeTck(join(TRACTOGRAM, 'all.tck'), joinStreamlines(bundles));
}

const shown = ({ seconds, megabytes }: Measurement): string =>
  `${figure(seconds, 's')}, ${figure(megabytes, 'MB')}`;
const against = ({ seconds, megabytes }: Measurement, most: number, gigabytes?: number): string =>
  `target under ${most} s${gigabytes ? ` and ${gigabytes} GB` : ''}: ${seconds < most && megabytes < 1024 * (gigabytes ?? Infinity) ? 'met' : 'MISSED'}`;

export async function benchBeyond(): Promise<Result[]> {
  await Promise.all([prepare(), prepareScan(), prepareTractogram()]);
  const ours = (line: string, folder: string): Measurement =>
    measure(
      [
        ...VOXTRACT,
        ...line.split(' '),
        '--output',
        line.split(' ')[0],
        '--force',
        '--no-report',
        '--threads',
        String(THREADS),
      ],
      folder,
    );
  const peer = (line: string, folder: string): string => {
    const [program] = line.split(' ');
    return hasProgram(program)
      ? `${program}: ${shown(measure(`${line} -force -quiet -nthreads ${THREADS}`.split(' '), folder))}`
      : '';
  };
  const [denoising, peaks] = ['tsasm', 'eap'].map((stage) =>
    ours(`${stage} --dwi dwi.nii --mask mask.nii.gz`, SCAN),
  );
  const [atlas, counts] = ['', ' --pairs 0 --outlier-distance 0'].map((more) =>
    ours(`connectome --streamlines all.tck --parcellation parcellation.nii.gz${more}`, TRACTOGRAM),
  );
  const tilted = runOurs('empirical-likelihood', { resamples: 0 });
  return [
    [
      '`tsasm` on Scan',
      shown(denoising),
      peer('dwidenoise dwi.nii denoised.nii.gz -mask mask.nii.gz', SCAN),
      against(denoising, 120, 2),
    ],
    ['`eap` on Scan', shown(peaks), '', ''],
    [
      '`connectome`: a million streamlines, with an atlas of 100 pairs',
      shown(atlas),
      '',
      against(atlas, 60, 1),
    ],
    [
      'Its counts alone',
      shown(counts),
      peer(
        'tck2connectome all.tck parcellation.nii.gz counts.csv -assignment_radial_search 3',
        TRACTOGRAM,
      ),
      '',
    ],
    ['`empirical-likelihood` on Group, with pooled p', shown(tilted), '', against(tilted, 60)],
  ];
}
