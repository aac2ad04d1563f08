// Five-scale linear MARM on the Group workload, and on half its subjects and half its voxels.
import { join } from 'node:path';
import { readImage, writeImage } from '../src/index.js';
import { FOLDER, mrtrixShuffle, perShuffle, prepare, runOurs } from './group.js';
import { figure, type Result, verdict } from './measure.js';

async function writeHalfMask(): Promise<void> {
  const mask = await readImage(join(FOLDER, 'mask.nii.gz'));
  const half = mask.data.reduce((sum, value) => sum + value) / 2;
  let seen = 0;
  await writeImage(join(FOLDER, 'half-mask.nii.gz'), {
    ...mask,
    data: Uint8Array.from(mask.data, (value) => Number(value > 0 && seen++ < half)),
  });
}

export async function benchMarm(): Promise<Result[]> {
  await prepare();
  await writeHalfMask();
  const time = (options: object): ReturnType<typeof perShuffle> =>
    perShuffle((resamples) => runOurs('marm', { resamples, ...options }), 8, 56, 1);
  const whole = time({ preset: 'thesis' });
  const conservative = time({ preset: 'conservative' });
  const fewerSubjects = time({ preset: 'thesis', where: 'site == north' });
  const fewerVoxels = time({ preset: 'thesis', mask: 'half-mask.nii.gz' });
  const peer = mrtrixShuffle();
  const share = whole.milliseconds / peer.milliseconds;
  const part = ({ milliseconds }: typeof whole): [string, string, string] => [
    figure(milliseconds, 'ms'),
    '',
    `${figure(milliseconds / whole.milliseconds)} of the first row`,
  ];
  return [
    [
      'A resample, thesis preset',
      figure(whole.milliseconds, 'ms'),
      `a shuffle of mrclusterstats ${figure(peer.milliseconds, 'ms')}`,
      verdict(share, ' of its time', 'under 0.5', share < 0.5),
    ],
    ['Half the subjects', ...part(fewerSubjects)],
    ['Half the voxels', ...part(fewerVoxels)],
    ['Conservative preset', ...part(conservative)],
    [
      'Reading, the float64 fit and writing',
      figure(whole.seconds - 0.056 * whole.milliseconds, 's'),
      '',
      '',
    ],
    [
      'Peak memory',
      figure(whole.megabytes, 'MB'),
      `mrclusterstats ${figure(peer.megabytes, 'MB')}`,
      `target under 1 GB: ${whole.megabytes < 1000 ? 'met' : 'MISSED'}`,
    ],
  ];
}
